/** What the definitions of many built-in functions have in common. */
import { type Complex, ComplexMatrix } from "../../linalg/complex";
import { InputError } from "../../linalg/errors";
import { Matrix } from "../../linalg/matrix";
import { orderFrom } from "../convert";
import { isKnown, isNumeric, type Numeric, type Size, sizeOf } from "../shapes";
import { isSystemLike, systemFrom } from "../systems";
import { complexValue, type Shape, Unavailable, type Value } from "../values";
import type { Arguments } from "./builtin";

export const NUMBER_SHAPE: Shape = { kind: "matrix", rows: 1, cols: 1 };

export function complexColumn(values: readonly Complex[]): Value {
  const part = (key: keyof Complex): Matrix => Matrix.column(values.map((z) => z[key]));
  return complexValue(new ComplexMatrix(part("re"), part("im")));
}

export function matrixShape({ rows, cols }: Size): Shape {
  return { kind: "matrix", rows, cols };
}

/** The shape of a result that is as large as this square argument. */
export function squareShape(args: Arguments, name: string): Shape {
  const n = orderFrom(args.value(name), name);
  return matrixShape({ rows: n, cols: n });
}

/** A `costly` for a factorization of this argument that takes about `factor` · n³ operations. */
export function cubicIn(name: string, factor: number): (args: Arguments) => boolean {
  return (args) => {
    const { rows, cols } = knownSize(args, name);
    return !args.scope.affords(factor * rows * cols * Math.min(rows, cols));
  };
}

/** The same for a system, or each of several models, with n states. A matrix counts by its rows. */
export function cubicInStates(name: string, factor: number): (args: Arguments) => boolean {
  return (args) => {
    const value = args.value(name);
    const system = isSystemLike(value) && value.kind !== "object" ? systemFrom(value, name) : undefined;
    const orders =
      value.kind === "models"
        ? value.plants.map(({ A }) => A.rows)
        : [system?.plant.A.rows ?? sizeOf(value)?.rows ?? 0];
    return !args.scope.affords(orders.reduce((work, n) => work + factor * n ** 3, 0));
  };
}

export function knownSize(args: Arguments, name: string): Required<Size> {
  const size = args.size(name);
  if (!isKnown(size)) throw new Unavailable();
  return size;
}

/** A real, complex or sparse argument, as it is. */
export function numeric(args: Arguments, name: string): Numeric {
  args.size(name);
  const value = args.value(name);
  if (!isNumeric(value)) throw new Unavailable();
  return value;
}

/** Up to rounding errors. */
export function isSymmetric(M: Matrix): boolean {
  return M.sub(M.T).maxAbs() <= 1e-10 * M.maxAbs();
}

export function notSymmetric(name: string): InputError {
  return new InputError(
    "not-symmetric",
    `${name} must be symmetric. If that is meant, write (${name} + ${name}') / 2.`,
    name,
  );
}
