import { Matrix } from "../../linalg/matrix";
import { zeroOrderHold } from "./sampling";
import type { StateSpace } from "./types";

/** The outputs of a discrete-time system, one row for each row of `u`. */
export function simulate({ A, B, C, D }: StateSpace, u: Matrix, x0: Matrix = Matrix.zeros(A.rows, 1)): Matrix {
  const n = A.rows;
  // Column k first holds B u(k), and is replaced by x(k) once it has been used.
  const states = B.mult(u);
  let [x, next] = [x0.data.slice(), new Float64Array(n)];
  for (let k = 0; k < u.rows; k++) {
    for (let i = 0; i < n; i++) next[i] = states.data[i + k * n];
    for (let j = 0; j < n; j++) for (let i = 0; i < n; i++) next[i] += A.data[i + j * n] * x[j];
    states.data.set(x, k * n);
    [x, next] = [next, x];
  }
  return C.mul(states).T.add(u.mult(D));
}

/** A response on an even grid of times, one row of `y` for each. */
export interface TimeResponse {
  readonly times: number[];
  readonly y: Matrix;
}

/**
 * The response to the constant input `u` (a column) from the state `x0`, exact at about `points` times up to
 * `duration`. A long discrete response is evaluated at every 2ᵏ-th sample.
 */
export function stepResponse(
  system: StateSpace,
  u: Matrix,
  duration: number,
  points: number,
  x0?: Matrix,
): TimeResponse {
  let sampled: StateSpace = { ...system, B: system.B.mul(u), D: system.D.mul(u) };
  if (system.Ts === 0) sampled = zeroOrderHold(sampled, duration / points);
  for (let k = 0; k < 64 && duration / sampled.Ts > 2 * points; k++) {
    const { A, B, Ts } = sampled;
    sampled = { ...sampled, A: A.mul(A), B: A.mul(B).add(B), Ts: 2 * Ts };
  }
  const count = Math.min(2 * points, Math.round(duration / sampled.Ts)) + 1;
  return {
    times: Array.from({ length: count }, (_, k) => k * sampled.Ts),
    y: simulate(
      sampled,
      Matrix.build(count, 1, () => 1),
      x0,
    ),
  };
}
