import { balance } from "../../linalg/balance";
import { Matrix } from "../../linalg/matrix";
import type { Plant, StateSpace } from "./types";

/** The system as a plant without a performance channel. */
export function asPlant({ A, B, C, D, Ts }: StateSpace): Plant {
  const none = Matrix.zeros;
  return {
    A,
    B,
    C,
    D,
    Ts,
    B1: none(A.rows, 0),
    C1: none(0, A.rows),
    D11: none(0, 0),
    D12: none(0, B.cols),
    D21: none(C.rows, 0),
  };
}

export function staticGain(D: Matrix, Ts: number): StateSpace {
  return { A: Matrix.zeros(0), B: Matrix.zeros(0, D.cols), C: Matrix.zeros(D.rows, 0), D, Ts };
}

export function hasPerformanceChannel(plant: Plant<{ rows: number; cols: number }>): boolean {
  return plant.B1.cols > 0 && plant.C1.rows > 0;
}

/** The plant with only the chosen entries of w and z, counted from 0. Absent means all. */
export function performanceChannel(
  plant: Plant,
  channel?: { readonly inputs?: readonly number[]; readonly outputs?: readonly number[] },
): Plant {
  if (!channel) return plant;
  const { inputs, outputs } = channel;
  return {
    ...plant,
    B1: plant.B1.select(undefined, inputs),
    C1: plant.C1.select(outputs, undefined),
    D11: plant.D11.select(outputs, inputs),
    D12: plant.D12.select(outputs, undefined),
    D21: plant.D21.select(undefined, inputs),
  };
}

/** The same system in states scaled by powers of 2, so that the rows and columns of [A B; C 0] have like norms. */
export function balanceStates(system: StateSpace): StateSpace {
  const { A, B, C } = system;
  const n = A.rows;
  if (n === 0) return system;
  // All inputs and outputs act as one more state, weighted like the dynamics so that their units do not matter.
  const size = balance(A).A.norm() / Math.sqrt(n) || 1;
  const weight = size / (Math.sqrt(B.norm()) * Math.sqrt(C.norm()) || 1);
  const bordered = Matrix.zeros(n + 1);
  bordered.setBlock(0, 0, A);
  for (let i = 0; i < n; i++) {
    let [driven, seen] = [0, 0];
    for (let j = 0; j < B.cols; j++) driven += Math.abs(B.get(i, j));
    for (let k = 0; k < C.rows; k++) seen += Math.abs(C.get(k, i));
    bordered.set(i, n, weight * driven);
    bordered.set(n, i, weight * seen);
  }
  const { A: balanced, scale } = balance(bordered);
  const units = scale.subarray(0, n).map((d) => d / scale[n]);
  return {
    A: balanced.block(0, 0, n, n),
    B: B.scaleRows(units.map((d) => 1 / d)),
    C: C.scaleColumns(units),
    D: system.D,
    Ts: system.Ts,
  };
}
