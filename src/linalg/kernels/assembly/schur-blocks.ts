// The 1 × 1 and 2 × 2 diagonal blocks of a real Schur form T. Changes of basis multiply U, if wanted, from the right.
import { assign, largestEntry } from "./matrix";
import { Mat, Vec, absent, mark, release } from "./memory";
import { cosine, makeRotation, rotateColumns, sine } from "./rotations";
import { EPSILON, hypot, unitScale } from "./scalar";
import { solveSmallSylvester } from "./small-systems";
import { rotate, rotateStrided } from "./vector";

/** The order of the block that starts at row k. */
export function blockSizeFrom(T: Mat, k: i32): i32 {
  return k + 1 < T.rows && T.get(k + 1, k) !== 0 ? 2 : 1;
}

/** The order of the block that ends just above row `end`. */
export function blockSizeBefore(T: Mat, end: i32): i32 {
  return end > 1 && T.get(end - 1, end - 2) !== 0 ? 2 : 1;
}

/** The positive imaginary part of the eigenvalues of the standardised 2 × 2 block at row k. */
export function imaginaryPart(T: Mat, k: i32): f64 {
  const above = abs(T.get(k, k + 1));
  const below = abs(T.get(k + 1, k));
  return above === below ? above : sqrt(above) * sqrt(below);
}

/** Writes the eigenvalues, in the order of the diagonal, as the two columns (re, im) of `values`. */
export function readEigenvalues(T: Mat, values: Mat): void {
  for (let k = 0; k < T.rows; k++) {
    values.set(k, 0, T.get(k, k) === 0 ? 0 : T.get(k, k));
    values.set(k, 1, 0);
    if (k === 0 || T.get(k, k - 1) === 0) continue;
    values.set(k - 1, 1, imaginaryPart(T, k - 1));
    values.set(k, 1, -imaginaryPart(T, k - 1));
  }
}

/** Applies the last rotation as a similarity in the plane (k, k + 1), from column `left` on and above row `bottom`. */
export function rotatePlane(T: Mat, U: Mat, k: i32, left: i32, bottom: i32): void {
  rotateStrided(T.at(k, left), T.at(k + 1, left), T.cols - left, T.stride, cosine, sine);
  rotate(T.at(0, k), T.at(0, k + 1), bottom, cosine, sine);
  rotateColumns(U, k, k + 1);
}

/** Makes the 2 × 2 block at row k triangular if its eigenvalues are real, and else gives it equal diagonal entries. */
export function standardizeBlock(T: Mat, U: Mat, k: i32): void {
  if (T.get(k + 1, k) === 0 || splitRealPair(T, U, k)) return;
  const difference = T.get(k, k) - T.get(k + 1, k + 1);
  if (difference === 0) return;
  const mean = 0.5 * (T.get(k, k) + T.get(k + 1, k + 1));
  const sum = T.get(k, k + 1) + T.get(k + 1, k);
  makeRotation(abs(sum) + hypot(sum, difference), -difference * copysign(1.0, sum));
  rotatePlane(T, U, k, k, k + 2);
  T.set(k, k, mean);
  T.set(k + 1, k + 1, mean);
  // Rounding may have turned a nearly double pair real.
  if (T.get(k + 1, k) !== 0) splitRealPair(T, U, k);
}

function splitRealPair(T: Mat, U: Mat, k: i32): bool {
  const b = T.get(k, k + 1);
  const c = T.get(k + 1, k);
  const d = T.get(k + 1, k + 1);
  const half = 0.5 * (T.get(k, k) - d);
  const factor = unitScale(max(abs(half), sqrt(abs(b)) * sqrt(abs(c))));
  const discriminant = half * factor * (half * factor) + b * factor * (c * factor);
  if (discriminant < 0) return false;
  // (z, c) is an eigenvector for d + z.
  const z = half + copysign(sqrt(discriminant) / factor, half);
  makeRotation(z, c);
  rotatePlane(T, U, k, k, k + 2);
  T.set(k, k, d + z);
  T.set(k + 1, k + 1, z === 0 ? d : d - (b / z) * c);
  T.set(k + 1, k, 0);
  return true;
}

/**
 * Exchanges the block of order p at row k with the next, of order q (Bai and Demmel, Linear Algebra Appl. 186, 1993).
 * Returns false, with nothing changed, if their eigenvalues are too close for that to be stable.
 */
export function swapBlocks(T: Mat, U: Mat, k: i32, p: i32, q: i32): bool {
  if (p === 1 && q === 1) {
    const first = T.get(k, k);
    const second = T.get(k + 1, k + 1);
    makeRotation(T.get(k, k + 1), second - first);
    rotatePlane(T, U, k, k, k + 2);
    T.set(k, k, second);
    T.set(k + 1, k + 1, first);
    T.set(k + 1, k, 0);
    return true;
  }
  const start = mark();
  const size = p + q;
  const trial = Mat.allocate(size, size);
  assign(trial, T.block(k, k, size, size));
  const noise = max(EPSILON * largestEntry(trial), 1e-300);
  const rotations = Vec.allocate(2 * p * q);
  findSwap(trial, p, q, noise, rotations);
  applySwap(trial, absent(), 0, p, q, rotations);
  const stable = largestEntry(trial.block(q, 0, p, q)) <= 20 * noise;
  if (stable) {
    applySwap(T, U, k, p, q, rotations);
    T.block(k + q, k, p, q).clear();
    if (q === 2) standardizeBlock(T, U, k);
    if (p === 2) standardizeBlock(T, U, k + q);
  }
  release(start);
  return stable;
}

/** The rotations that triangularise (X; I), the invariant subspace of the second block: T₁₁ X − X T₂₂ = −T₁₂. */
function findSwap(T: Mat, p: i32, q: i32, noise: f64, rotations: Vec): void {
  const basis = Mat.zeros(p + q, q);
  const negated = Mat.allocate(q, q);
  for (let j = 0; j < q; j++) {
    for (let i = 0; i < p; i++) basis.set(i, j, -T.get(i, p + j));
    for (let i = 0; i < q; i++) negated.set(i, j, -T.get(p + j, p + i));
    basis.set(p + j, j, 1);
  }
  solveSmallSylvester(T.data, T.stride, p, negated.data, q, q, basis.data, basis.stride, false, noise);
  for (let j = 0; j < q; j++) {
    for (let i = j + p - 1; i >= j; i--, rotations = rotations.from(2)) {
      rotations[0] = basis.get(i, j);
      rotations[1] = basis.get(i + 1, j);
      makeRotation(rotations[0], rotations[1]);
      rotateStrided(basis.at(i, 0), basis.at(i + 1, 0), q, basis.stride, cosine, sine);
    }
  }
}

function applySwap(T: Mat, U: Mat, k: i32, p: i32, q: i32, rotations: Vec): void {
  for (let j = 0; j < q; j++) {
    for (let i = j + p - 1; i >= j; i--, rotations = rotations.from(2)) {
      makeRotation(rotations[0], rotations[1]);
      rotatePlane(T, U, k + i, k, k + p + q);
    }
  }
}

/** Moves the `size` rows from row k, one block at first, up to row `target`. Returns false if a swap was refused. */
export function moveBlockUp(T: Mat, U: Mat, k: i32, size: i32, target: i32): bool {
  while (k > target) {
    const above = blockSizeBefore(T, k);
    if (!swapBlocks(T, U, k - above, above, size)) return false;
    k -= above;
  }
  return true;
}

/** Moves the blocks marked nonzero in `selected` to the top, and reads the eigenvalues anew. */
export function reorderSchur(T: Mat, U: Mat, selected: Mat, values: Mat): bool {
  let placed = 0;
  for (let k = 0; k < T.rows;) {
    const size = blockSizeFrom(T, k);
    if (selected.data[k] !== 0) {
      if (!moveBlockUp(T, U, k, size, placed)) return false;
      placed += size;
    }
    k += size;
  }
  readEigenvalues(T, values);
  return true;
}
