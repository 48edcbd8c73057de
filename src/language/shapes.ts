import { counted, listed } from "./suggest";
import type { Shape, Value } from "./values";

/** An absent size is unknown. */
export interface Size {
  readonly rows?: number;
  readonly cols?: number;
}

export type Numeric = Extract<Value, { kind: "matrix" | "complex" | "sparse" }>;

export function isNumeric(value: Value): value is Numeric {
  return value.kind === "matrix" || value.kind === "complex" || value.kind === "sparse";
}

export function numericSize(value: Numeric): Required<Size> {
  return { rows: value.matrix.rows, cols: value.kind === "matrix" ? value.matrix.columns : value.matrix.cols };
}

/** The size of a matrix, computed or not. Undefined for anything that is not known to be a matrix. */
export function sizeOf(value: Value): Size | undefined {
  if (isNumeric(value)) return numericSize(value);
  return value.kind === "unknown" && value.shape?.kind === "matrix" ? value.shape : undefined;
}

export function isScalar(size: Size | undefined): boolean {
  return size?.rows === 1 && size.cols === 1;
}

export function isKnown(size: Size): size is Required<Size> {
  return size.rows !== undefined && size.cols !== undefined;
}

/** Whether both sizes are known and unequal. */
export function differ(a: number | undefined, b: number | undefined): boolean {
  return a !== undefined && b !== undefined && a !== b;
}

export function sizeText({ rows, cols }: Size): string {
  return `${rows ?? "?"} × ${cols ?? "?"}`;
}

export function shapeOf(value: Value): Shape | undefined {
  if (isNumeric(value)) return { kind: "matrix", ...numericSize(value) };
  switch (value.kind) {
    case "system":
    case "descriptor": {
      const { A, D, Ts } = value.plant;
      return { kind: "system", states: A.rows, inputs: D.cols, outputs: D.rows, Ts };
    }
    case "record":
      return { kind: "record", fields: new Map([...value.fields].map(([name, field]) => [name, shapeOf(field)])) };
    case "unknown":
      return value.shape;
    default:
      return undefined;
  }
}

/** With its article, for messages: "a 2 × 3 matrix". */
export function describe(value: Value): string {
  switch (value.kind) {
    case "complex":
      return isScalar(sizeOf(value)) ? "a complex number" : `a complex ${sizeText(numericSize(value))} matrix`;
    case "sparse":
      return `a sparse ${sizeText(numericSize(value))} matrix`;
    case "text":
      return "a text";
    case "texts":
      return `a list of ${counted(value.texts.length, "text")}`;
    case "models":
      return `a set of ${counted(value.plants.length, "model")}`;
    case "object":
      return value.object.description;
    default:
      return describeShape(shapeOf(value));
  }
}

function describeShape(shape: Shape | undefined): string {
  if (shape === undefined) return "a value that is computed in a run";
  if (shape.kind === "matrix") return isScalar(shape) ? "a number" : `a ${sizeText(shape)} matrix`;
  if (shape.kind === "record")
    return shape.fields.size === 0 ? "an empty record" : `a record with ${listed(shape.fields.keys())}`;
  const sizes = (
    [
      [shape.states, "state"],
      [shape.inputs, "input"],
      [shape.outputs, "output"],
    ] as const
  ).flatMap(([count, noun]) => (count === undefined ? [] : [counted(count, noun)]));
  return sizes.length === 0 ? "a system" : `a system with ${listed(sizes)}`;
}
