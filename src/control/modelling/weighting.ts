/** Plants whose closed-loop norm is a weighted sensitivity function. */
import { Matrix } from "../../linalg/matrix";
import { append, partitioned, series, unpartitioned } from "../systems/connect";
import { tustin } from "../systems/sampling";
import { staticGain } from "../systems/state-space";
import type { Plant, StateSpace } from "../systems/types";
import type { Rational } from "./rational";

/** The closed-loop maps under u = +K y: S = (I − G K)⁻¹, T = I − S, K S, and Sᵢ − I/2 with Sᵢ = (I − K G)⁻¹. */
export type LoopMap = "sensitivity" | "complementary" | "control" | "balanced-input";

/** Where w enters the loop and what z reads, for dense or sparse matrices. */
export function loopChannel<M extends { rows: number; cols: number; scale(factor: number): M }>(
  { B, C, D }: StateSpace<M>,
  map: LoopMap,
  { identity: I, zeros: O }: { identity(n: number): M; zeros(rows: number, cols: number): M },
): Record<"B1" | "C1" | "D11" | "D12" | "D21", M> {
  const [n, nu, ny] = [B.rows, B.cols, C.rows];
  const [C1, D11, D12] = {
    sensitivity: [C, I(ny), D],
    complementary: [C, O(ny, ny), D],
    control: [O(nu, n), O(nu, ny), I(nu)],
    "balanced-input": [O(nu, n), I(nu).scale(0.5), I(nu)],
  }[map];
  const [B1, D21] = map === "balanced-input" ? [B, D] : [O(n, ny), I(ny)];
  return { B1, C1, D11, D12, D21 };
}

/** The plant with G as its u → y channel, whose closed loop is W times the map, up to sign. */
export function weightedLoop(G: StateSpace, map: LoopMap, W: StateSpace): Plant {
  const open = unpartitioned({ ...G, ...loopChannel(G, map, Matrix) });
  const { rows: ny, cols: nu } = G.D;
  return partitioned(series(append([W, staticGain(Matrix.identity(ny), G.Ts)]), open), ny, nu);
}

/** The mixed-sensitivity plant: it measures e = w − G u, and z stacks W1 e, W2 u and W3 G u. A weight may be absent. */
export function mixedSensitivityPlant(
  { A, B, C, D, Ts }: StateSpace,
  weights: readonly (StateSpace | undefined)[],
): Plant {
  const [n, nu, ny, I, O] = [A.rows, B.cols, C.rows, Matrix.identity, Matrix.zeros];
  const error = [C.scale(-1), I(ny), D.scale(-1)];
  const signals = [error, [O(nu, n), O(nu, ny), I(nu)], [C, O(ny), D]];
  const rows = [...signals.filter((_, k) => weights[k]), error];
  const open = {
    A,
    B: Matrix.hcat(O(n, ny), B),
    C: Matrix.vcat(...rows.map((row) => row[0])),
    D: Matrix.blocks(rows.map((row) => row.slice(1))),
    Ts,
  };
  return partitioned(series(append([...weights.filter((W) => W !== undefined), staticGain(I(ny), Ts)]), open), ny, nu);
}

/** A weight given in s, for a plant with this sample time. */
export function realiseWeight(weight: Rational, Ts: number): StateSpace {
  return Ts > 0 ? tustin(weight.realise(0), Ts) : weight.realise(0);
}

/** The frequency in s that Tustin's rule takes to ω. */
export function prewarped(frequency: number, Ts: number): number {
  return Ts > 0 ? (2 / Ts) * Math.tan((frequency * Ts) / 2) : frequency;
}
