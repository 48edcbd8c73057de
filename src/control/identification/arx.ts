import { eigenvalues } from "../../linalg/eigen";
import { Matrix } from "../../linalg/matrix";
import { leastSquares, qr } from "../../linalg/qr";
import { spectralRadius } from "../systems/stability";
import type { StateSpace } from "../systems/types";
import { stateTrajectory } from "./linear-model";
import { type DataRecord, rowsOf } from "./record";

export interface ArxForm {
  readonly lags: number;
  readonly feedthrough: boolean;
  /** Whether a constant is fitted too. It is no part of the system. */
  readonly constants: boolean;
  /** Further regressors that are no part of the system, one row for each sample. */
  readonly nuisance?: Matrix;
}

/** y(t) = Σ Aₖ y(t − k) + Σ Bₖ u(t − k), fitted by least squares. Nothing makes it stable. */
export interface Arx {
  readonly lags: number;
  /** The observer canonical form, with lags · outputs states. */
  readonly system: StateSpace;
  /** x⁺ = A x + B u + gain · (y − C x − D u) forgets its start within `lags` samples. */
  readonly gain: Matrix;
  /** The sum of the squared errors of prediction one step ahead. */
  readonly residual: number;
  readonly radius: number;
}

const ROWS_AT_A_TIME = 4096;
const MAX_REGRESSORS = 240;
const SAMPLES_PER_REGRESSOR = 6;

/** The R of the QR factorization of a matrix that is too tall to keep. */
export function triangularFactor(rows: number, cols: number, entry: (i: number, j: number) => number): Matrix {
  let R = Matrix.zeros(0, cols);
  for (let from = 0; from < rows; from += ROWS_AT_A_TIME) {
    const part = Matrix.build(Math.min(ROWS_AT_A_TIME, rows - from), cols, (i, j) => entry(from + i, j));
    R = qr(Matrix.vcat(R, part)).R;
  }
  return R;
}

export function fitArx({ u, y }: DataRecord, { lags, feedthrough, constants, nuisance }: ArxForm): Arx {
  const [m, p] = [u.cols, y.cols];
  const past = lags * (p + m);
  const own = past + (feedthrough ? m : 0) + Number(constants);
  const regressors = own + (nuisance?.cols ?? 0);
  const R = triangularFactor(y.rows - lags, regressors + p, (i, j) => {
    const t = i + lags;
    if (j >= regressors) return y.get(t, j - regressors);
    if (nuisance && j >= own) return nuisance.get(t, j - own);
    if (j >= past) return feedthrough && j < past + m ? u.get(t, j - past) : 1;
    const [lag, signal] = [1 + Math.floor(j / (p + m)), j % (p + m)];
    return signal < p ? y.get(t - lag, signal) : u.get(t - lag, signal - p);
  });
  const [left, right] = [R.block(0, 0, R.rows, regressors), R.block(0, regressors, R.rows, p)];
  const weights = leastSquares(left, right);

  const n = lags * p;
  const weight = (i: number, signal: number): number => weights.get(Math.floor(i / p) * (p + m) + signal, i % p);
  const gain = Matrix.build(n, p, weight);
  const D = feedthrough ? weights.block(past, 0, m, p).T : Matrix.zeros(p, m);
  const A = Matrix.build(n, n, (i, j) => (j < p ? gain.get(i, j) : Number(j === i + p)));
  const B = Matrix.build(n, m, (i, j) => weight(i, p + j)).add(gain.mul(D));
  const C = Matrix.build(p, n, (i, j) => Number(i === j));
  const residual = left.mul(weights).sub(right).norm() ** 2;
  return { lags, system: { A, B, C, D, Ts: 1 }, gain, residual, radius: spectralRadius(eigenvalues(A)) };
}

/** The fewest lags that give this many states. */
export function lagsFor(order: number, outputs: number): number {
  return Math.ceil(order / outputs);
}

/** The model with as many lags as the record supports, up to a few dozen: enough to describe the noise as well. */
export function fitLongArx(data: DataRecord, order: number, feedthrough: boolean): Arx {
  const { u, y } = data;
  const supported = Math.min(y.rows / SAMPLES_PER_REGRESSOR, MAX_REGRESSORS) / (u.cols + y.cols);
  const lags = Math.max(lagsFor(order, y.cols), Math.min(Math.floor(supported), Math.max(30, 2 * order)));
  return fitArx(data, { lags, feedthrough, constants: true });
}

/** The observer form's state as the measured samples before it give it, from sample `lags` on. */
export function observedStates({ system, gain, lags }: Arx, { u, y }: DataRecord): Matrix {
  const { A, B, C, D } = system;
  const observer = { ...system, A: A.sub(gain.mul(C)), B: Matrix.hcat(B.sub(gain.mul(D)), gain) };
  return rowsOf(stateTrajectory(observer, Matrix.hcat(u, y)), lags);
}

/** Whether the present input predicts the present output by more than chance would: twice the Bayesian criterion. */
export function showsFeedthrough(data: DataRecord): boolean {
  const { u, y } = data;
  const [without, given] = [fitLongArx(data, 1, false), fitLongArx(data, 1, true)];
  const values = (y.rows - given.lags) * y.cols;
  const rounding = 1e-20 * values;
  const gain = values * Math.log((without.residual + rounding) / (given.residual + rounding));
  return gain > 2 * u.cols * y.cols * Math.log(values);
}
