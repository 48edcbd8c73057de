import { eigenvalues } from "../../../linalg/eigen";
import { attempt } from "../../../linalg/errors";
import type { Matrix } from "../../../linalg/matrix";
import { ShiftedSolver } from "../../../linalg/shifted-solver";
import { dampingOf } from "../../systems/stability";
import type { StateSpace } from "../../systems/types";

/** The units of a loop: a gain of inputs[i] · outputs[j] from y_j to u_i gives a loop gain of about 1 at `speed`. */
export interface LoopScales {
  readonly inputs: readonly number[];
  readonly outputs: readonly number[];
  /** A typical frequency of the plant, in rad/s. */
  readonly speed: number;
}

/** They come from the poles and the transfer function, so they follow any change in the units of x, u, y or time. */
export function loopScales(plant: StateSpace): LoopScales {
  const speed = typicalSpeed(plant);
  const M = responseSize(plant, speed);
  let inputs = new Array<number>(M.cols).fill(1);
  let outputs = new Array<number>(M.rows).fill(1);
  const reciprocal = (vector: Matrix): number => (vector.norm() > 1e-150 ? 1 / vector.norm() : 1);
  for (let sweep = 0; sweep < 8; sweep++) {
    inputs = inputs.map((_, i) => reciprocal(M.block(0, i, M.rows, 1).scaleRows(outputs)));
    outputs = outputs.map(
      (_, j) => reciprocal(M.block(j, 0, 1, M.cols).scaleColumns(inputs)) * Math.sqrt(M.cols / M.rows),
    );
  }
  return { inputs, outputs, speed };
}

/** The geometric mean of the poles' natural frequencies, without integrators and delays. */
function typicalSpeed({ A, Ts }: StateSpace): number {
  const speeds = eigenvalues(A)
    .map((pole) => dampingOf(pole, Ts).frequency)
    .filter((speed) => speed * Ts < 10);
  const floor = 1e-7 * (Ts > 0 ? 1 / Ts : Math.max(0, ...speeds));
  const logs = speeds.filter((speed) => speed > floor).map(Math.log);
  if (logs.length === 0) return Ts > 0 ? 0.1 / Ts : 1;
  return Math.min(Math.exp(logs.reduce((sum, value) => sum + value) / logs.length), 1 / Ts);
}

/** The modulus of each entry of the response, averaged over points near `speed` that keep clear of resonances. */
function responseSize({ A, B, C, D, Ts }: StateSpace, speed: number): Matrix {
  const solver = new ShiftedSolver(A, B, C);
  let size = D.map(Math.abs);
  for (const factor of [0.4, 1, 2.5]) {
    const [re, im] = [0.37 * factor * speed, 0.93 * factor * speed];
    const G = attempt(() => solver.transfer(Ts > 0 ? { re: 1 + re * Ts, im: im * Ts } : { re, im }));
    if (G) size = size.map((sum, i, j) => sum + Math.hypot(G.re.get(i, j), G.im.get(i, j)) / 3);
  }
  return size;
}
