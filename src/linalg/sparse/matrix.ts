import { Matrix } from "../matrix";

/** A real matrix in compressed sparse column form. Row indices ascend within a column and do not repeat. */
export class SparseMatrix {
  constructor(
    readonly rows: number,
    readonly cols: number,
    readonly columnStart: Int32Array,
    readonly rowIndex: Int32Array,
    readonly values: Float64Array,
  ) {}

  /** Indices count from 0. Repeated entries are summed. */
  static fromTriplets(
    rows: number,
    cols: number,
    is: ArrayLike<number>,
    js: ArrayLike<number>,
    entries: ArrayLike<number>,
  ): SparseMatrix {
    const order = Int32Array.from({ length: entries.length }, (_, k) => k).sort(
      (a, b) => js[a] - js[b] || is[a] - is[b],
    );
    const columnStart = new Int32Array(cols + 1);
    const rowIndex = new Int32Array(entries.length);
    const values = new Float64Array(entries.length);
    let count = 0;
    order.forEach((k, position) => {
      const previous = order[position - 1];
      if (position === 0 || is[k] !== is[previous] || js[k] !== js[previous]) {
        rowIndex[count++] = is[k];
        columnStart[js[k] + 1]++;
      }
      values[count - 1] += entries[k];
    });
    for (let j = 0; j < cols; j++) columnStart[j + 1] += columnStart[j];
    return new SparseMatrix(rows, cols, columnStart, rowIndex.slice(0, count), values.slice(0, count));
  }

  static fromDense(M: Matrix): SparseMatrix {
    const nonzero: number[] = [];
    M.data.forEach((value, k) => value !== 0 && nonzero.push(k));
    return SparseMatrix.fromTriplets(
      M.rows,
      M.cols,
      nonzero.map((k) => k % M.rows),
      nonzero.map((k) => Math.floor(k / M.rows)),
      nonzero.map((k) => M.data[k]),
    );
  }

  forEach(visit: (value: number, i: number, j: number) => void): void {
    for (let j = 0; j < this.cols; j++) {
      for (let k = this.columnStart[j]; k < this.columnStart[j + 1]; k++) visit(this.values[k], this.rowIndex[k], j);
    }
  }

  toDense(): Matrix {
    const M = new Matrix(this.rows, this.cols);
    this.forEach((value, i, j) => M.set(i, j, value));
    return M;
  }
}
