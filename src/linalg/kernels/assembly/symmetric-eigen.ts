import { formShiftedQ, makeReflector } from "./householder";
import { normalize } from "./matrix";
import { Mat, Vec, absent, wanted } from "./memory";
import { cosine, makeRotation, rotateColumns, sine, sortWithColumns } from "./rotations";
import { EPSILON, TINY, both, hypot, laneSum, minus, plusTimes, times } from "./scalar";
import { axpy, copy, dot, scale } from "./vector";

/** Eigenvalues (ascending) and, if wanted, vectors of the symmetric part of A. Returns false if it fails to converge. */
export function symmetricEigen(A: Mat, values: Mat, vectors: Mat): bool {
  const n = A.rows;
  const size = normalize(A);
  for (let j = 0; j < n; j++) for (let i = j + 1; i < n; i++) A.set(i, j, 0.5 * (A.get(i, j) + A.get(j, i)));
  const e = Vec.allocate(n);
  const tau = Vec.allocate(n);
  tridiagonalize(A, values.data, e, tau);
  if (wanted(vectors)) formShiftedQ(vectors, A, tau);
  const converged = diagonalizeTridiagonal(values.data, e, n, vectors);
  scale(values.data, size, n);
  return converged;
}

/**
 * Householder reduction of the lower triangle to the diagonal d and subdiagonal e. The update A −= v w' + w v' of one
 * step is delayed, to share its pass over the matrix with the product A u of the next.
 */
function tridiagonalize(A: Mat, d: Vec, e: Vec, tau: Vec): void {
  const n = A.rows;
  const v = Vec.zeros(n);
  const w = Vec.zeros(n);
  const Au = Vec.allocate(n);
  for (let k = 0; k < n; k++) {
    const u = A.at(0, k);
    axpy(u.from(k), -w[k], v.from(k), n - k);
    axpy(u.from(k), -v[k], w.from(k), n - k);
    d[k] = u[k];
    const next = k + 1;
    const rest = n - next;
    if (rest === 0) break;
    tau[k] = makeReflector(u.from(next), rest);
    e[k] = u[next];
    u[next] = 1;
    Au.clear(n);
    for (let j = next; j < n; j++) updateAndMultiply(A.at(j, j), v.from(j), w.from(j), u.from(j), Au.from(j), n - j);
    copy(v.from(next), u.from(next), rest);
    scale(Au.from(next), tau[k], rest);
    copy(w.from(next), Au.from(next), rest);
    axpy(w.from(next), -0.5 * tau[k] * dot(Au.from(next), u.from(next), rest), u.from(next), rest);
  }
}

/** Updates the column a, from its diagonal entry down, and adds what it and its mirror image contribute to A u. */
function updateAndMultiply(a: Vec, v: Vec, w: Vec, u: Vec, Au: Vec, n: i32): void {
  const v0 = both(v[0]);
  const w0 = both(w[0]);
  const u0 = both(u[0]);
  let sums = both(0);
  let i = 1;
  for (; i + 1 < n; i += 2) {
    const entries = minus(a.pair(i), plusTimes(times(v.pair(i), w0), w.pair(i), v0));
    a.setPair(i, entries);
    Au.setPair(i, plusTimes(Au.pair(i), entries, u0));
    sums = plusTimes(sums, entries, u.pair(i));
  }
  let sum = laneSum(sums);
  if (i < n) {
    a[i] -= v[i] * w[0] + w[i] * v[0];
    Au[i] += a[i] * u[0];
    sum += a[i] * u[i];
  }
  a[0] -= 2 * v[0] * w[0];
  Au[0] += sum + a[0] * u[0];
}

/** Sweeps without a deflation, after which the test is relaxed from the neighbours' size to that of the matrix. */
export const PATIENCE = 20;
export const MAX_SWEEPS = 100;

/** Implicit QR with Wilkinson's shift on a tridiagonal matrix of norm near 1. The rotations multiply Z from the right. */
export function diagonalizeTridiagonal(d: Vec, e: Vec, n: i32, Z: Mat): bool {
  for (let last = n - 1, sweeps = 0; last > 0;) {
    const floor = sweeps < PATIENCE ? TINY : EPSILON;
    let first = last;
    while (first > 0 && abs(e[first - 1]) > 0.5 * EPSILON * (abs(d[first - 1]) + abs(d[first])) + floor) first--;
    if (first > 0) e[first - 1] = 0;
    if (first === last) {
      last--;
      sweeps = 0;
    } else if (++sweeps > MAX_SWEEPS) {
      return false;
    } else {
      sweep(d, e, first, last, Z);
    }
  }
  sortWithColumns(d, n, 1, Z, absent());
  return true;
}

function sweep(d: Vec, e: Vec, first: i32, last: i32, Z: Mat): void {
  const gap = 0.5 * (d[last - 1] - d[last]);
  const coupling = e[last - 1];
  const shift = d[last] - coupling * (coupling / (gap + copysign(hypot(gap, coupling), gap)));
  let x = d[first] - shift;
  let c = 1.0;
  let s = 1.0;
  let moved = 0.0;
  for (let k = first; k < last; k++) {
    const offDiagonal = c * e[k];
    const r = makeRotation(x, s * e[k]);
    if (k > first) e[k - 1] = r;
    c = cosine;
    s = sine;
    const diagonal = d[k] - moved;
    const t = (d[k + 1] - diagonal) * s + 2 * c * offDiagonal;
    moved = s * t;
    d[k] = diagonal + moved;
    x = c * t - offDiagonal;
    rotateColumns(Z, k, k + 1);
  }
  d[last] -= moved;
  e[last - 1] = x;
}
