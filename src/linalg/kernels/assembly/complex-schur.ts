import { balanceCore, coreEnd, coreFirst, isolateEigenvalues } from "./balance";
import { complexReflectLeft, complexReflectRight, formComplexQ, makeComplexReflector } from "./complex-householder";
import { ComplexMat, ComplexVec, complexAxpy, complexClearBelow, complexDot } from "./complex-matrix";
import {
  atLeast,
  complex,
  complexOver,
  complexRoot,
  complexTimes,
  conjugate,
  magnitude,
  modulus,
  timesI,
} from "./complex-scalar";
import { GROWTH_LIMIT, SMALLEST_PIVOT } from "./eigenvectors";
import { cloned, normalize, scaleMatrix } from "./matrix";
import { Mat, Vec, wanted } from "./memory";
import { EPSILON, both, high, hypot, laneSum, low, minus, plus, plusTimes, times } from "./scalar";
import { divide, norm, scale } from "./vector";

const SWEEPS_PER_ROW = 30;
const STALL = 10;

/**
 * Replaces A by the triangular T in A = D U T U* D⁻¹. Without `factors`, the diagonal of D, there is no balancing.
 * Without U only the diagonal of T is of use. Returns false if it fails to converge.
 */
export function complexSchur(A: ComplexMat, U: ComplexMat, factors: Mat): bool {
  const n = A.rows;
  const order = Vec.allocate(n);
  permuteAndBalance(A, order, factors);
  const size = normalize(A.parts);
  const tau = ComplexVec.zeros(n);
  for (let k = 0; k < n - 2; k++) {
    const v = A.at(k + 1, k);
    tau[k] = makeComplexReflector(v, n - k - 1);
    complexReflectRight(A.corner(0, k + 1), v, tau[k]);
    complexReflectLeft(A.corner(k + 1, k + 1), v, conjugate(tau[k]));
  }
  if (wanted(U.parts)) {
    const Q = ComplexMat.zeros(n, n);
    formComplexQ(Q, A, tau, n - 2, 1);
    for (let j = 0; j < n; j++) for (let i = 0; i < n; i++) U.set(i32(order[i]), j, Q.get(i, j));
  }
  complexClearBelow(A, 1);
  const converged = iterate(A, U);
  scaleMatrix(A.parts, size);
  return converged;
}

/** Takes the permutation and the scaling that suit the real matrix of magnitudes. */
function permuteAndBalance(A: ComplexMat, order: Vec, factors: Mat): void {
  const n = A.rows;
  const magnitudes = Mat.allocate(n, n);
  for (let j = 0; j < n; j++) for (let i = 0; i < n; i++) magnitudes.set(i, j, magnitude(A.get(i, j)));
  isolateEigenvalues(magnitudes, order);
  const d = Vec.allocate(n);
  balanceCore(magnitudes, coreFirst, wanted(factors) ? coreEnd : coreFirst, d);
  const original = changetype<ComplexMat>(cloned(A.parts));
  for (let j = 0; j < n; j++) {
    if (wanted(factors)) factors.data[i32(order[j])] = d[j];
    for (let i = 0; i < n; i++) A.set(i, j, times(original.get(i32(order[i]), i32(order[j])), both(d[j] / d[i])));
  }
}

/** Single-shift QR on a Hessenberg matrix. */
function iterate(H: ComplexMat, U: ComplexMat): bool {
  const limit = SWEEPS_PER_ROW * max(10, H.rows);
  for (let last = H.rows - 1, sweeps = 0; last > 0;) {
    let first = last;
    while (first > 0 && !isNegligible(H, first, sweeps > 3 * STALL)) first--;
    if (first > 0) H.set(first, first - 1, both(0));
    if (first === last) {
      last--;
      sweeps = 0;
    } else if (++sweeps > limit) {
      return false;
    } else {
      const exceptional = plus(H.get(last, last), complex(0.75 * magnitude(H.get(last, last - 1)), 0));
      sweep(H, U, first, last, sweeps % STALL === 0 ? exceptional : wilkinsonShift(H, last));
    }
  }
  return true;
}

function isNegligible(H: ComplexMat, k: i32, relaxed: bool): bool {
  const neighbours = magnitude(H.get(k - 1, k - 1)) + magnitude(H.get(k, k));
  return magnitude(H.get(k, k - 1)) <= max(EPSILON * (relaxed ? neighbours + 1 : neighbours), 1e-290);
}

/** The eigenvalue of the trailing 2 × 2 block that is nearer to its last entry. */
function wilkinsonShift(H: ComplexMat, last: i32): v128 {
  const d = H.get(last, last);
  const difference = minus(H.get(last - 1, last - 1), d);
  const size = magnitude(difference) + magnitude(H.get(last - 1, last)) + magnitude(H.get(last, last - 1));
  const weight = both(1 / size);
  const half = times(times(difference, weight), both(0.5));
  const coupling = complexTimes(times(H.get(last - 1, last), weight), times(H.get(last, last - 1), weight));
  const root = complexRoot(plus(complexTimes(half, half), coupling));
  const step = laneSum(times(half, root)) < 0 ? plus(half, root) : minus(half, root);
  return plusTimes(d, step, both(size));
}

function sweep(H: ComplexMat, U: ComplexMat, first: i32, last: i32, shift: v128): void {
  const top = wanted(U.parts) ? 0 : first;
  const end = wanted(U.parts) ? H.cols : last + 1;
  const step = H.parts.stride >> 1;
  for (let k = first; k < last; k++) {
    const x = k === first ? minus(H.get(k, k), shift) : H.get(k, k - 1);
    const y = H.get(k + 1, k === first ? k : k - 1);
    const head = modulus(x);
    const length = hypot(head, modulus(y));
    if (length > 1e-290) {
      const phase = head > 1e-305 ? f64x2.div(x, both(head)) : complex(1, 0);
      const c = head / length;
      const s = complexTimes(phase, f64x2.div(conjugate(y), both(length)));
      if (k > first) H.set(k, k - 1, times(phase, both(length)));
      rotatePair(H.at(k, k), H.at(k + 1, k), end - k, step, c, s);
      rotatePair(H.at(top, k), H.at(top, k + 1), min(k + 2, last) + 1 - top, 1, c, conjugate(s));
      if (wanted(U.parts)) rotatePair(U.at(0, k), U.at(0, k + 1), U.rows, 1, c, conjugate(s));
    }
    if (k > first) H.set(k + 1, k - 1, both(0));
  }
}

/** (x, y) = (c x + s y, c y − conj(s) x) */
function rotatePair(x: ComplexVec, y: ComplexVec, n: i32, step: i32, c: f64, s: v128): void {
  const cosine = both(c);
  const re = both(low(s));
  const im = timesI(both(high(s)));
  for (let i = 0; i < n * step; i += step) {
    const a = x[i];
    const b = y[i];
    x[i] = plusTimes(plusTimes(times(cosine, a), re, b), im, v128.shuffle<f64>(b, b, 1, 0));
    y[i] = plusTimes(minus(times(cosine, b), times(re, a)), im, v128.shuffle<f64>(a, a, 1, 0));
  }
}

/** Unit right or left eigenvectors X of D U T U* D⁻¹, by substitution in T, which is scaled by a power of 2. */
export function complexEigenvectors(T: ComplexMat, U: ComplexMat, factors: Mat, left: bool, X: ComplexMat): void {
  const n = T.rows;
  const w = ComplexVec.zeros(n);
  normalize(T.parts);
  X.parts.clear();
  for (let k = 0; k < n; k++) {
    const lambda = T.get(k, k);
    const floor = max(EPSILON * magnitude(lambda), SMALLEST_PIVOT);
    const first = left ? k : 0;
    const count = left ? n - k : k + 1;
    w.parts.clear(2 * n);
    w[k] = complex(1, 0);
    for (let step = 1; step < count; step++) {
      const i = left ? k + step : k - step;
      if (left) w[i] = complexDot(T.at(k, i), w.from(k), step);
      else complexAxpy(w, w[i + 1], T.at(0, i + 1), i + 1);
      const pivot = atLeast(minus(lambda, T.get(i, i)), floor);
      w[i] = complexOver(w[i], left ? conjugate(pivot) : pivot);
      if (magnitude(w[i]) > GROWTH_LIMIT) scale(w.parts, 1 / magnitude(w[i]), 2 * n);
    }
    const x = X.at(0, k);
    divide(w.parts, norm(w.parts, 2 * n), 2 * n);
    for (let j = first; j < first + count; j++) complexAxpy(x, w[j], U.at(0, j), n);
    for (let i = 0; i < n; i++) x[i] = times(x[i], both(left ? 1 / factors.data[i] : factors.data[i]));
    divide(x.parts, norm(x.parts, 2 * n), 2 * n);
  }
}
