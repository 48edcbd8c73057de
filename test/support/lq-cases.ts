import type { LqProblem } from "../../src/control/synthesis/lq/cost";
import type { DesignProblem } from "../../src/control/synthesis/problem";
import { c2d } from "../../src/control/systems/sampling";
import { Matrix } from "../../src/linalg/matrix";
import { plantOf } from "./plants";
import { compleib, reference } from "./shared";

export interface LqCase {
  name: string;
  lq: LqProblem;
  problem: DesignProblem;
  record: any;
}

/** The cases of one of the LQ reference files. */
export function lqCases(file: string): LqCase[] {
  return reference(file).cases.map((record: any) => {
    const given = record.compleib ? compleib(record.compleib) : plantOf({ ...record, Ts: record.sample_time });
    const plant = record.compleib && record.sample_time > 0 ? c2d(given, record.sample_time) : given;
    const [Q, R, V] = [record.Q, record.R, record.V].map((rows) => Matrix.fromRows(rows));
    const problem: DesignProblem = {
      plants: [plant],
      structure: { kind: "state-space", order: 0 },
      objective: { label: "lq", goal: { kind: "lq", Q, R, V } },
      requirements: [],
    };
    return { name: record.name, lq: { ...plant, Q, R, V }, problem, record };
  });
}
