import { ComplexMatrix } from "../../linalg/complex";
import { InputError } from "../../linalg/errors";
import { Matrix } from "../../linalg/matrix";
import { SparseMatrix } from "../../linalg/sparse/matrix";
import { complexFrom, sizeFrom, sparseFrom } from "../convert";
import { gather } from "../evaluation/indexing";
import { resultWork } from "../evaluation/operators";
import { appendSystems, isSystemOperand } from "../evaluation/system-operators";
import { ENTRY_WORK } from "../limits";
import { isKnown, isNumeric, type Numeric, type Size, sizeText } from "../shapes";
import { complexValue, matrixValue, requireValueFits, Unavailable, unknownMatrix, type Value } from "../values";
import type { Arguments, Builtin } from "./builtin";
import { sizePair } from "./construction";
import { knownSize, numeric } from "./support";

const X = { name: "X", doc: "A matrix." };
const DIAGONAL = {
  name: "k",
  doc: "The diagonal: 0, the default, is the main one, and 1 the one above it.",
  optional: true,
};

function diagonalOffset(args: Arguments): number {
  const k = args.number("k", 0);
  if (!Number.isInteger(k)) throw new InputError("invalid-value", `k must be a whole number, but it is ${k}.`, "k");
  return k;
}

/** A dense result of this size from a real operation on the real and imaginary parts, or its shape if it is put off. */
function byParts(
  operands: readonly Value[],
  size: Required<Size>,
  args: Arguments,
  make: (parts: Matrix[]) => Matrix,
): Value {
  requireValueFits(size.rows, size.cols);
  if (!operands.every(isNumeric) || !args.scope.affords(ENTRY_WORK * size.rows * size.cols))
    return unknownMatrix(size.rows, size.cols);
  const matrices = operands.map((operand) => complexFrom(operand, "", "any"));
  const re = make(matrices.map((M) => M.re));
  if (operands.every(({ kind }) => kind !== "complex")) return matrixValue(re);
  return complexValue(new ComplexMatrix(re, make(matrices.map((M) => M.im))));
}

function staysSparse(operands: readonly Value[]): boolean {
  return (
    operands.some(({ kind }) => kind === "sparse") &&
    operands.every(({ kind }) => kind === "sparse" || kind === "matrix")
  );
}

/** An unknown operand may be sparse, so its size alone is no reason to refuse. */
function pendingOr(operands: readonly Value[], { rows, cols }: Size, make: () => Value): Value {
  return operands.every(isNumeric) ? make() : unknownMatrix(rows, cols);
}

function diag(args: Arguments): Value {
  const [value, { rows, cols }, k] = [args.value("X"), knownSize(args, "X"), diagonalOffset(args)];
  const [down, across] = [Math.max(0, -k), Math.max(0, k)];
  if (rows !== 1 && cols !== 1) {
    const length = Math.max(0, Math.min(rows - down, cols - across));
    return gather(value, { rows: length, cols: 1 }, args.scope, (i) => [i + down, i + across]);
  }
  const n = rows * cols + Math.abs(k);
  return pendingOr([value], { rows: n, cols: n }, () => {
    if (value.kind !== "sparse") {
      return byParts([value], { rows: n, cols: n }, args, ([v]) =>
        Matrix.build(n, n, (i, j) => (j - i === k ? v.data[i - down] : 0)),
      );
    }
    const entries = value.matrix.toDense().data;
    const shifted = (by: number): Int32Array => Int32Array.from(entries, (_, i) => i + by);
    return { kind: "sparse", matrix: SparseMatrix.fromTriplets(n, n, shifted(down), shifted(across), entries) };
  });
}

function blkdiag(args: Arguments): Value {
  const blocks = args.rest();
  if (blocks.some(isSystemOperand)) return appendSystems(blocks);
  const sizes = blocks.map((block) => sizeFrom(block, "Each block"));
  if (!sizes.every(isKnown)) throw new Unavailable();
  const size = sizes.reduce((sum, { rows, cols }) => ({ rows: sum.rows + rows, cols: sum.cols + cols }), {
    rows: 0,
    cols: 0,
  });
  return pendingOr(blocks, size, () => {
    if (!staysSparse(blocks))
      return byParts(blocks, size, args, (parts) =>
        parts.length > 0 ? Matrix.blockDiagonal(...parts) : Matrix.zeros(0),
      );
    if (!args.scope.affords(blocks.reduce((work, block) => work + resultWork(block), 0)))
      return unknownMatrix(size.rows, size.cols);
    return {
      kind: "sparse",
      matrix: SparseMatrix.blockDiagonal(...blocks.map((block) => sparseFrom(block, "", "any"))),
    };
  });
}

function kronecker(A: Numeric, B: Numeric, { rows, cols }: Required<Size>, args: Arguments): Value {
  if (staysSparse([A, B])) {
    const [S, T] = [sparseFrom(A, "A", "any"), sparseFrom(B, "B", "any")];
    return args.scope.affords(ENTRY_WORK * (S.nnz * T.nnz + cols))
      ? { kind: "sparse", matrix: S.kron(T) }
      : unknownMatrix(rows, cols);
  }
  requireValueFits(rows, cols);
  if (!args.scope.affords(ENTRY_WORK * rows * cols)) return unknownMatrix(rows, cols);
  if (A.kind === "matrix" && B.kind === "matrix")
    return { kind: "matrix", matrix: A.matrix.kroneckerProduct(B.matrix) };
  const [P, Q] = [complexFrom(A, "A"), complexFrom(B, "B")];
  const kron = (M: Matrix, N: Matrix): Matrix =>
    Matrix.build(
      rows,
      cols,
      (i, j) => M.get(Math.floor(i / N.rows), Math.floor(j / N.cols)) * N.get(i % N.rows, j % N.cols),
    );
  return complexValue(
    new ComplexMatrix(kron(P.re, Q.re).sub(kron(P.im, Q.im)), kron(P.re, Q.im).add(kron(P.im, Q.re))),
  );
}

function reshape(args: Arguments): Value {
  const size = knownSize(args, "X");
  const count = size.rows * size.cols;
  const isOpen = (name: string): boolean => args.has(name) && args.size(name).rows === 0;
  let target: Required<Size>;
  if (isOpen("rows")) target = { rows: count / args.count("columns"), cols: args.count("columns") };
  else if (isOpen("columns")) target = { rows: args.count("rows"), cols: count / args.count("rows") };
  else target = sizePair(args, "rows", "columns");
  if (!Number.isInteger(target.rows) || !Number.isInteger(target.cols) || target.rows * target.cols !== count) {
    throw new InputError(
      "size-mismatch",
      `X is ${sizeText(size)}, and its ${count} entries do not fill ${sizeText(target)}.`,
    );
  }
  return gather(args.value("X"), target, args.scope, (i, j) => {
    const k = i + j * target.rows;
    return [k % size.rows, Math.floor(k / size.rows)];
  });
}

function triangle(name: string, doc: string, keeps: (diagonal: number, k: number) => boolean): Builtin {
  return {
    name,
    doc,
    parameters: [X, DIAGONAL],
    call(args) {
      const [value, k] = [numeric(args, "X"), diagonalOffset(args)];
      const cut = (x: number, i: number, j: number): number => (keeps(j - i, k) ? x : 0);
      if (value.kind === "sparse") return { kind: "sparse", matrix: value.matrix.map(cut) };
      return byParts([value], knownSize(args, "X"), args, ([M]) => M.map(cut));
    },
  };
}

function flip(
  name: string,
  doc: string,
  from: (i: number, j: number, size: Required<Size>) => [number, number],
): Builtin {
  return {
    name,
    doc,
    parameters: [X],
    call(args) {
      const size = knownSize(args, "X");
      return gather(args.value("X"), size, args.scope, (i, j) => from(i, j, size));
    },
  };
}

/** Each of these puts off its own work, and tells the size of its result from the sizes of its arguments. */
const builtins: Builtin[] = [
  {
    name: "diag",
    doc: "The diagonal matrix with the entries of a vector, or the diagonal of a matrix as a column.",
    parameters: [{ name: "X", doc: "A vector or a matrix." }, DIAGONAL],
    call: diag,
  },
  {
    name: "blkdiag",
    doc: "The block-diagonal matrix, or system, with these blocks.",
    parameters: [{ name: "blocks", doc: "Matrices or systems.", rest: true }],
    call: blkdiag,
  },
  {
    name: "kron",
    doc: "The Kronecker product. It is sparse if a factor is.",
    parameters: [
      { name: "A", doc: "The left factor." },
      { name: "B", doc: "The right factor." },
    ],
    call(args) {
      const [a, b] = [knownSize(args, "A"), knownSize(args, "B")];
      const size = { rows: a.rows * b.rows, cols: a.cols * b.cols };
      return pendingOr([args.value("A"), args.value("B")], size, () =>
        kronecker(numeric(args, "A"), numeric(args, "B"), size, args),
      );
    },
  },
  {
    name: "reshape",
    doc: "The same entries, column by column, in another size.",
    parameters: [
      X,
      { name: "rows", doc: "The number of rows, a pair [rows, columns], or [] to have it worked out." },
      { name: "columns", doc: "The number of columns, or [].", optional: true },
    ],
    call: reshape,
  },
  {
    name: "repmat",
    doc: "Copies of a matrix, as the blocks of a larger one.",
    parameters: [
      X,
      { name: "down", doc: "The number of copies one below the other." },
      { name: "across", doc: "The number of copies side by side. The default is `down`.", optional: true },
    ],
    call(args) {
      const [{ rows, cols }, copies] = [knownSize(args, "X"), sizePair(args, "down", "across")];
      return gather(args.value("X"), { rows: rows * copies.rows, cols: cols * copies.cols }, args.scope, (i, j) => [
        i % rows,
        j % cols,
      ]);
    },
  },
  triangle("triu", "The upper triangle, with zeros below it.", (diagonal, k) => diagonal >= k),
  triangle("tril", "The lower triangle, with zeros above it.", (diagonal, k) => diagonal <= k),
  flip("flipud", "The rows in reverse order.", (i, j, { rows }) => [rows - 1 - i, j]),
  flip("fliplr", "The columns in reverse order.", (i, j, { cols }) => [i, cols - 1 - j]),
];

export const rearrangementBuiltins: Builtin[] = builtins.map((builtin) => ({ ...builtin, acceptsUnknown: true }));
