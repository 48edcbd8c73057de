// Operations that pass over a matrix once. They take four columns at a time, to share the loads of the vector.
import { Mat, Vec } from "./memory";
import { both, laneSum, plus, plusTimes, times, unitScale } from "./scalar";
import { axpy, copy, dot, largest, scale, swap } from "./vector";

/** y += α A x, where the entries of x lie `step` apart. */
export function addProduct(y: Vec, alpha: f64, A: Mat, x: Vec, step: i32): void {
  const m = A.rows;
  let j = 0;
  for (; j + 3 < A.cols; j += 4) {
    const a0 = A.at(0, j);
    const a1 = A.at(0, j + 1);
    const a2 = A.at(0, j + 2);
    const a3 = A.at(0, j + 3);
    const x0 = both(alpha * x[j * step]);
    const x1 = both(alpha * x[(j + 1) * step]);
    const x2 = both(alpha * x[(j + 2) * step]);
    const x3 = both(alpha * x[(j + 3) * step]);
    let i = 0;
    for (; i + 1 < m; i += 2) {
      const sum = plus(
        plusTimes(times(x0, a0.pair(i)), x1, a1.pair(i)),
        plusTimes(times(x2, a2.pair(i)), x3, a3.pair(i)),
      );
      y.setPair(i, plus(y.pair(i), sum));
    }
    if (i < m) {
      const sum = plus(
        plusTimes(times(x0, a0.twice(i)), x1, a1.twice(i)),
        plusTimes(times(x2, a2.twice(i)), x3, a3.twice(i)),
      );
      y[i] += f64x2.extract_lane(sum, 0);
    }
  }
  for (; j < A.cols; j++) axpy(y, alpha * x[j * step], A.at(0, j), m);
}

/** y = A' x */
export function transposedProduct(y: Vec, A: Mat, x: Vec): void {
  const m = A.rows;
  let j = 0;
  for (; j + 3 < A.cols; j += 4) {
    const a0 = A.at(0, j);
    const a1 = A.at(0, j + 1);
    const a2 = A.at(0, j + 2);
    const a3 = A.at(0, j + 3);
    let s0 = both(0);
    let s1 = s0;
    let s2 = s0;
    let s3 = s0;
    let i = 0;
    for (; i + 1 < m; i += 2) {
      const entries = x.pair(i);
      s0 = plusTimes(s0, entries, a0.pair(i));
      s1 = plusTimes(s1, entries, a1.pair(i));
      s2 = plusTimes(s2, entries, a2.pair(i));
      s3 = plusTimes(s3, entries, a3.pair(i));
    }
    const odd = i < m;
    y[j] = laneSum(s0) + (odd ? x[i] * a0[i] : 0);
    y[j + 1] = laneSum(s1) + (odd ? x[i] * a1[i] : 0);
    y[j + 2] = laneSum(s2) + (odd ? x[i] * a2[i] : 0);
    y[j + 3] = laneSum(s3) + (odd ? x[i] * a3[i] : 0);
  }
  for (; j < A.cols; j++) y[j] = dot(A.at(0, j), x, m);
}

/** A += α x y' */
export function addOuterProduct(A: Mat, alpha: f64, x: Vec, y: Vec): void {
  const m = A.rows;
  let j = 0;
  for (; j + 3 < A.cols; j += 4) {
    const a0 = A.at(0, j);
    const a1 = A.at(0, j + 1);
    const a2 = A.at(0, j + 2);
    const a3 = A.at(0, j + 3);
    const y0 = both(alpha * y[j]);
    const y1 = both(alpha * y[j + 1]);
    const y2 = both(alpha * y[j + 2]);
    const y3 = both(alpha * y[j + 3]);
    let i = 0;
    for (; i + 1 < m; i += 2) {
      const entries = x.pair(i);
      a0.setPair(i, plusTimes(a0.pair(i), entries, y0));
      a1.setPair(i, plusTimes(a1.pair(i), entries, y1));
      a2.setPair(i, plusTimes(a2.pair(i), entries, y2));
      a3.setPair(i, plusTimes(a3.pair(i), entries, y3));
    }
    if (i < m) {
      const entry = x[i];
      a0[i] += entry * f64x2.extract_lane(y0, 0);
      a1[i] += entry * f64x2.extract_lane(y1, 0);
      a2[i] += entry * f64x2.extract_lane(y2, 0);
      a3[i] += entry * f64x2.extract_lane(y3, 0);
    }
  }
  for (; j < A.cols; j++) axpy(A.at(0, j), alpha * y[j], x, m);
}

export function assign(B: Mat, A: Mat): void {
  for (let j = 0; j < A.cols; j++) copy(B.at(0, j), A.at(0, j), A.rows);
}

export function cloned(A: Mat): Mat {
  const B = Mat.allocate(A.rows, A.cols);
  assign(B, A);
  return B;
}

/** B = A' */
export function assignTransposed(B: Mat, A: Mat): void {
  const stride = A.stride;
  const step = B.stride;
  let j = 0;
  for (; j + 1 < A.cols; j += 2) {
    const source = A.at(0, j);
    const row = B.at(j, 0);
    for (let i = 0, m = A.rows; i < m; i++) row.setPair(i * step, source.gather(i, i + stride));
  }
  if (j < A.cols) for (let i = 0; i < A.rows; i++) B.set(j, i, A.get(i, j));
}

export function transposed(A: Mat): Mat {
  const B = Mat.allocate(A.cols, A.rows);
  assignTransposed(B, A);
  return B;
}

/** J A' J, where J reverses the order. It stays upper triangular or Hessenberg, so one solver serves A and A'. */
export function flipped(A: Mat): Mat {
  const last = A.rows - 1;
  const B = Mat.allocate(A.rows, A.rows);
  for (let j = 0; j <= last; j++) for (let i = 0; i <= last; i++) B.set(i, j, A.get(last - j, last - i));
  return B;
}

export function reverseColumns(A: Mat): void {
  for (let j = 0; j < A.cols >> 1; j++) swap(A.at(0, j), A.at(0, A.cols - 1 - j), A.rows, 1);
}

export function swapRows(A: Mat, i: i32, k: i32): void {
  if (i !== k) swap(A.at(i, 0), A.at(k, 0), A.cols, A.stride);
}

export function swapColumns(A: Mat, j: i32, k: i32): void {
  if (j !== k) swap(A.at(0, j), A.at(0, k), A.rows, 1);
}

/** Zeroes what lies below the diagonal (`band` 0) or the subdiagonal (`band` 1). */
export function clearBelow(A: Mat, band: i32): void {
  for (let j = 0; j < A.cols && j + band + 1 < A.rows; j++) A.at(j + band + 1, j).clear(A.rows - j - band - 1);
}

/** The largest magnitude, or NaN if an entry is not finite. */
export function largestEntry(A: Mat): f64 {
  if (A.stride === A.rows) return largest(A.data, A.rows * A.cols);
  let bound = 0.0;
  for (let j = 0; j < A.cols; j++) bound = max(bound, largest(A.at(0, j), A.rows));
  return bound;
}

export function scaleMatrix(A: Mat, factor: f64): void {
  if (A.stride === A.rows) scale(A.data, factor, A.rows * A.cols);
  else for (let j = 0; j < A.cols; j++) scale(A.at(0, j), factor, A.rows);
}

/** Scales A by a power of 2 so that its largest entry is near 1, and returns the factor that undoes this. */
export function normalize(A: Mat): f64 {
  const factor = unitScale(largestEntry(A));
  scaleMatrix(A, factor);
  return 1 / factor;
}

/** Multiplies or divides row i by d[i]. */
export function scaleRows(A: Mat, d: Vec, inverse: bool): void {
  for (let i = 0; i < A.rows; i++) {
    if (d[i] === 1) continue;
    const factor = inverse ? 1 / d[i] : d[i];
    for (let j = 0; j < A.cols; j++) A.set(i, j, factor * A.get(i, j));
  }
}

export function scaleColumns(A: Mat, d: Vec, inverse: bool): void {
  for (let j = 0; j < A.cols; j++) if (d[j] !== 1) scale(A.at(0, j), inverse ? 1 / d[j] : d[j], A.rows);
}
