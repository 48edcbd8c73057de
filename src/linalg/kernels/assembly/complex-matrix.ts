// Complex vectors and matrices, with the real and imaginary part of each entry side by side.
import { complex, complexTimes, conjugate, timesI } from "./complex-scalar";
import { Mat, Vec } from "./memory";
import { both, high, laneSum, low, plus, plusTimes, times } from "./scalar";

@unmanaged
export class ComplexVec {
  static zeros(length: i32): ComplexVec {
    return changetype<ComplexVec>(Vec.zeros(2 * length));
  }

  /** The same storage as twice as many doubles. */
  @inline
  get parts(): Vec {
    return changetype<Vec>(this);
  }

  @inline
  @operator("[]")
  get(i: i32): v128 {
    return this.parts.pair(2 * i);
  }

  @inline
  @operator("[]=")
  set(i: i32, value: v128): void {
    this.parts.setPair(2 * i, value);
  }

  @inline
  from(i: i32): ComplexVec {
    return changetype<ComplexVec>(this.parts.from(2 * i));
  }
}

@unmanaged
export class ComplexMat {
  static zeros(rows: i32, cols: i32): ComplexMat {
    return changetype<ComplexMat>(Mat.zeros(2 * rows, cols));
  }

  /** The same storage as a real matrix with twice the rows. Real operations on its columns serve unchanged. */
  @inline
  get parts(): Mat {
    return changetype<Mat>(this);
  }

  @inline
  get rows(): i32 {
    return this.parts.rows >> 1;
  }

  @inline
  get cols(): i32 {
    return this.parts.cols;
  }

  @inline
  at(i: i32, j: i32): ComplexVec {
    return changetype<ComplexVec>(this.parts.at(2 * i, j));
  }

  @inline
  get(i: i32, j: i32): v128 {
    return this.at(i, j)[0];
  }

  @inline
  set(i: i32, j: i32, value: v128): void {
    this.at(i, j)[0] = value;
  }

  corner(i: i32, j: i32): ComplexMat {
    return changetype<ComplexMat>(this.parts.corner(2 * i, j));
  }

  setIdentity(): void {
    this.parts.clear();
    for (let i = 0; i < min(this.rows, this.cols); i++) this.set(i, i, complex(1, 0));
  }
}

/** y += a x */
export function complexAxpy(y: ComplexVec, a: v128, x: ComplexVec, n: i32): void {
  const re = both(low(a));
  const im = timesI(both(high(a)));
  for (let i = 0; i < n; i++) {
    const entry = x[i];
    y[i] = plus(y[i], plusTimes(times(re, entry), im, v128.shuffle<f64>(entry, entry, 1, 0)));
  }
}

/** x* y */
export function complexDot(x: ComplexVec, y: ComplexVec, n: i32): v128 {
  let straight = both(0);
  let crossed = straight;
  for (let i = 0; i < n; i++) {
    const entry = y[i];
    straight = plusTimes(straight, x[i], entry);
    crossed = plusTimes(crossed, x[i], v128.shuffle<f64>(entry, entry, 1, 0));
  }
  return complex(laneSum(straight), low(crossed) - high(crossed));
}

export function complexScale(x: ComplexVec, a: v128, n: i32): void {
  for (let i = 0; i < n; i++) x[i] = complexTimes(a, x[i]);
}

/** y = A x */
export function complexApply(y: ComplexVec, A: ComplexMat, x: ComplexVec): void {
  y.parts.clear(2 * A.rows);
  for (let j = 0; j < A.cols; j++) complexAxpy(y, x[j], A.at(0, j), A.rows);
}

export function adjoint(A: ComplexMat): ComplexMat {
  const B = changetype<ComplexMat>(Mat.allocate(2 * A.cols, A.rows));
  for (let j = 0; j < A.cols; j++) for (let i = 0; i < A.rows; i++) B.set(j, i, conjugate(A.get(i, j)));
  return B;
}

/** Zeroes what lies below the diagonal (`band` 0) or the subdiagonal (`band` 1). */
export function complexClearBelow(A: ComplexMat, band: i32): void {
  for (let j = 0; j < A.cols; j++) for (let i = j + band + 1; i < A.rows; i++) A.set(i, j, both(0));
}
