import { DEFAULT_DESIGN_OPTIONS, type Design, design } from "../../src/control/synthesis/design";
import type { DesignOptions, DesignProblem, Goal, Requirement } from "../../src/control/synthesis/problem";
import type { Plant } from "../../src/control/systems/types";
import { Matrix } from "../../src/linalg/matrix";
import type { Random } from "../../src/linalg/random";
import { type Monitor, silentMonitor } from "../../src/optim/monitor";
import { stableSystem } from "./plants";

/** A plant with two controls, two measurements, three entries in w and in z, and every feedthrough. */
export function generalPlant(random: Random, states: number, Ts = 0, margin = 0.2): Plant {
  const plant = stableSystem(random, states, 2, 2, Ts, margin);
  return {
    ...plant,
    D: plant.D.scale(0.2),
    B1: random.normalMatrix(states, 3),
    C1: random.normalMatrix(3, states),
    D11: random.normalMatrix(3, 3).scale(0.2),
    D12: random.normalMatrix(3, 2),
    D21: random.normalMatrix(2, 3),
  };
}

/** Absent matrices are zero. */
export function plantFromRows(rows: Record<string, number[][]>, Ts = 0): Plant {
  const [A, B, C, B1, C1] = ["A", "B", "C", "B1", "C1"].map((key) => rows[key] && Matrix.fromRows(rows[key]));
  const [nw, nz] = [B1?.cols ?? 0, C1?.rows ?? 0];
  const given = (key: string, height: number, width: number) =>
    rows[key] ? Matrix.fromRows(rows[key]) : Matrix.zeros(height, width);
  const feedthroughs = {
    D: given("D", C.rows, B.cols),
    D11: given("D11", nz, nw),
    D12: given("D12", nz, B.cols),
    D21: given("D21", C.rows, nw),
  };
  return { A, B, C, B1: given("B1", A.rows, 0), C1: given("C1", 0, A.rows), ...feedthroughs, Ts };
}

export function problemOf(plant: Plant, goal: Goal | undefined, rest: Partial<DesignProblem> = {}): DesignProblem {
  const objective = goal && { goal, label: goal.kind };
  return { plants: [plant], structure: { kind: "state-space", order: 0 }, objective, requirements: [], ...rest };
}

export function required(goal: Goal, bound: number): Requirement {
  return { goal, label: goal.kind, bound };
}

export function designed(
  problem: DesignProblem,
  options: Partial<DesignOptions> & { method?: string } = {},
  monitor: Monitor = silentMonitor,
): Design & { value: number } {
  const result = design(problem, options.method ?? "auto", { ...DEFAULT_DESIGN_OPTIONS, ...options }, monitor);
  return { ...result, value: result.certificate?.objective?.value ?? Infinity };
}
