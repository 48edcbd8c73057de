import { requireFinite } from "./errors";
import { requireRows, takeFinite, takeMatrix } from "./kernels/results";
import { ABSENT } from "./kernels/signatures";
import { emptyWorkspace } from "./kernels/workspace";
import { EPSILON, Matrix } from "./matrix";
import { solveTriangular } from "./triangular";

export interface Qr {
  /** Orthonormal columns: min(rows, cols) of them, or a square matrix if `full`. */
  Q: Matrix;
  R: Matrix;
  /** Column j of Q R is column permutation[j] of A. */
  permutation: number[];
}

/** Householder QR. With `pivot`, columns are chosen so that the diagonal of R decreases in magnitude. */
export function qr(A: Matrix, { full = false, pivot = false }: { full?: boolean; pivot?: boolean } = {}): Qr {
  const { rows, cols } = A;
  const inner = full ? rows : Math.min(rows, cols);
  const space = emptyWorkspace();
  const r = space.putFinite(A);
  const q = space.reserve(rows, inner);
  const order = pivot ? space.reserve(cols) : ABSENT;
  space.kernels.factorQr(r, q, order);
  const R = takeFinite(space, r, rows, cols);
  const permutation: number[] = [];
  for (let j = 0; j < cols; j++) permutation.push(pivot ? space.heap[space.offset(order) + j] : j);
  return { Q: takeMatrix(space, q, rows, inner), R: inner === rows ? R : R.block(0, 0, inner, cols), permutation };
}

/** The X of least norm among those that minimise ‖A X − B‖, for any shape and rank of A. */
export function leastSquares(A: Matrix, B: Matrix): Matrix {
  requireRows(B, A.rows);
  const { Q, R, permutation } = qr(A, { pivot: true });
  const tolerance = Math.max(A.rows, A.cols) * EPSILON * Math.abs(R.data[0] ?? 0);
  let rank = 0;
  while (rank < R.rows && Math.abs(R.get(rank, rank)) > tolerance) rank++;

  const projected = Q.tmul(B).block(0, 0, rank, B.cols);
  const permuted = rank === A.cols ? solveTriangular(R, projected) : leastNorm(R.block(0, 0, rank, A.cols), projected);
  const X = Matrix.zeros(A.cols, B.cols);
  for (let j = 0; j < B.cols; j++) for (let i = 0; i < A.cols; i++) X.set(permutation[i], j, permuted.get(i, j));
  requireFinite(X.maxAbs());
  return X;
}

/** The shortest solution of A X = B, where A has full row rank. */
function leastNorm(A: Matrix, B: Matrix): Matrix {
  const { Q, R } = qr(A.T);
  return Q.mul(solveTriangular(R, B, { transposed: true }));
}
