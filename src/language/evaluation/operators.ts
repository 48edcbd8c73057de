import type { Matrix as DenseMatrix } from "ml-matrix";
import { cadd, cdiv, cmul, ComplexMatrix, csub } from "../../linalg/complex";
import { InputError } from "../../linalg/errors";
import { ENTRY_WORK } from "../limits";
import type { Scope } from "../scope";
import { describe, isNumeric, isScalar, type Numeric, numericSize, shapeOf, sizeOf } from "../shapes";
import type { BinaryOperator, UnaryOperator } from "../syntax/tree";
import { requireValueFits, UNKNOWN, unknownMatrix, type Value } from "../values";
import { complexPower } from "./complex-functions";
import { combineEntries, type EntryFunction, mapEntries } from "./entrywise";
import { leftDivide, matrixPower, matrixProduct, transpose } from "./matrix-algebra";
import { binarySize, type Operation } from "./operator-sizes";
import { isSystemOperand, systemBinary, systemUnary } from "./system-operators";

const times: EntryFunction = { real: (x, y) => x * y, complex: cmul };
const over: EntryFunction = { real: (x, y) => x / y, complex: cdiv };
const power: EntryFunction = { real: (x, y) => x ** y, complex: complexPower };

/** What each operator does to single numbers. */
const ON_NUMBERS: Record<BinaryOperator, EntryFunction> = {
  "+": { real: (x, y) => x + y, complex: cadd },
  "-": { real: (x, y) => x - y, complex: csub },
  "*": times,
  ".*": times,
  "/": over,
  "./": over,
  "\\": { real: (x, y) => y / x, complex: (x, y) => cdiv(y, x) },
  "^": power,
  ".^": power,
  "<": { real: (x, y) => Number(x < y) },
  "<=": { real: (x, y) => Number(x <= y) },
  ">": { real: (x, y) => Number(x > y) },
  ">=": { real: (x, y) => Number(x >= y) },
  "==": { real: (x, y) => Number(x === y) },
};

const masks = new WeakSet<DenseMatrix>();

/** Whether the value is the outcome of a comparison, which as an index picks the positions where it holds. */
export function isMask(value: Value): boolean {
  return value.kind === "matrix" && masks.has(value.matrix);
}

/** Unknown if an operand is, or if the scope cannot afford the work. Throws an `InputError` for misfit operands. */
export function applyBinary(
  operator: BinaryOperator,
  left: Value,
  right: Value,
  scope: Scope,
  operation?: Operation,
): Value {
  const [a, b] = [sizeOf(left), sizeOf(right)];
  if (a === undefined || b === undefined) return otherBinary(operator, left, right, scope);
  const { rows, cols } = binarySize(operator, a, b, operation);
  if (!isNumeric(left) || !isNumeric(right)) return unknownMatrix(rows, cols);

  const algebraic = isAlgebraic(operator, left, right);
  const sparse = algebraic ? left.kind === "sparse" && right.kind !== "complex" : keepsSparse(operator, left, right);
  if (!sparse) requireValueFits(rows ?? 0, cols ?? 0);
  const entries = sparse ? 0 : ENTRY_WORK * (rows ?? 0) * (cols ?? 0);
  const work = entries + resultWork(left) + resultWork(right) + (algebraic ? algebraWork(operator, left, right) : 0);
  if (!(isScalar(a) && isScalar(b)) && !scope.affords(work)) return unknownMatrix(rows, cols);

  if (algebraic) return algebra(operator, left, right);
  const value =
    (sparse && sparseEntrywise(operator, left, right)) || combineEntries(left, right, ON_NUMBERS[operator], operator);
  if (value.kind === "matrix" && ON_NUMBERS[operator].complex === undefined) masks.add(value.matrix);
  return value;
}

export function applyUnary(operator: UnaryOperator, operand: Value, scope: Scope): Value {
  const size = sizeOf(operand);
  if (size === undefined) {
    if (operand.kind === "unknown") return UNKNOWN;
    if (operand.kind === "texts" && operator.endsWith("'")) return operand;
    const own = operand.kind === "object" ? operand.object.unary?.(operator) : undefined;
    const value = own ?? (isSystemOperand(operand) ? systemUnary(operator, operand) : undefined);
    if (value !== undefined) return value;
    throw new InputError("wrong-type", `\`${operator}\` does not apply to ${describe(operand)}.`);
  }
  const flips = operator === "'" || operator === ".'";
  if (!isNumeric(operand) || (!isScalar(size) && !scope.affords(resultWork(operand)))) {
    return flips ? unknownMatrix(size.cols, size.rows) : unknownMatrix(size.rows, size.cols);
  }
  if (operator === "+") return { ...operand, findings: undefined };
  if (operator === "-")
    return mapEntries(operand, { real: (x) => 0 - x, complex: ({ re, im }) => ({ re: 0 - re, im: 0 - im }) }, "-");
  if (operator === ".'" && operand.kind === "complex") {
    return { kind: "complex", matrix: new ComplexMatrix(operand.matrix.re.T, operand.matrix.im.T) };
  }
  const transposed = transpose(operand);
  if (isMask(operand) && transposed.kind === "matrix") masks.add(transposed.matrix);
  return transposed;
}

/** The work of making a copy of the value; as a dense matrix unless `staysSparse`. */
export function resultWork(value: Value, staysSparse: boolean = true): number {
  if (!isNumeric(value)) return 0;
  const { rows, cols } = numericSize(value);
  return ENTRY_WORK * (value.kind === "sparse" && staysSparse ? value.matrix.nnz + cols : rows * cols);
}

function otherBinary(operator: BinaryOperator, left: Value, right: Value, scope: Scope): Value {
  if (left.kind === "unknown" || right.kind === "unknown") return UNKNOWN;
  for (const operand of [left, right]) {
    const value = operand.kind === "object" ? operand.object.binary?.(operator, left, right) : undefined;
    if (value !== undefined) return value;
  }
  if ([left, right].every((operand) => isSystemOperand(operand) || isNumeric(operand))) {
    const shapes = [shapeOf(left), shapeOf(right)];
    const states = shapes.reduce((sum, shape) => sum + (shape?.kind === "system" ? (shape.states ?? 0) : 0), 0);
    if (!scope.affords(ENTRY_WORK * states ** 2)) return UNKNOWN;
    const value = systemBinary(operator, left, right);
    if (value !== undefined) return value;
  }
  throw new InputError("wrong-type", `\`${operator}\` does not apply to ${describe(left)} and ${describe(right)}.`);
}

/** Whether the operator acts as in linear algebra here, and not entry by entry. */
function isAlgebraic(operator: BinaryOperator, left: Numeric, right: Numeric): boolean {
  const [leftMatrix, rightMatrix] = [!isScalar(numericSize(left)), !isScalar(numericSize(right))];
  if (operator === "*") return leftMatrix && rightMatrix;
  return operator === "/" ? rightMatrix : (operator === "\\" || operator === "^") && leftMatrix;
}

function algebra(operator: BinaryOperator, left: Numeric, right: Numeric): Value {
  if (operator === "*") return matrixProduct(left, right);
  if (operator === "^") return matrixPower(left, right);
  return operator === "\\" ? leftDivide(left, right) : transpose(leftDivide(transpose(right), transpose(left)));
}

function algebraWork(operator: BinaryOperator, left: Numeric, right: Numeric): number {
  const [a, b] = [numericSize(left), numericSize(right)];
  if (operator === "*") {
    const density = (M: Numeric): number =>
      M.kind === "sparse" ? M.matrix.nnz / Math.max(1, M.matrix.rows * M.matrix.cols) : 1;
    const sparse = left.kind === "sparse" && right.kind === "sparse";
    return (sparse ? ENTRY_WORK : 1) * a.rows * a.cols * b.cols * density(left) * density(right);
  }
  const [divisor, other] = operator === "/" ? [b, a] : [a, b];
  const steps = operator === "^" ? 10 : 1;
  return (
    steps * divisor.rows * divisor.cols * (Math.min(divisor.rows, divisor.cols) + Math.min(other.rows, other.cols))
  );
}

/** Whether an entrywise operation leaves the zeros of a sparse operand as they are. */
function keepsSparse(operator: BinaryOperator, left: Numeric, right: Numeric): boolean {
  if (left.kind === "complex" || right.kind === "complex" || (left.kind !== "sparse" && right.kind !== "sparse"))
    return false;
  const { real } = ON_NUMBERS[operator];
  if (isScalar(numericSize(right))) return left.kind === "sparse" && real(0, right.matrix.get(0, 0)) === 0;
  if (isScalar(numericSize(left))) return right.kind === "sparse" && real(left.matrix.get(0, 0), 0) === 0;
  const [a, b] = [numericSize(left), numericSize(right)];
  if (a.rows !== b.rows || a.cols !== b.cols) return false;
  return operator === ".*" || (left.kind === right.kind && (operator === "+" || operator === "-"));
}

function sparseEntrywise(operator: BinaryOperator, left: Numeric, right: Numeric): Value | undefined {
  if (left.kind === "complex" || right.kind === "complex") return undefined;
  const { real } = ON_NUMBERS[operator];
  const [X, Y] = [left.matrix, right.matrix];
  const at =
    (M: typeof X, scalar: boolean) =>
    (i: number, j: number): number =>
      scalar ? M.get(0, 0) : M.get(i, j);
  const [leftScalar, rightScalar] = [isScalar(numericSize(left)), isScalar(numericSize(right))];
  if (left.kind === "sparse" && right.kind === "sparse" && !leftScalar && !rightScalar && operator !== ".*") {
    return { kind: "sparse", matrix: left.matrix.add(right.matrix, operator === "+" ? 1 : -1) };
  }
  const [leftAt, rightAt] = [at(X, leftScalar), at(Y, rightScalar)];
  if (left.kind === "sparse" && (rightScalar || !leftScalar)) {
    return { kind: "sparse", matrix: left.matrix.map((x, i, j) => real(x, rightAt(i, j))) };
  }
  return right.kind === "sparse"
    ? { kind: "sparse", matrix: right.matrix.map((y, i, j) => real(leftAt(i, j), y)) }
    : undefined;
}
