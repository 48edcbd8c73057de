// Cuppen's method for a symmetric tridiagonal matrix of norm at least 1 and near it (Numer. Math. 36, 1981), with the
// eigenvectors of Gu and Eisenstat (SIAM J. Matrix Anal. Appl. 16, 1995).
import { assign } from "./matrix";
import { Mat, Vec, absent, mark, release } from "./memory";
import { Form, multiplyAdd } from "./multiply";
import { cosine, makeRotation, rotateColumns, sine, sortWithColumns } from "./rotations";
import { EPSILON } from "./scalar";
import { secularRoot } from "./secular";
import { diagonalizeTridiagonal } from "./tridiagonal-qr";
import { copy, divide, largest, norm } from "./vector";

const LEAF = 24;

/** Replaces d by the eigenvalues, ascending, and fills Z, which must be zero, with the eigenvectors. */
export function divideAndConquer(d: Vec, e: Vec, Z: Mat): bool {
  const start = mark();
  const n = Z.rows;
  const half = n >> 1;
  let converged: bool;
  if (n <= LEAF) {
    Z.setIdentity();
    converged = diagonalizeTridiagonal(d, e, n, Z);
  } else {
    const coupling = e[half - 1];
    d[half - 1] -= abs(coupling);
    d[half] -= abs(coupling);
    converged =
      divideAndConquer(d, e, Z.block(0, 0, half, half)) &&
      divideAndConquer(d.from(half), e.from(half), Z.corner(half, half)) &&
      merge(d, Z, half, coupling);
  }
  release(start);
  return converged;
}

/** In the basis Z of the two halves, the matrix is diag(d) + ρ z z' with a unit z. */
function merge(d: Vec, Z: Mat, half: i32, coupling: f64): bool {
  const n = Z.rows;
  const rho = 2 * abs(coupling);
  const weights = Mat.allocate(1, n);
  const z = weights.data;
  for (let j = 0; j < n; j++) z[j] = Math.SQRT1_2 * (Z.get(half - 1, j) + copysign(1.0, coupling) * Z.get(half, j));
  sortWithColumns(d, n, 1, Z, weights);
  deflate(d, z, rho, Z);

  const columns = Vec.allocate(n);
  const poles = Vec.allocate(n);
  let count = 0;
  for (let j = 0; j < n; j++) {
    if (z[j] === 0) continue;
    columns[count] = j;
    poles[count] = d[j];
    z[count++] = z[j];
  }
  const W = Mat.allocate(count, count);
  for (let k = 0; k < count; k++) {
    const root = secularRoot(poles, z, rho, count, k, W.at(0, k));
    if (isNaN(root)) return false;
    d[i32(columns[k])] = root;
  }
  formVectors(W, poles, z);
  combine(Z.block(0, 0, half, n), columns, W);
  combine(Z.corner(half, 0), columns, W);
  sortWithColumns(d, n, 1, Z, absent());
  return true;
}

/** Zeroes the negligible weights, and rotates the weight of one of two nearly equal poles onto the other. */
function deflate(d: Vec, z: Vec, rho: f64, Z: Mat): void {
  const tolerance = 2 * EPSILON * max(1, max(rho, largest(d, Z.cols)));
  for (let j = 0, previous = -1; j < Z.cols; j++) {
    if (rho * abs(z[j]) <= tolerance) {
      z[j] = 0;
      continue;
    }
    if (previous >= 0) {
      const length = makeRotation(z[j], z[previous]);
      const gap = d[j] - d[previous];
      if (abs(gap * cosine * sine) <= tolerance) {
        rotateColumns(Z, j, previous);
        z[j] = length;
        z[previous] = 0;
        d[j] -= gap * sine * sine;
        d[previous] += gap * sine * sine;
      }
    }
    previous = j;
  }
}

/**
 * Replaces W[i, k] = poles[i] − λₖ by the eigenvectors. They are those of the weights for which the computed roots are
 * exact, and so they are orthogonal however close the roots lie.
 */
function formVectors(W: Mat, poles: Vec, z: Vec): void {
  const n = W.rows;
  const exact = Vec.allocate(n);
  for (let i = 0; i < n; i++) exact[i] = W.get(i, i);
  for (let k = 0; k < n; k++) {
    const gaps = W.at(0, k);
    for (let i = 0; i < n; i++) if (i !== k) exact[i] *= gaps[i] / (poles[i] - poles[k]);
  }
  for (let i = 0; i < n; i++) exact[i] = copysign(sqrt(abs(exact[i])), z[i]);
  for (let k = 0; k < n; k++) {
    const vector = W.at(0, k);
    for (let i = 0; i < n; i++) vector[i] = exact[i] / vector[i];
    divide(vector, norm(vector, n), n);
  }
}

/** Multiplies the listed columns of Z by W. About half of them are zero, and take no part. */
function combine(Z: Mat, columns: Vec, W: Mat): void {
  const start = mark();
  const left = Mat.allocate(Z.rows, W.rows);
  const right = Mat.allocate(W.cols, W.rows);
  let used = 0;
  for (let i = 0; i < W.rows; i++) {
    const column = Z.at(0, i32(columns[i]));
    if (largest(column, Z.rows) === 0) continue;
    copy(left.at(0, used), column, Z.rows);
    for (let k = 0; k < W.cols; k++) right.set(k, used, W.get(i, k));
    used++;
  }
  const result = Mat.zeros(Z.rows, W.cols);
  multiplyAdd(result, 1, left.columns(0, used), right.columns(0, used), Form.ABt);
  for (let k = 0; k < W.cols; k++) assign(Z.columns(i32(columns[k]), 1), result.columns(k, 1));
  release(start);
}
