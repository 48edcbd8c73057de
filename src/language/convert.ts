/**
 * From the language's values to the numerical core's. `subject` names the argument or key in messages. Each function
 * throws an `InputError` for a value that does not fit, and `Unavailable` for one that is unknown but might.
 * Systems are converted in systems.ts.
 */
import { ComplexMatrix } from "../linalg/complex";
import { InputError } from "../linalg/errors";
import type { Matrix } from "../linalg/matrix";
import { SparseMatrix } from "../linalg/sparse/matrix";
import { ArgumentError } from "./diagnostic";
import { describe, differ, isNumeric, type Size, sizeOf, sizeText } from "./shapes";
import { toMatrix, Unavailable, type Value } from "./values";

/** Which entries are let through. The default is "finite". */
export type Entries = "finite" | "infinite" | "any";

export function wrongType(value: Value, subject: string, expected: string): InputError {
  return new InputError("wrong-type", `${subject} must be ${expected}, but it is ${describe(value)}.`, subject);
}

/** The size of a matrix, even if its entries are unknown. */
export function sizeFrom(value: Value, subject: string, expected: string = "a matrix"): Size {
  if (value.kind === "unknown" && value.unreadable !== undefined) {
    throw new InputError("unreadable-variable", value.unreadable, subject);
  }
  const size = sizeOf(value);
  if (size !== undefined) return size;
  if (value.kind === "unknown" && value.shape === undefined) return {};
  throw wrongType(value, subject, expected);
}

/** The order of a square matrix, if it is known. */
export function orderFrom(value: Value, subject: string): number | undefined {
  const size = sizeFrom(value, subject, "a square matrix");
  if (!differ(size.rows, size.cols)) return size.rows ?? size.cols;
  throw new InputError("not-square", `${subject} must be square, but it is ${sizeText(size)}.`, subject);
}

/** Refuses a matrix whose size is not `expected`. `reason` ends the message: "since A is 3 × 3". */
export function requireSize(value: Value, subject: string, expected: Size, reason: string): void {
  const { rows, cols } = sizeFrom(value, subject);
  if (!differ(rows, expected.rows) && !differ(cols, expected.cols)) return;
  const wanted = sizeText({ rows: expected.rows ?? rows, cols: expected.cols ?? cols });
  const transposed = !differ(cols, expected.rows) && !differ(rows, expected.cols);
  const message = `${subject} is ${sizeText({ rows, cols })}, but it must be ${wanted}, ${reason}.`;
  throw new ArgumentError("size-mismatch", message, subject, { transposed });
}

export function matrixFrom(value: Value, subject: string, entries: Entries = "finite"): Matrix {
  sizeFrom(value, subject);
  if (!isNumeric(value)) throw new Unavailable();
  if (value.kind === "complex") throw wrongType(value, subject, "real");
  return checked(value.kind === "matrix" ? toMatrix(value.matrix) : value.matrix.toDense(), subject, entries);
}

export function squareFrom(value: Value, subject: string): Matrix {
  orderFrom(value, subject);
  return matrixFrom(value, subject);
}

export function complexFrom(value: Value, subject: string, entries: Entries = "finite"): ComplexMatrix {
  if (value.kind !== "complex") return new ComplexMatrix(matrixFrom(value, subject, entries));
  checked(value.matrix.re, subject, entries);
  checked(value.matrix.im, subject, entries);
  return value.matrix;
}

export function sparseFrom(value: Value, subject: string, entries: Entries = "finite"): SparseMatrix {
  if (value.kind !== "sparse") return SparseMatrix.fromDense(matrixFrom(value, subject, entries));
  if (entries !== "any" && !value.matrix.isFinite()) {
    value.matrix.forEach((x, i, j) => requireEntry(x, subject, entries, [i, j]));
  }
  return value.matrix;
}

export function numberFrom(value: Value, subject: string, entries: Entries = "finite"): number {
  const { rows, cols } = sizeFrom(value, subject, "a number");
  if (differ(rows, 1) || differ(cols, 1)) throw wrongType(value, subject, "a number");
  return matrixFrom(value, subject, entries).get(0, 0);
}

/** A whole number, 0 or more. */
export function countFrom(value: Value, subject: string): number {
  const x = numberFrom(value, subject);
  if (Number.isInteger(x) && x >= 0) return x;
  throw new InputError("invalid-value", `${subject} must be a whole number, 0 or more, but it is ${x}.`, subject);
}

/** The entries of a row or a column. */
export function vectorFrom(value: Value, subject: string, entries: Entries = "finite"): number[] {
  const { rows = 1, cols = 1 } = sizeFrom(value, subject, "a row or a column");
  if (rows > 1 && cols > 1) throw wrongType(value, subject, "a row or a column");
  return Array.from(matrixFrom(value, subject, entries).data);
}

export function textFrom(value: Value, subject: string): string {
  if (value.kind === "text") return value.text;
  if (value.kind === "unknown" && value.shape === undefined) throw new Unavailable();
  throw wrongType(value, subject, "a text in quotes");
}

/** One text counts as a list of one. */
export function textsFrom(value: Value, subject: string): readonly string[] {
  if (value.kind === "texts") return value.texts;
  if (value.kind === "text") return [value.text];
  if (value.kind === "unknown" && value.shape === undefined) throw new Unavailable();
  throw wrongType(value, subject, 'a list of texts, such as ["position", "speed"]');
}

function checked(M: Matrix, subject: string, entries: Entries): Matrix {
  if (entries === "any" || M.isFinite()) return M;
  const position = (k: number): [number, number] | undefined =>
    M.data.length === 1 ? undefined : [k % M.rows, Math.floor(k / M.rows)];
  M.data.forEach((x, k) => Number.isFinite(x) || requireEntry(x, subject, entries, position(k)));
  return M;
}

function requireEntry(x: number, subject: string, entries: Entries, entry?: [number, number]): void {
  if (Number.isFinite(x) || (entries === "infinite" && !Number.isNaN(x))) return;
  const place =
    entry === undefined ? subject : `The entry of ${subject} in row ${entry[0] + 1}, column ${entry[1] + 1}`;
  const cause = Number.isNaN(x)
    ? "NaN, not a number. Look for a missing value"
    : "infinite. Look for a division by zero";
  throw new ArgumentError("not-finite", `${place} is ${cause}.`, subject, { entry });
}
