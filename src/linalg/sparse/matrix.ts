import { InputError } from "../errors";
import { Matrix } from "../matrix";

/** The most stored entries, rows or columns that a sparse matrix may have: 600 MB of entries. */
export const MAX_SPARSE_ENTRIES = 50_000_000;

/** Refuses a sparse matrix beyond the memory limit, before anything is allocated. */
export function requireSparseFits(rows: number, cols: number, entries: number): void {
  if (Math.max(rows, cols, entries) <= MAX_SPARSE_ENTRIES) return;
  throw new InputError(
    "too-large",
    `This needs a sparse ${rows} × ${cols} matrix with ${entries} entries, and the limit for each of these ` +
      `numbers is ${MAX_SPARSE_ENTRIES}. Use a coarser model, or keep a product in its factors.`,
  );
}

/** A real matrix in compressed sparse column form. Row indices ascend within a column and do not repeat. */
export class SparseMatrix {
  constructor(
    readonly rows: number,
    readonly cols: number,
    readonly columnStart: Int32Array,
    readonly rowIndex: Int32Array,
    readonly values: Float64Array,
  ) {}

  static zeros(rows: number, cols: number = rows): SparseMatrix {
    return allocate(rows, cols, 0);
  }

  static identity(rows: number, cols: number = rows): SparseMatrix {
    requireSparseFits(rows, cols, 0);
    return SparseMatrix.diagonal(new Float64Array(Math.min(rows, cols)).fill(1), rows, cols);
  }

  static diagonal(entries: ArrayLike<number>, rows: number = entries.length, cols: number = rows): SparseMatrix {
    const indices = new Int32Array(entries.length).map((_, k) => k);
    return SparseMatrix.fromTriplets(rows, cols, indices, indices, entries);
  }

  /** Indices count from 0. Repeated entries are summed, and zeros are dropped. */
  static fromTriplets(
    rows: number,
    cols: number,
    is: ArrayLike<number>,
    js: ArrayLike<number>,
    entries: ArrayLike<number>,
  ): SparseMatrix {
    // A counting sort by row; the transposition then sorts by column.
    const byRow = allocate(cols, rows, entries.length);
    const next = startsOf(is, byRow.columnStart);
    for (let k = 0; k < entries.length; k++) {
      const place = next[is[k]]++;
      byRow.rowIndex[place] = js[k];
      byRow.values[place] = entries[k];
    }
    return compacted(byRow.T);
  }

  static fromDense(M: Matrix): SparseMatrix {
    const S = allocate(
      M.rows,
      M.cols,
      M.data.reduce((count, value) => (value === 0 ? count : count + 1), 0),
    );
    for (let j = 0, count = 0; j < M.cols; j++) {
      for (let i = 0; i < M.rows; i++) {
        if (M.get(i, j) === 0) continue;
        S.rowIndex[count] = i;
        S.values[count++] = M.get(i, j);
      }
      S.columnStart[j + 1] = count;
    }
    return S;
  }

  /** The block matrix with these block rows. */
  static blocks(grid: readonly (readonly SparseMatrix[])[]): SparseMatrix {
    const width = (row: readonly SparseMatrix[]): number => row.reduce((sum, block) => sum + block.cols, 0);
    const total = grid.flat().reduce((sum, block) => sum + block.nnz, 0);
    requireSparseFits(0, width(grid[0]), total);
    const [is, js, entries] = [new Int32Array(total), new Int32Array(total), new Float64Array(total)];
    let [top, count] = [0, 0];
    for (const row of grid) {
      if (width(row) !== width(grid[0]) || row.some((block) => block.rows !== row[0].rows))
        throw new RangeError("Blocks do not fit.");
      let left = 0;
      for (const block of row) {
        block.forEach((value, i, j) => {
          is[count] = top + i;
          js[count] = left + j;
          entries[count++] = value;
        });
        left += block.cols;
      }
      top += row[0].rows;
    }
    return SparseMatrix.fromTriplets(top, width(grid[0]), is, js, entries);
  }

  static blockDiagonal(...blocks: SparseMatrix[]): SparseMatrix {
    return SparseMatrix.blocks(
      blocks.map((M, i) => blocks.map((N, j) => (i === j ? M : SparseMatrix.zeros(M.rows, N.cols)))),
    );
  }

  /** The number of stored entries. */
  get nnz(): number {
    return this.columnStart[this.cols];
  }

  get(i: number, j: number): number {
    const start = this.columnStart[j];
    const k = this.rowIndex.subarray(start, this.columnStart[j + 1]).indexOf(i);
    return k < 0 ? 0 : this.values[start + k];
  }

  forEach(visit: (value: number, i: number, j: number) => void): void {
    for (let j = 0; j < this.cols; j++) {
      for (let k = this.columnStart[j]; k < this.columnStart[j + 1]; k++) visit(this.values[k], this.rowIndex[k], j);
    }
  }

  /** Transforms the stored entries only, and drops those that become zero. */
  map(transform: (value: number, i: number, j: number) => number): SparseMatrix {
    const values = new Float64Array(this.nnz);
    let k = 0;
    this.forEach((value, i, j) => void (values[k++] = transform(value, i, j)));
    return compacted(new SparseMatrix(this.rows, this.cols, this.columnStart.slice(), this.rowIndex.slice(), values));
  }

  toDense(): Matrix {
    const M = new Matrix(this.rows, this.cols);
    this.forEach((value, i, j) => M.set(i, j, value));
    return M;
  }

  /** The listed rows and columns, which may repeat; undefined keeps them all. */
  select(rows: ArrayLike<number> | undefined, cols: ArrayLike<number> | undefined): SparseMatrix {
    const chosen = cols === undefined ? this : selectColumns(this, cols);
    return rows === undefined ? chosen : selectColumns(chosen.T, rows).T;
  }

  /** The transpose. */
  get T(): SparseMatrix {
    const { columnStart, rowIndex, values } = this;
    const M = allocate(this.cols, this.rows, this.nnz);
    const next = startsOf(rowIndex.subarray(0, this.nnz), M.columnStart);
    for (let j = 0; j < this.cols; j++) {
      for (let k = columnStart[j]; k < columnStart[j + 1]; k++) {
        const place = next[rowIndex[k]]++;
        M.rowIndex[place] = j;
        M.values[place] = values[k];
      }
    }
    return M;
  }

  /** this + factor · other. */
  add(other: SparseMatrix, factor: number = 1): SparseMatrix {
    if (this.rows !== other.rows || this.cols !== other.cols) throw new RangeError("Sizes differ.");
    const M = allocate(this.rows, this.cols, this.nnz + other.nnz);
    for (let j = 0, p = 0, q = 0, count = 0; j < this.cols; j++) {
      const [pEnd, qEnd] = [this.columnStart[j + 1], other.columnStart[j + 1]];
      while (p < pEnd || q < qEnd) {
        const mine = q === qEnd || (p < pEnd && this.rowIndex[p] <= other.rowIndex[q]);
        M.rowIndex[count] = mine ? this.rowIndex[p] : other.rowIndex[q];
        M.values[count++] = mine ? this.values[p++] : factor * other.values[q++];
      }
      M.columnStart[j + 1] = count;
    }
    return compacted(M);
  }

  sub(other: SparseMatrix): SparseMatrix {
    return this.add(other, -1);
  }

  scale(factor: number): SparseMatrix {
    return this.map((value) => factor * value);
  }

  /** The product with a dense matrix. */
  mul(X: Matrix): Matrix {
    if (this.cols !== X.rows) throw new RangeError("Inner sizes differ.");
    const { rows, cols, columnStart, rowIndex, values } = this;
    const M = new Matrix(rows, X.cols);
    for (let c = 0; c < X.cols; c++) {
      const y = M.data.subarray(c * rows, (c + 1) * rows);
      for (let j = 0; j < cols; j++) {
        const x = X.data[j + c * cols];
        for (let k = columnStart[j], end = columnStart[j + 1]; k < end; k++) y[rowIndex[k]] += values[k] * x;
      }
    }
    return M;
  }

  /** this' · X for a dense X. */
  tmul(X: Matrix): Matrix {
    if (this.rows !== X.rows) throw new RangeError("Inner sizes differ.");
    const { rows, cols, columnStart, rowIndex, values } = this;
    const M = new Matrix(cols, X.cols);
    for (let c = 0; c < X.cols; c++) {
      const x = X.data.subarray(c * rows, (c + 1) * rows);
      for (let j = 0; j < cols; j++) {
        let sum = 0;
        for (let k = columnStart[j], end = columnStart[j + 1]; k < end; k++) sum += values[k] * x[rowIndex[k]];
        M.data[j + c * cols] = sum;
      }
    }
    return M;
  }

  /** The product with a sparse matrix. */
  mulSparse(other: SparseMatrix): SparseMatrix {
    if (this.cols !== other.rows) throw new RangeError("Inner sizes differ.");
    const eachTerm = (j: number, visit: (i: number, term: number) => void): void => {
      for (let q = other.columnStart[j]; q < other.columnStart[j + 1]; q++) {
        const k = other.rowIndex[q];
        for (let p = this.columnStart[k]; p < this.columnStart[k + 1]; p++)
          visit(this.rowIndex[p], this.values[p] * other.values[q]);
      }
    };
    const lastColumn = new Int32Array(this.rows).fill(-1);
    const isNew = (i: number, j: number): boolean => lastColumn[i] !== j && (lastColumn[i] = j) >= 0;
    let count = 0;
    for (let j = 0; j < other.cols && count <= MAX_SPARSE_ENTRIES; j++) eachTerm(j, (i) => isNew(i, j) && count++);

    const M = allocate(this.rows, other.cols, count);
    const place = new Int32Array(this.rows);
    lastColumn.fill(-1);
    count = 0;
    for (let j = 0; j < other.cols; j++) {
      eachTerm(j, (i, term) => {
        if (isNew(i, j)) M.rowIndex[(place[i] = count++)] = i;
        M.values[place[i]] += term;
      });
      M.columnStart[j + 1] = count;
    }
    return compacted(M.T.T);
  }

  /** The Kronecker product. */
  kron(other: SparseMatrix): SparseMatrix {
    const M = allocate(this.rows * other.rows, this.cols * other.cols, this.nnz * other.nnz);
    for (let column = 0, count = 0; column < M.cols; column++) {
      const [j, l] = [Math.floor(column / other.cols), column % other.cols];
      for (let p = this.columnStart[j]; p < this.columnStart[j + 1]; p++) {
        for (let q = other.columnStart[l]; q < other.columnStart[l + 1]; q++) {
          M.rowIndex[count] = this.rowIndex[p] * other.rows + other.rowIndex[q];
          M.values[count++] = this.values[p] * other.values[q];
        }
      }
      M.columnStart[column + 1] = count;
    }
    return M;
  }

  /** The Frobenius norm. */
  norm(): number {
    return new Matrix(this.nnz, 1, this.values).norm();
  }

  /** The largest column sum of absolute values. */
  norm1(): number {
    const sums = new Matrix(this.cols, 1, new Float64Array(this.cols));
    this.forEach((value, _, j) => void (sums.data[j] += Math.abs(value)));
    return sums.maxAbs();
  }

  maxAbs(): number {
    return new Matrix(this.nnz, 1, this.values).maxAbs();
  }

  isFinite(): boolean {
    return Number.isFinite(this.maxAbs());
  }
}

function allocate(rows: number, cols: number, entries: number): SparseMatrix {
  requireSparseFits(rows, cols, entries);
  return new SparseMatrix(rows, cols, new Int32Array(cols + 1), new Int32Array(entries), new Float64Array(entries));
}

/** Fills in where each key's entries start once sorted, and returns a copy to count on from. */
function startsOf(keys: ArrayLike<number>, starts: Int32Array): Int32Array {
  for (let k = 0; k < keys.length; k++) starts[keys[k] + 1]++;
  for (let j = 1; j < starts.length; j++) starts[j] += starts[j - 1];
  return starts.slice();
}

/** Sums neighbours in the same row and drops zeros. It overwrites M. */
function compacted({ rows, cols, columnStart, rowIndex, values }: SparseMatrix): SparseMatrix {
  let count = 0;
  for (let j = 0, k = 0; j < cols; j++) {
    const end = columnStart[j + 1];
    while (k < end) {
      const i = rowIndex[k];
      let sum = 0;
      while (k < end && rowIndex[k] === i) sum += values[k++];
      if (sum === 0) continue;
      rowIndex[count] = i;
      values[count++] = sum;
    }
    columnStart[j + 1] = count;
  }
  return new SparseMatrix(rows, cols, columnStart, rowIndex.slice(0, count), values.slice(0, count));
}

function selectColumns(S: SparseMatrix, cols: ArrayLike<number>): SparseMatrix {
  let count = 0;
  for (let j = 0; j < cols.length; j++) count += S.columnStart[cols[j] + 1] - S.columnStart[cols[j]];
  const M = allocate(S.rows, cols.length, count);
  count = 0;
  for (let j = 0; j < cols.length; j++) {
    for (let k = S.columnStart[cols[j]]; k < S.columnStart[cols[j] + 1]; k++) {
      M.rowIndex[count] = S.rowIndex[k];
      M.values[count++] = S.values[k];
    }
    M.columnStart[j + 1] = count;
  }
  return M;
}
