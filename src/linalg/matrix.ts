import { InputError } from "./errors";
import { FORM, type Form } from "./kernels/signatures";
import { emptyWorkspace } from "./kernels/workspace";
import { allocateEntries } from "./storage";

export const EPSILON = Number.EPSILON;

/** The most entries that a dense matrix may have: 200 MB, or 5000 × 5000. */
export const MAX_DENSE_ENTRIES = 25_000_000;

/** Refuses a dense matrix beyond the memory limit, before anything is allocated. */
export function requireDenseFits(rows: number, cols: number): void {
  if (rows * cols <= MAX_DENSE_ENTRIES) return;
  throw new InputError(
    "too-large",
    `This needs a dense ${rows} × ${cols} matrix, and the limit is ${MAX_DENSE_ENTRIES} entries. ` +
      "Keep the data sparse (sparse, speye, spdiags), or reduce the plant first.",
  );
}

/** A dense real matrix in column-major order. Either size may be 0. Only `set` and `setBlock` change it in place. */
export class Matrix {
  // Declared only: as class fields they would be defined twice, which is slow.
  declare readonly rows: number;
  declare readonly cols: number;
  /** May be a view of a larger buffer. */
  declare readonly data: Float64Array;

  /** Zeros, or a view of `data` (not a copy). */
  constructor(rows: number, cols: number, data?: Float64Array) {
    if (data === undefined) requireDenseFits(rows, cols);
    this.rows = rows;
    this.cols = cols;
    this.data = data ?? allocateEntries(rows * cols);
  }

  static zeros(rows: number, cols: number = rows): Matrix {
    return new Matrix(rows, cols);
  }

  static identity(n: number): Matrix {
    const M = new Matrix(n, n);
    for (let i = 0; i < n; i++) M.data[i + i * n] = 1;
    return M;
  }

  static diagonal(entries: ArrayLike<number>): Matrix {
    const M = new Matrix(entries.length, entries.length);
    for (let i = 0; i < entries.length; i++) M.set(i, i, entries[i]);
    return M;
  }

  static column(entries: ArrayLike<number>): Matrix {
    const M = new Matrix(entries.length, 1);
    M.data.set(entries);
    return M;
  }

  /** `cols` matters only when there are no rows. */
  static fromRows(rows: readonly ArrayLike<number>[], cols: number = rows[0]?.length ?? 0): Matrix {
    return Matrix.build(rows.length, cols, (i, j) => rows[i][j]);
  }

  static build(rows: number, cols: number, entry: (i: number, j: number) => number): Matrix {
    const M = new Matrix(rows, cols);
    for (let j = 0; j < cols; j++) for (let i = 0; i < rows; i++) M.data[i + j * rows] = entry(i, j);
    return M;
  }

  /** The block matrix with these block rows. */
  static blocks(grid: readonly (readonly Matrix[])[]): Matrix {
    const width = (row: readonly Matrix[]): number => row.reduce((sum, block) => sum + block.cols, 0);
    const M = new Matrix(
      grid.reduce((sum, row) => sum + row[0].rows, 0),
      width(grid[0]),
    );
    let top = 0;
    for (const row of grid) {
      if (width(row) !== M.cols || row.some((block) => block.rows !== row[0].rows))
        throw new RangeError("Blocks do not fit.");
      let left = 0;
      for (const block of row) {
        M.setBlock(top, left, block);
        left += block.cols;
      }
      top += row[0].rows;
    }
    return M;
  }

  static hcat(...blocks: Matrix[]): Matrix {
    return Matrix.blocks([blocks]);
  }

  static vcat(...blocks: Matrix[]): Matrix {
    return Matrix.blocks(blocks.map((block) => [block]));
  }

  static blockDiagonal(...blocks: Matrix[]): Matrix {
    return Matrix.blocks(blocks.map((M, i) => blocks.map((N, j) => (i === j ? M : new Matrix(M.rows, N.cols)))));
  }

  get(i: number, j: number): number {
    return this.data[i + j * this.rows];
  }

  set(i: number, j: number, value: number): void {
    this.data[i + j * this.rows] = value;
  }

  /** A copy of the rows × cols block whose first entry is (top, left). */
  block(top: number, left: number, rows: number, cols: number): Matrix {
    const M = new Matrix(rows, cols);
    copyBlock(M.data, 0, rows, this.data, top + left * this.rows, this.rows, rows, cols);
    return M;
  }

  setBlock(top: number, left: number, block: Matrix): void {
    copyBlock(this.data, top + left * this.rows, this.rows, block.data, 0, block.rows, block.rows, block.cols);
  }

  /** The listed rows and columns; undefined keeps them all. */
  select(rows: readonly number[] | undefined, cols: readonly number[] | undefined): Matrix {
    return Matrix.build(rows?.length ?? this.rows, cols?.length ?? this.cols, (i, j) =>
      this.get(rows?.[i] ?? i, cols?.[j] ?? j),
    );
  }

  clone(): Matrix {
    const data = allocateEntries(this.data.length);
    data.set(this.data);
    return new Matrix(this.rows, this.cols, data);
  }

  toRows(): number[][] {
    return Array.from({ length: this.rows }, (_, i) => Array.from({ length: this.cols }, (_, j) => this.get(i, j)));
  }

  /** The transpose. */
  get T(): Matrix {
    const { rows, cols, data } = this;
    const M = new Matrix(cols, rows);
    for (let j = 0; j < cols; j++) for (let i = 0; i < rows; i++) M.data[j + i * cols] = data[i + j * rows];
    return M;
  }

  mul(other: Matrix): Matrix {
    return product(this, other, FORM.AB);
  }

  /** this' · other. */
  tmul(other: Matrix): Matrix {
    return product(this, other, FORM.AtB);
  }

  /** this · other'. */
  mult(other: Matrix): Matrix {
    return product(this, other, FORM.ABt);
  }

  /** this + factor · other. */
  add(other: Matrix, factor: number = 1): Matrix {
    if (this.rows !== other.rows || this.cols !== other.cols) throw new RangeError("Sizes differ.");
    const M = new Matrix(this.rows, this.cols);
    const sum = M.data;
    const first = this.data;
    const second = other.data;
    for (let k = 0; k < sum.length; k++) sum[k] = first[k] + factor * second[k];
    return M;
  }

  sub(other: Matrix): Matrix {
    return this.add(other, -1);
  }

  scale(factor: number): Matrix {
    const M = new Matrix(this.rows, this.cols);
    const scaled = M.data;
    const { data } = this;
    for (let k = 0; k < scaled.length; k++) scaled[k] = factor * data[k];
    return M;
  }

  /** diag(factors) · this. */
  scaleRows(factors: ArrayLike<number>): Matrix {
    const { rows, cols, data } = this;
    const M = new Matrix(rows, cols);
    for (let j = 0; j < cols; j++)
      for (let i = 0; i < rows; i++) M.data[i + j * rows] = factors[i] * data[i + j * rows];
    return M;
  }

  /** this · diag(factors). */
  scaleColumns(factors: ArrayLike<number>): Matrix {
    const { rows, cols, data } = this;
    const M = new Matrix(rows, cols);
    for (let j = 0; j < cols; j++) for (let k = j * rows; k < (j + 1) * rows; k++) M.data[k] = factors[j] * data[k];
    return M;
  }

  /** this + amount · I. */
  shift(amount: number): Matrix {
    const M = this.clone();
    for (let i = 0; i < Math.min(M.rows, M.cols); i++) M.data[i + i * M.rows] += amount;
    return M;
  }

  map(transform: (value: number, i: number, j: number) => number): Matrix {
    return Matrix.build(this.rows, this.cols, (i, j) => transform(this.get(i, j), i, j));
  }

  /** (this + this') / 2. */
  symmetric(): Matrix {
    const { rows: n, data } = this;
    if (n !== this.cols) throw new RangeError("The matrix is not square.");
    const M = new Matrix(n, n);
    for (let j = 0; j < n; j++) {
      for (let i = 0; i <= j; i++) M.data[i + j * n] = M.data[j + i * n] = 0.5 * (data[i + j * n] + data[j + i * n]);
    }
    return M;
  }

  /** The inner product trace(this' · other). */
  dot(other: Matrix): number {
    const first = this.data;
    const second = other.data;
    let sum = 0;
    for (let k = 0; k < first.length; k++) sum += first[k] * second[k];
    return sum;
  }

  trace(): number {
    let sum = 0;
    for (let i = 0; i < Math.min(this.rows, this.cols); i++) sum += this.get(i, i);
    return sum;
  }

  /** The Frobenius norm. */
  norm(): number {
    const squares = this.dot(this);
    if (squares > 1e-280 && squares < Infinity) return Math.sqrt(squares);
    const largest = this.maxAbs();
    if (largest === 0 || !Number.isFinite(largest)) return largest;
    return largest * Math.sqrt(this.data.reduce((sum, value) => sum + (value / largest) ** 2, 0));
  }

  /** The largest sum of magnitudes in a column. */
  norm1(): number {
    let largest = 0;
    for (let j = 0; j < this.cols; j++) {
      let sum = 0;
      for (let k = j * this.rows; k < (j + 1) * this.rows; k++) sum += Math.abs(this.data[k]);
      largest = Math.max(largest, sum);
    }
    return largest;
  }

  maxAbs(): number {
    let largest = 0;
    for (let k = 0; k < this.data.length; k++) largest = Math.max(largest, Math.abs(this.data[k]));
    return largest;
  }

  isFinite(): boolean {
    return Number.isFinite(this.maxAbs());
  }
}

function copyBlock(
  target: Float64Array,
  to: number,
  targetStride: number,
  source: Float64Array,
  from: number,
  sourceStride: number,
  rows: number,
  cols: number,
): void {
  for (let j = 0; j < cols; j++, to += targetStride, from += sourceStride) {
    for (let i = 0; i < rows; i++) target[to + i] = source[from + i];
  }
}

/** Up to this many multiplications, a product is not worth copying to the kernels. */
const TINY_PRODUCT = 128;

function product(A: Matrix, B: Matrix, form: Form): Matrix {
  const rows = form === FORM.AtB ? A.cols : A.rows;
  const inner = form === FORM.AtB ? A.rows : A.cols;
  const cols = form === FORM.ABt ? B.rows : B.cols;
  if (inner !== (form === FORM.ABt ? B.cols : B.rows)) throw new RangeError("Inner sizes differ.");
  requireDenseFits(rows, cols);
  if (rows * inner * cols > TINY_PRODUCT) {
    const space = emptyWorkspace();
    return new Matrix(rows, cols, space.read(space.kernels.product(space.put(A), space.put(B), form), rows * cols));
  }
  const a = A.data;
  const b = B.data;
  const aRow = form === FORM.AtB ? inner : 1;
  const aStep = form === FORM.AtB ? 1 : rows;
  const bColumn = form === FORM.ABt ? 1 : inner;
  const bStep = form === FORM.ABt ? cols : 1;
  const c = allocateEntries(rows * cols);
  for (let j = 0; j < cols; j++) {
    for (let i = 0; i < rows; i++) {
      let sum = 0;
      for (let k = 0, p = i * aRow, q = j * bColumn; k < inner; k++, p += aStep, q += bStep) sum += a[p] * b[q];
      c[i + j * rows] = sum;
    }
  }
  return new Matrix(rows, cols, c);
}
