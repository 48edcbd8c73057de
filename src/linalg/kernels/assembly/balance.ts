import { swapColumns, swapRows } from "./matrix";
import { Mat, Vec } from "./memory";
import { isSafeSquare } from "./scalar";
import { largest, norm, scale, stridedNorm, swap } from "./vector";

const MAX_PASSES = 200;
/** Scale factors and scaled entries stay within this factor of 1. */
const LIMIT = 1e290;

/** A = D⁻¹ A D for the diagonal D, of powers of 2, that brings the norms of each row and its column together. */
export function balance(A: Mat, factors: Mat): void {
  balanceCore(A, 0, A.rows, factors.data);
}

/**
 * Balances rows and columns first ≤ i < end by their entries in that range. The norms include the diagonal, so that
 * a nearly triangular matrix is not scaled at the cost of its eigenvectors (James, Langou and Lowery, 2014).
 */
export function balanceCore(A: Mat, first: i32, end: i32, d: Vec): void {
  const n = A.rows;
  for (let i = 0; i < n; i++) d[i] = 1;
  for (let pass = 0, changed = true; changed && pass < MAX_PASSES; pass++) {
    changed = false;
    for (let i = first; i < end; i++) {
      if (isBalanced(A.at(first, i), A.at(i, first), A.stride, end - first)) continue;
      const column = norm(A.at(first, i), end - first);
      const row = stridedNorm(A.at(i, first), end - first, A.stride);
      const factor = balancingFactor(column, row);
      if (factor === 1 || d[i] * factor > LIMIT || d[i] * factor < 1 / LIMIT) continue;
      const growing = factor > 1 ? largest(A.at(0, i), n) * factor : stridedNorm(A.at(i, 0), n, A.stride) / factor;
      if (growing > LIMIT) continue;
      const diagonal = A.get(i, i);
      const inverse = 1 / factor;
      scale(A.at(0, i), factor, n);
      for (let j = 0; j < n; j++) A.set(i, j, A.get(i, j) * inverse);
      A.set(i, i, diagonal);
      d[i] *= factor;
      changed = true;
    }
  }
}

/** A quick test that passes most lines: their norms are within a factor of 2. */
function isBalanced(column: Vec, row: Vec, stride: i32, n: i32): bool {
  let columnSquares = 0.0;
  let rowSquares = 0.0;
  for (let k = 0; k < n; k++, row = row.from(stride)) {
    columnSquares += column[k] * column[k];
    rowSquares += row[0] * row[0];
  }
  return isSafeSquare(rowSquares) && columnSquares < 4 * rowSquares && rowSquares < 4 * columnSquares;
}

/** The power of 2 for the column, or 1 if it would gain little. */
function balancingFactor(column: f64, row: f64): f64 {
  if (column === 0 || row === 0) return 1;
  const before = column + row;
  let factor = 1.0;
  for (; 2 * column < row && factor < LIMIT; factor *= 2) {
    column *= 2;
    row *= 0.5;
  }
  for (; column >= 2 * row && factor > 1 / LIMIT; factor *= 0.5) {
    column *= 0.5;
    row *= 2;
  }
  return column + row < 0.95 * before ? factor : 1;
}

/** The rows and columns coreFirst ≤ i < coreEnd that the last call of `isolateEigenvalues` left unreduced. */
export let coreFirst: i32 = 0;
export let coreEnd: i32 = 0;

/**
 * Permutes A so that it is upper triangular outside a core, which makes those eigenvalues exact (Parlett and Reinsch,
 * Numer. Math. 13, 1969). Row i of the result was row order[i].
 */
export function isolateEigenvalues(A: Mat, order: Vec): void {
  let first = 0;
  let end = A.rows;
  for (let i = 0; i < end; i++) order[i] = i;
  for (let i = end - 1; i >= 0; i--) {
    if (!isDecoupled(A.at(i, 0), A.stride, i, 0, end)) continue;
    exchange(A, order, i, --end);
    i = end;
  }
  for (let j = 0; j < end; j++) {
    if (!isDecoupled(A.at(0, j), 1, j, first, end)) continue;
    exchange(A, order, j, first);
    j = first++;
  }
  coreFirst = first;
  coreEnd = end;
}

function isDecoupled(line: Vec, step: i32, diagonal: i32, first: i32, end: i32): bool {
  for (let k = first; k < end; k++) if (k !== diagonal && line[k * step] !== 0) return false;
  return true;
}

function exchange(A: Mat, order: Vec, i: i32, j: i32): void {
  swapRows(A, i, j);
  swapColumns(A, i, j);
  swap(order.from(i), order.from(j), 1, 1);
}
