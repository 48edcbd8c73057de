import { InputError } from "./errors";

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
  readonly data: Float64Array;

  /** Zeros, or a view of `data` (not a copy). */
  constructor(
    readonly rows: number,
    readonly cols: number,
    data?: Float64Array,
  ) {
    if (data === undefined) requireDenseFits(rows, cols);
    this.data = data ?? new Float64Array(rows * cols);
  }

  static zeros(rows: number, cols: number = rows): Matrix {
    return new Matrix(rows, cols);
  }

  static identity(n: number): Matrix {
    return new Matrix(n, n).shift(1);
  }

  static diagonal(entries: ArrayLike<number>): Matrix {
    const M = new Matrix(entries.length, entries.length);
    for (let i = 0; i < entries.length; i++) M.set(i, i, entries[i]);
    return M;
  }

  static column(entries: ArrayLike<number>): Matrix {
    return new Matrix(entries.length, 1, Float64Array.from(entries));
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
    for (let j = 0; j < cols; j++) for (let i = 0; i < rows; i++) M.data[i + j * rows] = this.get(top + i, left + j);
    return M;
  }

  setBlock(top: number, left: number, block: Matrix): void {
    for (let j = 0; j < block.cols; j++)
      for (let i = 0; i < block.rows; i++) this.set(top + i, left + j, block.get(i, j));
  }

  /** The listed rows and columns; undefined keeps them all. */
  select(rows: readonly number[] | undefined, cols: readonly number[] | undefined): Matrix {
    return Matrix.build(rows?.length ?? this.rows, cols?.length ?? this.cols, (i, j) =>
      this.get(rows?.[i] ?? i, cols?.[j] ?? j),
    );
  }

  clone(): Matrix {
    return new Matrix(this.rows, this.cols, this.data.slice());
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
    if (this.cols !== other.rows) throw new RangeError("Inner sizes differ.");
    const { rows, cols, data } = this;
    const M = new Matrix(rows, other.cols);
    for (let j = 0; j < other.cols; j++) {
      for (let k = 0; k < cols; k++) {
        const b = other.data[k + j * cols];
        for (let i = 0; i < rows; i++) M.data[i + j * rows] += data[i + k * rows] * b;
      }
    }
    return M;
  }

  /** this' · other. */
  tmul(other: Matrix): Matrix {
    return this.T.mul(other);
  }

  /** this · other'. */
  mult(other: Matrix): Matrix {
    return this.mul(other.T);
  }

  /** this + factor · other. */
  add(other: Matrix, factor: number = 1): Matrix {
    if (this.rows !== other.rows || this.cols !== other.cols) throw new RangeError("Sizes differ.");
    const M = new Matrix(this.rows, this.cols);
    for (let k = 0; k < M.data.length; k++) M.data[k] = this.data[k] + factor * other.data[k];
    return M;
  }

  sub(other: Matrix): Matrix {
    return this.add(other, -1);
  }

  scale(factor: number): Matrix {
    const M = new Matrix(this.rows, this.cols);
    for (let k = 0; k < M.data.length; k++) M.data[k] = factor * this.data[k];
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
    return this.add(this.T).scale(0.5);
  }

  /** The inner product trace(this' · other). */
  dot(other: Matrix): number {
    let sum = 0;
    for (let k = 0; k < this.data.length; k++) sum += this.data[k] * other.data[k];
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

  maxAbs(): number {
    let largest = 0;
    for (let k = 0; k < this.data.length; k++) largest = Math.max(largest, Math.abs(this.data[k]));
    return largest;
  }

  isFinite(): boolean {
    return Number.isFinite(this.maxAbs());
  }
}
