import { InputError } from "../../linalg/errors";
import { requireSparseFits, SparseMatrix } from "../../linalg/sparse/matrix";
import { ENTRY_WORK } from "../limits";
import { matrixValue, numberValue, requireValueFits, type Value } from "../values";
import type { Arguments, Builtin } from "./builtin";
import { sizePair } from "./construction";
import { knownSize, matrixShape, NUMBER_SHAPE, numeric } from "./support";

function sparseValue(matrix: SparseMatrix): Value {
  return { kind: "sparse", matrix };
}

function fitting(size: { rows: number; cols: number }): { rows: number; cols: number } {
  requireSparseFits(size.rows, size.cols, 0);
  return size;
}

/** The size of sparse(…), as far as it can be told without reading the indices. */
function sparseSize(args: Arguments): { rows?: number; cols?: number } {
  if (!args.has("j")) return args.size("i");
  if (!args.has("values")) return fitting({ rows: args.count("i"), cols: args.count("j") });
  if (args.has("rows") === args.has("columns"))
    return args.has("rows") ? fitting(sizePair(args, "rows", "columns")) : {};
  throw new InputError(
    "invalid-value",
    "Give both rows and columns, or neither.",
    args.has("rows") ? "rows" : "columns",
  );
}

function fromTriplets(args: Arguments): SparseMatrix {
  const size = sparseSize(args);
  const lists = ["i", "j", "values"].map((name) => ({ name, data: args.matrix(name).data }));
  const count = lists.find(({ data }) => data.length !== 1)?.data.length ?? 1;
  const [is, js, values] = lists.map(({ name, data }) => {
    if (data.length === 1) return new Float64Array(count).fill(data[0]);
    if (data.length === count) return data;
    throw new InputError(
      "size-mismatch",
      `${name} has ${data.length} entries, but an earlier list has ${count}. Give as many, or one number.`,
      name,
    );
  });
  const [rows, cols] = [extent(is, "i", size.rows), extent(js, "j", size.cols)];
  return SparseMatrix.fromTriplets(
    rows,
    cols,
    is.map((i) => i - 1),
    js.map((j) => j - 1),
    values,
  );
}

/** The given size, or else the largest index. */
function extent(indices: Float64Array, name: string, size: number | undefined): number {
  const bad = indices.find((index) => !Number.isInteger(index) || index < 1 || index > (size ?? Infinity));
  if (bad === undefined) return size ?? indices.reduce((largest, index) => Math.max(largest, index), 0);
  const range = size === undefined ? "from 1" : `from 1 to ${size}`;
  throw new InputError("invalid-value", `${name} holds the index ${bad}. Indices are whole numbers ${range}.`, name);
}

function fromDiagonals(args: Arguments): SparseMatrix {
  const { rows, cols } = fitting(sizePair(args, "rows", "columns"));
  const [bands, offsets] = [args.matrix("B"), args.vector("d")];
  const length = Math.min(rows, cols);
  const bad = offsets.find((offset) => !Number.isInteger(offset));
  if (bad !== undefined) throw new InputError("invalid-value", `d holds ${bad}. Diagonals have whole numbers.`, "d");
  if ((bands.cols !== offsets.length && bands.cols !== 1) || (bands.rows < length && bands.rows !== 1)) {
    const message = `B is ${bands.rows} × ${bands.cols}. It needs one column per diagonal (${offsets.length}), and ${length} rows or one.`;
    throw new InputError("size-mismatch", message, "B");
  }
  const total = length * offsets.length;
  requireSparseFits(rows, cols, total);
  const [is, js, values] = [new Int32Array(total), new Int32Array(total), new Float64Array(total)];
  let count = 0;
  offsets.forEach((offset, band) => {
    for (let i = Math.max(0, -offset); i < rows && i + offset < cols; i++, count++) {
      is[count] = i;
      js[count] = i + offset;
      values[count] = bands.get(bands.rows === 1 ? 0 : rows >= cols ? i + offset : i, bands.cols === 1 ? 0 : band);
    }
  });
  return SparseMatrix.fromTriplets(rows, cols, is.subarray(0, count), js.subarray(0, count), values.subarray(0, count));
}

function tooLong(args: Arguments, bands: number): boolean {
  const { rows, cols } = fitting(sizePair(args, "rows", "columns"));
  return !args.scope.affords(ENTRY_WORK * bands * Math.max(rows, cols));
}

const ROWS = { name: "rows", doc: "The number of rows." };
const COLUMNS = { name: "columns", doc: "The default is as many as there are rows.", optional: true };
const X = { name: "X", doc: "A sparse or dense matrix." };

export const sparseBuiltins: Builtin[] = [
  {
    name: "sparse",
    doc:
      "A matrix that stores only its nonzero entries. `sparse(X)` converts X, `sparse(m, n)` is all zero, and " +
      "`sparse(i, j, values, m, n)` has each value at its row i and column j, summing those at the same place.",
    parameters: [
      { name: "i", doc: "Row indices. Alone, a matrix to convert; with j only, the number of rows." },
      { name: "j", doc: "Column indices.", optional: true },
      { name: "values", doc: "The entries. One number stands for all, here as in i and j.", optional: true },
      { name: "rows", doc: "The default is the largest of i.", optional: true },
      { name: "columns", doc: "The default is the largest of j.", optional: true },
    ],
    costly: (args) =>
      !args.scope.affords(ENTRY_WORK * Math.max(sparseSize(args).rows ?? 0, sparseSize(args).cols ?? 0)),
    shape: (args) => matrixShape(sparseSize(args)),
    call(args) {
      if (!args.has("j")) return sparseValue(args.sparse("i"));
      return sparseValue(
        args.has("values") ? fromTriplets(args) : SparseMatrix.zeros(args.count("i"), args.count("j")),
      );
    },
  },
  {
    name: "speye",
    doc: "The sparse identity matrix.",
    parameters: [ROWS, COLUMNS],
    costly: (args) => tooLong(args, 1),
    shape: (args) => matrixShape(fitting(sizePair(args, "rows", "columns"))),
    call(args) {
      const { rows, cols } = sizePair(args, "rows", "columns");
      return sparseValue(SparseMatrix.identity(rows, cols));
    },
  },
  {
    name: "spdiags",
    doc:
      "The sparse matrix with the columns of B on the diagonals d. As in MATLAB, an entry keeps its row of B as its " +
      "column, or as its row if the matrix is wider than tall. `spdiags([1 -2 1], -1:1, n, n)` is a second difference.",
    parameters: [
      { name: "B", doc: "One column per diagonal. A single row or column is repeated." },
      { name: "d", doc: "The diagonals: 0 is the main one, and positive ones lie above it." },
      ROWS,
      COLUMNS,
    ],
    costly: (args) => tooLong(args, args.vector("d").length),
    shape: (args) => matrixShape(fitting(sizePair(args, "rows", "columns"))),
    call: (args) => sparseValue(fromDiagonals(args)),
  },
  {
    name: "full",
    doc: "A sparse matrix as a dense one.",
    parameters: [X],
    costly(args) {
      const { rows, cols } = knownSize(args, "X");
      requireValueFits(rows, cols);
      return !args.scope.affords(ENTRY_WORK * rows * cols);
    },
    shape: (args) => matrixShape(args.size("X")),
    call(args) {
      const value = numeric(args, "X");
      return value.kind === "sparse" ? matrixValue(value.matrix.toDense()) : value;
    },
  },
  {
    name: "nnz",
    doc: "The number of nonzero entries.",
    parameters: [X],
    shape: () => NUMBER_SHAPE,
    call(args) {
      const value = numeric(args, "X");
      const count = (entries: Iterable<number>): Value =>
        numberValue(Float64Array.from(entries).filter((entry) => entry !== 0).length);
      if (value.kind === "sparse") return count(value.matrix.values);
      if (value.kind === "matrix") return count(value.matrix.to1DArray());
      return count(value.matrix.re.data.map((re, k) => Math.hypot(re, value.matrix.im.data[k])));
    },
  },
];
