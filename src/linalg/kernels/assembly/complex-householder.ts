// Reflectors P = I − τ v v* with v[0] = 1 and a complex τ, chosen so that P* x is a real multiple of (1, 0, …, 0).
import {
  ComplexMat,
  ComplexVec,
  complexApply,
  complexAxpy,
  complexClearBelow,
  complexDot,
  complexScale,
} from "./complex-matrix";
import { complex, complexTimes, conjugate, magnitude, reciprocal } from "./complex-scalar";
import { mark, release } from "./memory";
import { both, high, hypot, low, minus, plus, times, unitScale } from "./scalar";
import { norm, scale } from "./vector";

/** Replaces x by (β, v[1..]) and returns τ. */
export function makeComplexReflector(x: ComplexVec, n: i32): v128 {
  const head = x[0];
  const tail = norm(x.parts.from(1), 2 * n - 1);
  if (tail === 0) return both(0);
  const beta = -copysign(hypot(low(head), tail), low(head));
  if (abs(beta) < 1e-290) {
    // Subnormal numbers have too few digits to give a unitary reflector.
    const factor = unitScale(abs(beta));
    scale(x.parts, factor, 2 * n);
    const tau = makeComplexReflector(x, n);
    x[0] = times(x[0], both(1 / factor));
    return tau;
  }
  const difference = complex(low(head) - beta, high(head));
  complexScale(x.from(1), reciprocal(difference), n - 1);
  x[0] = complex(beta, 0);
  return f64x2.div(difference, both(-beta));
}

/** x = (I − τ v v*) x. The stored v[0] is ignored. */
export function reflectVector(x: ComplexVec, n: i32, v: ComplexVec, tau: v128): void {
  const amount = complexTimes(tau, plus(x[0], complexDot(v.from(1), x.from(1), n - 1)));
  x[0] = minus(x[0], amount);
  complexAxpy(x.from(1), f64x2.neg(amount), v.from(1), n - 1);
}

/** A = (I − τ v v*) A */
export function complexReflectLeft(A: ComplexMat, v: ComplexVec, tau: v128): void {
  if (magnitude(tau) === 0) return;
  for (let j = 0; j < A.cols; j++) reflectVector(A.at(0, j), A.rows, v, tau);
}

/** A = A (I − τ v v*) */
export function complexReflectRight(A: ComplexMat, v: ComplexVec, tau: v128): void {
  if (magnitude(tau) === 0) return;
  const start = mark();
  const w = ComplexVec.zeros(A.rows);
  const kept = v[0];
  v[0] = complex(1, 0);
  complexApply(w, A, v);
  for (let j = 0; j < A.cols; j++) complexAxpy(A.at(0, j), complexTimes(f64x2.neg(tau), conjugate(v[j])), w, A.rows);
  v[0] = kept;
  release(start);
}

/** Q = the leading columns of the product of `count` reflectors, of which the k-th is stored from row k + shift. */
export function formComplexQ(Q: ComplexMat, stored: ComplexMat, tau: ComplexVec, count: i32, shift: i32): void {
  Q.setIdentity();
  for (let k = count - 1; k >= 0; k--)
    complexReflectLeft(Q.corner(k + shift, k + shift), stored.at(k + shift, k), tau[k]);
}

/** Replaces A by R, whose diagonal is real, and fills the columns of Q. */
export function factorComplexQr(A: ComplexMat, Q: ComplexMat): void {
  const count = min(A.rows, A.cols);
  const tau = ComplexVec.zeros(count);
  for (let k = 0; k < count; k++) {
    tau[k] = makeComplexReflector(A.at(k, k), A.rows - k);
    complexReflectLeft(A.corner(k, k + 1), A.at(k, k), conjugate(tau[k]));
  }
  formComplexQ(Q, A, tau, count, 0);
  complexClearBelow(A, 0);
}
