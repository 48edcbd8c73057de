import {
  type Entries,
  type Pattern,
  requireFactorsFit,
  type Structure,
  supernodes,
  transposePattern,
} from "./structure";

/** The diagonal entry is the pivot, which keeps the order's sparsity, unless it is this much below the largest. */
const DIAGONAL_PREFERENCE = 0.02;

/**
 * Finds stable pivot rows for a given order of the columns, or undefined if the matrix is singular.
 *
 * Elimination with threshold partial pivoting by Gilbert and Peierls (SIAM J. Sci. Stat. Comput. 9, 1988), with the
 * pruning of Eisenstat and Liu (SIAM J. Sci. Comput. 14, 1993).
 */
export function pivotedStructure(pattern: Pattern, entries: Entries, columnAt: Int32Array): Structure | undefined {
  const search = new PivotSearch(pattern, entries, columnAt);
  for (let step = 0; step < columnAt.length; step++) if (!search.eliminate(step)) return undefined;
  return search.structure();
}

class PivotSearch {
  private readonly stepOfRow: Int32Array;
  /** The row that counts as each column's diagonal, and the reverse. A displaced row takes its rival's place. */
  private readonly diagonalRow: Int32Array;
  private readonly diagonalColumn: Int32Array;
  /** L so far, in the rows of the matrix. A search reads a column only up to its `searchEnd`. */
  private readonly lower = { start: [0], searchEnd: [] as number[], row: [] as number[] };
  private readonly multipliers = { re: [] as number[], im: [] as number[] };
  private readonly upper = { start: [0], step: [] as number[] };
  private readonly x: { re: Float64Array; im: Float64Array };
  private readonly visitedAt: Int32Array;
  private readonly path: Int32Array;
  private readonly resumeAt: Int32Array;

  constructor(
    private readonly pattern: Pattern,
    private readonly entries: Entries,
    private readonly columnAt: Int32Array,
  ) {
    const n = columnAt.length;
    [this.stepOfRow, this.visitedAt] = [new Int32Array(n).fill(-1), new Int32Array(n).fill(-1)];
    this.diagonalRow = columnAt.map((_, k) => k);
    this.diagonalColumn = this.diagonalRow.slice();
    [this.path, this.resumeAt] = [new Int32Array(n), new Int32Array(n)];
    this.x = { re: new Float64Array(n), im: new Float64Array(n) };
  }

  /** False if the column has no pivot. */
  eliminate(step: number): boolean {
    const { pattern, entries, x, stepOfRow, lower, upper, multipliers } = this;
    const column = this.columnAt[step];
    const reached: number[] = [];
    for (let p = pattern.columnStart[column]; p < pattern.columnStart[column + 1]; p++) {
      const row = pattern.rowIndex[p];
      x.re[row] = entries.re[p];
      x.im[row] = entries.im ? entries.im[p] : 0;
      if (this.visitedAt[row] !== step) this.search(row, step, reached);
    }
    for (let k = reached.length - 1; k >= 0; k--) if (stepOfRow[reached[k]] >= 0) this.subtractColumn(reached[k]);

    const pivot = this.choosePivot(column, reached);
    if (pivot < 0) return false;
    stepOfRow[pivot] = step;
    const modulus = Math.hypot(x.re[pivot], x.im[pivot]);
    const [re, im] = [x.re[pivot] / modulus / modulus, -x.im[pivot] / modulus / modulus];
    for (const row of reached) {
      if (stepOfRow[row] < 0) {
        lower.row.push(row);
        multipliers.re.push(x.re[row] * re - x.im[row] * im);
        multipliers.im.push(x.re[row] * im + x.im[row] * re);
      }
      x.re[row] = x.im[row] = 0;
    }
    requireFactorsFit(lower.row.length + upper.step.length);
    lower.start.push(lower.row.length);
    lower.searchEnd.push(lower.row.length);
    upper.start.push(upper.step.length);
    for (let q = upper.start[step]; q < upper.start[step + 1]; q++) this.prune(upper.step[q], pivot);
    return true;
  }

  structure(): Structure {
    const { columnAt, stepOfRow, lower, upper } = this;
    const sorted = (start: number[], rowIndex: Int32Array): Pattern =>
      transposePattern(transposePattern({ columnStart: new Int32Array(start), rowIndex }));
    const L = sorted(
      lower.start,
      new Int32Array(lower.row).map((row) => stepOfRow[row]),
    );
    return { columnAt, stepOfRow, L, U: sorted(upper.start, new Int32Array(upper.step)), supernodeEnd: supernodes(L) };
  }

  /** Depth first through L. Each row is listed after all the rows that it changes. */
  private search(root: number, step: number, reached: number[]): void {
    const { stepOfRow, visitedAt, path, resumeAt, lower } = this;
    path[0] = root;
    for (let depth = 0; depth >= 0;) {
      const row = path[depth];
      const k = stepOfRow[row];
      if (visitedAt[row] !== step) resumeAt[depth] = k < 0 ? 0 : lower.start[k];
      visitedAt[row] = step;
      const end = k < 0 ? 0 : lower.searchEnd[k];
      let p = resumeAt[depth];
      while (p < end && visitedAt[lower.row[p]] === step) p++;
      resumeAt[depth] = p + 1;
      if (p < end) path[++depth] = lower.row[p];
      else reached.push(path[depth--]);
    }
  }

  private subtractColumn(pivotRow: number): void {
    const { x, lower, multipliers } = this;
    const k = this.stepOfRow[pivotRow];
    this.upper.step.push(k);
    const re = x.re[pivotRow];
    const im = x.im[pivotRow];
    const end = lower.start[k + 1];
    if (!this.entries.im) {
      for (let p = lower.start[k]; p < end; p++) x.re[lower.row[p]] -= multipliers.re[p] * re;
      return;
    }
    for (let p = lower.start[k]; p < end; p++) {
      x.re[lower.row[p]] -= multipliers.re[p] * re - multipliers.im[p] * im;
      x.im[lower.row[p]] -= multipliers.re[p] * im + multipliers.im[p] * re;
    }
  }

  private choosePivot(column: number, reached: number[]): number {
    const { x, diagonalRow, diagonalColumn } = this;
    let [pivot, largest] = [-1, 0];
    for (const row of reached) {
      const size = this.stepOfRow[row] < 0 ? Math.abs(x.re[row]) + Math.abs(x.im[row]) : 0;
      if (size > largest) [pivot, largest] = [row, size];
    }
    const diagonal = diagonalRow[column];
    if (pivot < 0) return pivot;
    if (Math.abs(x.re[diagonal]) + Math.abs(x.im[diagonal]) >= DIAGONAL_PREFERENCE * largest) return diagonal;
    diagonalRow[diagonalColumn[pivot]] = diagonal;
    diagonalColumn[diagonal] = diagonalColumn[pivot];
    return pivot;
  }

  /** If column k of L holds the new pivot row, a search reaches its rows that are not yet pivots through that one. */
  private prune(k: number, pivot: number): void {
    const { start, searchEnd, row } = this.lower;
    if (searchEnd[k] < start[k + 1]) return;
    let found = false;
    for (let p = start[k]; !found && p < start[k + 1]; p++) found = row[p] === pivot;
    if (!found) return;
    let kept = start[k];
    for (let p = kept; p < start[k + 1]; p++) {
      if (this.stepOfRow[row[p]] < 0) continue;
      swap(row, p, kept);
      swap(this.multipliers.re, p, kept);
      swap(this.multipliers.im, p, kept++);
    }
    searchEnd[k] = kept;
  }
}

function swap(list: number[], p: number, q: number): void {
  const held = list[p];
  list[p] = list[q];
  list[q] = held;
}
