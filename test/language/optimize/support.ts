import assert from "node:assert/strict";
import type { OptimizeResult, RunRequest } from "../../../src/language/result";
import { runSof } from "../../support/sof";

export type Result = OptimizeResult & { certificate: any; variables: Record<string, number[][]>; objective: number };

export const block = (body: string, definitions = "") => `${definitions}\noptimize it {\n${body}\n}`;

/** The result of a block with this body. Any error fails the test. */
export function optimize(body: string, definitions = "", request: Partial<RunRequest> = {}): Result {
  const { diagnostics, results } = runSof(block(body, definitions), request);
  assert.deepEqual(
    diagnostics.filter(({ severity }) => severity === "error").map(({ message }) => message),
    [],
  );
  return results.it as Result;
}

export function solved(body: string, definitions = "", request: Partial<RunRequest> = {}): Result {
  const result = optimize(body, definitions, request);
  assert.equal(result.status, "converged", result.message);
  return result;
}
