import type { Complex } from "../complex";
import { NumericalError } from "../errors";
import { Matrix, requireDenseFits } from "../matrix";
import type { Handle } from "./signatures";
import type { Workspace } from "./workspace";

export function takeMatrix(space: Workspace, handle: Handle, rows: number, cols: number = rows): Matrix {
  requireDenseFits(rows, cols);
  return new Matrix(rows, cols, space.read(handle, rows * cols));
}

/** The solution of an equation, which may have overflowed. */
export function takeFinite(space: Workspace, handle: Handle, rows: number, cols: number = rows): Matrix {
  return takeMatrix(space, space.requireFinite(handle), rows, cols);
}

export function takeValues(space: Workspace, handle: Handle, n: number): Float64Array {
  return space.read(space.requireFinite(handle), n);
}

/** Reads n numbers that are stored as two columns (re, im). */
export function takeEigenvalues(space: Workspace, handle: Handle, n: number): Complex[] {
  const start = space.offset(space.requireFinite(handle));
  const heap = space.heap;
  const values: Complex[] = [];
  for (let k = start; k < start + n; k++) values.push({ re: heap[k], im: heap[k + n] });
  return values;
}

export function requireConverged(success: number): void {
  if (success) return;
  throw new NumericalError("no-convergence", "An eigenvalue iteration did not converge. Rescale the data.");
}

export function requireRegular(success: number | boolean): void {
  if (success) return;
  throw new NumericalError("singular-matrix", "The matrix is singular, so the equations have no unique solution.");
}

export function requireRows(B: { rows: number }, rows: number): void {
  if (B.rows !== rows) throw new RangeError("The right-hand side has the wrong number of rows.");
}
