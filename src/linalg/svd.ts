import { requireFinite } from "./errors";
import { requireConverged, takeMatrix, takeValues } from "./kernels/results";
import { ABSENT } from "./kernels/signatures";
import { emptyWorkspace } from "./kernels/workspace";
import { EPSILON, type Matrix, requireDenseFits } from "./matrix";

/** A = U diag(S) V'. */
export interface Svd {
  U: Matrix;
  /** Descending; min(rows, cols) of them. */
  S: Float64Array;
  V: Matrix;
}

/** The singular value decomposition of Golub and Kahan. U and V have a column per value, or are square if `full`. */
export function svd(A: Matrix, { full = false }: { full?: boolean } = {}): Svd {
  const { rows, cols } = A;
  const count = Math.min(rows, cols);
  const leftCount = full ? rows : count;
  const rightCount = full ? cols : count;
  requireDenseFits(rows, leftCount);
  requireDenseFits(cols, rightCount);
  const space = emptyWorkspace();
  const values = space.reserve(count);
  const u = space.reserve(rows, leftCount);
  const v = space.reserve(cols, rightCount);
  requireConverged(space.kernels.svd(space.putFinite(A), values, u, v));
  return {
    U: takeMatrix(space, u, rows, leftCount),
    S: takeValues(space, values, count),
    V: takeMatrix(space, v, cols, rightCount),
  };
}

/** Descending. */
export function singularValues(A: Matrix): Float64Array {
  const count = Math.min(A.rows, A.cols);
  const space = emptyWorkspace();
  const values = space.reserve(count);
  requireConverged(space.kernels.svd(space.putFinite(A), values, ABSENT, ABSENT));
  return takeValues(space, values, count);
}

/** The spectral norm: the largest singular value. */
export function norm2(A: Matrix): number {
  return singularValues(A)[0] ?? 0;
}

/** How many singular values exceed the tolerance, which is by default the level of rounding errors. */
function countSignificant(A: Matrix, S: Float64Array, tolerance?: number): number {
  const threshold = tolerance ?? Math.max(A.rows, A.cols) * EPSILON * S[0];
  return S.filter((value) => value > threshold).length;
}

export function rank(A: Matrix, tolerance?: number): number {
  return countSignificant(A, singularValues(A), tolerance);
}

/** The Moore–Penrose inverse. */
export function pinv(A: Matrix, tolerance?: number): Matrix {
  const { U, S, V } = svd(A);
  const count = countSignificant(A, S, tolerance);
  const inverse = V.scaleColumns(S.map((value, k) => (k < count ? 1 / value : 0))).mult(U);
  requireFinite(inverse.maxAbs());
  return inverse;
}

/** An orthonormal basis of the x with A x = 0. */
export function nullSpace(A: Matrix, tolerance?: number): Matrix {
  const { S, V } = svd(A, { full: A.rows < A.cols });
  const count = countSignificant(A, S, tolerance);
  return V.block(0, count, A.cols, A.cols - count);
}

/** An orthonormal basis of the span of the columns. */
export function rangeSpace(A: Matrix, tolerance?: number): Matrix {
  const { U, S } = svd(A);
  return U.block(0, 0, A.rows, countSignificant(A, S, tolerance));
}
