import { existsSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { Matrix } from "../../src/linalg/matrix";
import type { Plant } from "../../src/control/systems/types";

/** Benchmark data and checked values lie beside the checkout, since their terms do not let us ship them. */
const folder = resolve(process.env.SOF_SHARED ?? "../shared");

export const hasShared = existsSync(join(folder, "reference"));

export function sharedPath(path: string): string {
  return join(folder, path);
}

export function reference(name: string): any {
  return JSON.parse(readFileSync(sharedPath(`reference/${name}.json`), "utf8"));
}

/** A suite that needs the shared folder. Without it the body is not run, and one skipped test says so. */
export function describeShared(title: string, body: () => void): void {
  describe(title, hasShared ? body : () => void it.skip("needs the shared folder"));
}

export function compleib(name: string): Plant {
  const data = JSON.parse(readFileSync(sharedPath(`data/compleib/${name}.json`), "utf8"));
  const [A, B, C, B1, C1, D11, D12, D21] = ["A", "B", "C", "B1", "C1", "D11", "D12", "D21"].map((key) =>
    Matrix.fromRows(data[key]),
  );
  return { A, B, C, D: Matrix.zeros(C.rows, B.cols), B1, C1, D11, D12, D21, Ts: 0 };
}
