/** Matrix expressions in the unknowns, as a graph. Entries are numbered by columns, as in `Matrix.data`. */
import type { Matrix } from "../../linalg/matrix";

/** Calls `visit` with each entry of an input on which this entry of the result depends, and the derivative. */
export type Partials = (entry: number, visit: (from: number, derivative: number) => void) => void;

/** A second derivative by entry `p` of input `k` and entry `q` of input `l`. Each unordered pair comes once. */
export type CurvatureVisitor = (k: number, p: number, l: number, q: number, derivative: number) => void;

/** What a node computes. Outside its domain it gives NaN. */
export interface Operation {
  /** The polynomial degree of the result, from those of the inputs; Infinity if it is no polynomial. */
  degree(inputs: readonly number[]): number;
  value(inputs: readonly Matrix[]): Matrix;
  /** The first derivatives by input `k`. Absent if the operation is not smooth. */
  partials?(inputs: readonly Matrix[], result: Matrix, k: number): Partials;
  /** The second derivatives of ⟨weights, result⟩. Absent if they vanish. */
  curvature?(inputs: readonly Matrix[], result: Matrix, weights: Matrix, visit: CurvatureVisitor): void;
  /** Whether the result rises (1) or falls (−1) with every entry of input `k`; 0 if that is not known. */
  monotony?(inputs: readonly Node[], k: number): number;
  /** Of a convex function: matrices that are all positive semidefinite exactly when it is at most `bound`. */
  epigraph?(inputs: readonly Node[], bound: Node): Node[];
  /** Whether the result is never negative. */
  readonly nonnegative?: boolean;
}

export type VariableForm = "scalar" | "symmetric" | "matrix" | "diagonal";

/** A matrix of unknowns. They take the places from `offset` on in the solvers' vector x, column by column. */
export interface Variable {
  readonly name: string;
  readonly form: VariableForm;
  readonly rows: number;
  readonly cols: number;
  readonly offset: number;
}

interface Common {
  readonly rows: number;
  readonly cols: number;
  /** In the unknowns: 0 constant, 1 affine, 2 bilinear or quadratic, Infinity if no polynomial. */
  readonly degree: number;
  /** Whether it depends on the index of a `for`. */
  readonly indexed: boolean;
  readonly inputs: readonly Node[];
  /** The text that it came from, if any. */
  range?: { readonly start: number; readonly end: number };
}

export type Node = Common &
  (
    | { readonly kind: "constant"; readonly value: Matrix }
    | { readonly kind: "variable"; readonly variable: Variable }
    | { readonly kind: "index" }
    | { readonly kind: "operation"; readonly operation: Operation }
  );

const leaf = { degree: 0, indexed: false, inputs: [] };

export function constant(value: Matrix): Node {
  return { ...leaf, kind: "constant", rows: value.rows, cols: value.cols, value };
}

export function variableNode(variable: Variable): Node {
  return { ...leaf, kind: "variable", rows: variable.rows, cols: variable.cols, degree: 1, variable };
}

export function indexNode(): Node {
  return { ...leaf, kind: "index", rows: 1, cols: 1, indexed: true };
}

/** Constant inputs give a constant. */
export function apply(operation: Operation, rows: number, cols: number, inputs: readonly Node[]): Node {
  const values = inputs.flatMap((input) => (input.kind === "constant" ? [input.value] : []));
  if (values.length === inputs.length) return constant(operation.value(values));
  const degrees = inputs.map((input) => input.degree);
  const degree = degrees.some((input) => input > 0) ? operation.degree(degrees) : 0;
  return { kind: "operation", operation, rows, cols, inputs, degree, indexed: inputs.some((input) => input.indexed) };
}

export function isScalar(node: Node): boolean {
  return node.rows === 1 && node.cols === 1;
}

/** The nodes below the roots that `enter` admits, each once, inputs before their users. */
export function inputsFirst(roots: readonly Node[], enter: (node: Node) => boolean = () => true): Node[] {
  const order: Node[] = [];
  const seen = new Set<Node>();
  const stack = roots.map((node) => ({ node, expanded: false })).reverse();
  for (let top = stack.pop(); top; top = stack.pop()) {
    const { node, expanded } = top;
    if (expanded) order.push(node);
    else if (!seen.has(node) && enter(node)) {
      seen.add(node);
      stack.push({ node, expanded: true });
      for (const input of node.inputs) stack.push({ node: input, expanded: false });
    }
  }
  return order;
}

export function unknownsIn({ form, rows, cols }: Omit<Variable, "name" | "offset">): number {
  return form === "symmetric" ? (rows * (rows + 1)) / 2 : form === "diagonal" ? rows : rows * cols;
}

/** The place in x of an entry of the variable, or −1 for an entry that is always zero. */
export function placeOf({ form, rows, offset }: Variable, i: number, j: number): number {
  if (form === "symmetric") return offset + (Math.max(i, j) * (Math.max(i, j) + 1)) / 2 + Math.min(i, j);
  if (form === "diagonal") return i === j ? offset + i : -1;
  return offset + i + j * rows;
}

/** Puts a value of the variable into its places in x. */
export function writeVariable(x: Matrix, variable: Variable, value: Matrix): void {
  value.data.forEach((entry, k) => {
    const place = placeOf(variable, k % value.rows, Math.floor(k / value.rows));
    if (place >= 0) x.data[place] = entry;
  });
}
