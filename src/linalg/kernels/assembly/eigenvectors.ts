import { atLeast, complex, complexOver, complexTimes, magnitude } from "./complex-scalar";
import { flipped, normalize, reverseColumns, scaleRows } from "./matrix";
import { Mat, Vec, mark, release } from "./memory";
import { Form, multiply } from "./multiply";
import { EPSILON, high, hypot, low, minus } from "./scalar";
import { blockSizeBefore, blockSizeFrom, imaginaryPart } from "./schur-blocks";
import { assignScaled, axpy, copy, divide, norm, scale } from "./vector";

/** A vector is rescaled when an entry exceeds this, so that the next division cannot overflow. */
export const GROWTH_LIMIT = 1e80;
export const SMALLEST_PIVOT = 1e-100;
const PANEL = 64;

/**
 * Unit eigenvectors re + i im of D U T U' D⁻¹, in the order of the diagonal of T: right ones (A x = λ x), or left ones
 * (y* A = λ y*). T is scaled by a power of 2.
 */
export function eigenvectors(T: Mat, U: Mat, factors: Mat, left: bool, re: Mat, im: Mat): void {
  const start = mark();
  const n = T.rows;
  normalize(T);
  const S = left ? flipped(T) : T;
  const X = im;
  X.clear();
  for (let k = 0; k < n; k += blockSizeFrom(S, k)) backSubstitute(S, k, X.at(0, k), X.at(0, k + 1));

  if (left) reverseColumns(U);
  for (let j = 0; j < n; j += PANEL) {
    const width = min(PANEL, n - j);
    const depth = min(n, j + width + 1);
    multiply(re.columns(j, width), U.columns(0, depth), X.block(0, j, depth, width), Form.AB);
  }
  if (left) reverseColumns(U);
  scaleRows(re, factors.data, left);

  for (let k = 0; k < n; k += blockSizeFrom(S, k)) {
    const x = re.at(0, k);
    const y = re.at(0, k + 1);
    if (blockSizeFrom(S, k) === 1) {
      divide(x, norm(x, n), n);
      im.at(0, k).clear(n);
      continue;
    }
    const length = hypot(norm(x, n), norm(y, n));
    divide(x, length, n);
    divide(y, length, n);
    copy(im.at(0, k), y, n);
    assignScaled(im.at(0, k + 1), -1, y, n);
    copy(y, x, n);
  }
  // Reversing also exchanges the members of each pair, which conjugates the eigenvectors of A' as needed.
  if (left) reverseColumns(re);
  if (left) reverseColumns(im);
  release(start);
}

/** The eigenvector x + i y of T for the block at row k, and for the eigenvalue above the real axis if it is a pair. */
function backSubstitute(T: Mat, k: i32, x: Vec, y: Vec): void {
  const size = blockSizeFrom(T, k);
  const lambda = complex(T.get(k, k), size === 2 ? imaginaryPart(T, k) : 0);
  const floor = max(EPSILON * magnitude(lambda), SMALLEST_PIVOT);
  if (size === 1) {
    x[k] = 1;
  } else {
    const length = hypot(T.get(k, k + 1), high(lambda));
    x[k] = T.get(k, k + 1) / length;
    y[k + 1] = high(lambda) / length;
    axpy(y, -y[k + 1], T.at(0, k + 1), k);
  }
  axpy(x, -x[k], T.at(0, k), k);

  for (let end = k; end > 0;) {
    const first = end - blockSizeBefore(T, end);
    solveShiftedBlock(T, first, end, lambda, floor, x, y, size === 2);
    let grown = 0.0;
    for (let j = first; j < end; j++) {
      axpy(x, -x[j], T.at(0, j), first);
      if (size === 2) axpy(y, -y[j], T.at(0, j), first);
      grown += abs(x[j]) + (size === 2 ? abs(y[j]) : 0);
    }
    if (grown > GROWTH_LIMIT) {
      scale(x, 1 / grown, k + size);
      if (size === 2) scale(y, 1 / grown, k + size);
    }
    end = first;
  }
}

/** Solves with the diagonal block of T − λ I at rows k ≤ i < end. A pivot below `floor` is raised to it. */
function solveShiftedBlock(T: Mat, k: i32, end: i32, lambda: v128, floor: f64, x: Vec, y: Vec, isComplex: bool): void {
  const a = minus(complex(T.get(k, k), 0), lambda);
  let first = complex(x[k], isComplex ? y[k] : 0);
  if (end - k === 1) {
    first = complexOver(first, atLeast(a, floor));
  } else {
    // The block is [a b; c a], and its pivot is whichever of a and c is larger.
    const b = complex(T.get(k, k + 1), 0);
    const c = complex(T.get(k + 1, k), 0);
    const second = complex(x[k + 1], isComplex ? y[k + 1] : 0);
    const exchanged = magnitude(c) > magnitude(a);
    const pivot = atLeast(exchanged ? c : a, floor);
    const beside = exchanged ? a : b;
    const top = exchanged ? second : first;
    const factor = complexOver(exchanged ? a : c, pivot);
    const remaining = atLeast(minus(exchanged ? b : a, complexTimes(factor, beside)), floor);
    const solved = complexOver(minus(exchanged ? first : second, complexTimes(factor, top)), remaining);
    first = minus(complexOver(top, pivot), complexTimes(complexOver(beside, pivot), solved));
    x[k + 1] = low(solved);
    if (isComplex) y[k + 1] = high(solved);
  }
  x[k] = low(first);
  if (isComplex) y[k] = high(first);
}
