// The complex factorizations want the two parts of each entry side by side, so that one SIMD register holds both.
import { type Complex, ComplexMatrix } from "../complex";
import { Matrix } from "../matrix";
import type { Handle } from "./signatures";
import type { Workspace } from "./workspace";

export function reserveComplex(space: Workspace, rows: number, cols: number = 1): Handle {
  return space.reserve(2 * rows, cols);
}

/** Copies in a matrix, which must be finite. */
export function putComplex(space: Workspace, M: ComplexMatrix): Handle {
  const handle = reserveComplex(space, M.rows, M.cols);
  const heap = space.heap;
  const re = M.re.data;
  const im = M.im.data;
  for (let k = 0, at = space.offset(handle); k < re.length; k++, at += 2) {
    heap[at] = re[k];
    heap[at + 1] = im[k];
  }
  return space.requireFinite(handle);
}

export function putComplexSquare(space: Workspace, M: ComplexMatrix): Handle {
  if (M.rows !== M.cols) throw new RangeError("The matrix is not square.");
  return putComplex(space, M);
}

/** Copies out a result, which must be finite. */
export function takeComplex(space: Workspace, handle: Handle, rows: number, cols: number = rows): ComplexMatrix {
  return fromInterleaved(space.heap, space.offset(space.requireFinite(handle)), rows, cols);
}

export function fromInterleaved(source: Float64Array, start: number, rows: number, cols: number): ComplexMatrix {
  const re = new Matrix(rows, cols);
  const im = new Matrix(rows, cols);
  for (let k = 0; k < rows * cols; k++) {
    re.data[k] = source[start + 2 * k];
    im.data[k] = source[start + 2 * k + 1];
  }
  return new ComplexMatrix(re, im);
}

export function takeDiagonal(space: Workspace, handle: Handle, n: number): Complex[] {
  const start = space.offset(space.requireFinite(handle));
  const heap = space.heap;
  const values: Complex[] = [];
  for (let k = 0, at = start; k < n; k++, at += 2 * (n + 1)) values.push({ re: heap[at], im: heap[at + 1] });
  return values;
}
