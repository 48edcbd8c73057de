import { InputError } from "../errors";
import { MAX_SPARSE_ENTRIES, SparseMatrix } from "./matrix";
import { minimumDegreeOrder } from "./ordering";

/** Where the entries of a sparse matrix lie, column by column. */
export interface Pattern {
  readonly columnStart: Int32Array;
  readonly rowIndex: Int32Array;
}

/** The values on a pattern. A real matrix has no `im`. */
export interface Entries {
  readonly re: Float64Array;
  readonly im?: Float64Array;
}

/** All of a factorization P M Q = L U but its numbers. Matrices with one pattern can share it. */
export interface Structure {
  /** The column of M that is eliminated at each step. */
  readonly columnAt: Int32Array;
  /** The step at which each row of M is the pivot row. */
  readonly stepOfRow: Int32Array;
  /** Without their diagonals, and with ascending rows. */
  readonly L: Pattern;
  readonly U: Pattern;
  /** The last column of each column's supernode: a run of columns of L that form a dense trapezoid. */
  readonly supernodeEnd: Int32Array;
}

export function requireFactorsFit(entries: number): void {
  if (entries <= MAX_SPARSE_ENTRIES) return;
  throw new InputError(
    "too-large",
    `A triangular factor of this sparse matrix would have more than ${MAX_SPARSE_ENTRIES} entries. ` +
      "Use a coarser model.",
  );
}

/** The structure that results if every pivot can be taken from the diagonal, in a fill-reducing order. */
export function diagonalPivotStructure(pattern: Pattern): Structure {
  const graph = adjacency(pattern);
  const n = graph.cols;
  const byDegree = minimumDegreeOrder(graph);
  const tree = eliminationTree(graph, byDegree);
  const renumbered = postorder(tree);
  const [columnAt, parent] = [new Int32Array(n), new Int32Array(n)];
  for (let k = 0; k < n; k++) {
    columnAt[renumbered[k]] = byDegree[k];
    parent[renumbered[k]] = tree[k] < 0 ? -1 : renumbered[tree[k]];
  }
  const stepOfRow = inversePermutation(columnAt);
  const L = lowerPattern(graph, columnAt, stepOfRow, parent);
  return { columnAt, stepOfRow, L, U: transposePattern(L), supernodeEnd: supernodes(L) };
}

/** Of a square pattern. Its rows come out ascending. */
export function transposePattern({ columnStart, rowIndex }: Pattern): Pattern {
  const n = columnStart.length - 1;
  const result = { columnStart: new Int32Array(n + 1), rowIndex: new Int32Array(columnStart[n]) };
  for (let p = 0; p < columnStart[n]; p++) result.columnStart[rowIndex[p] + 1]++;
  for (let j = 0; j < n; j++) result.columnStart[j + 1] += result.columnStart[j];
  const next = result.columnStart.slice();
  for (let j = 0; j < n; j++)
    for (let p = columnStart[j]; p < columnStart[j + 1]; p++) result.rowIndex[next[rowIndex[p]]++] = j;
  return result;
}

export function supernodes({ columnStart, rowIndex }: Pattern): Int32Array {
  const n = columnStart.length - 1;
  const end = new Int32Array(n);
  for (let k = n - 1; k >= 0; k--) {
    const count = columnStart[k + 1] - columnStart[k];
    let nested =
      count > 0 && rowIndex[columnStart[k]] === k + 1 && columnStart[k + 2] - columnStart[k + 1] === count - 1;
    for (let p = columnStart[k] + 1; nested && p < columnStart[k + 1]; p++)
      nested = rowIndex[p] === rowIndex[p + count - 1];
    end[k] = nested ? end[k + 1] : k;
  }
  return end;
}

function inversePermutation(permutation: Int32Array): Int32Array {
  const inverse = new Int32Array(permutation.length);
  for (let k = 0; k < permutation.length; k++) inverse[permutation[k]] = k;
  return inverse;
}

/** The pattern of M + M' without its diagonal. */
function adjacency({ columnStart, rowIndex }: Pattern): SparseMatrix {
  const n = columnStart.length - 1;
  const values = new Float64Array(rowIndex.length);
  for (let j = 0; j < n; j++)
    for (let p = columnStart[j]; p < columnStart[j + 1]; p++) values[p] = rowIndex[p] === j ? 0 : 1;
  const M = new SparseMatrix(n, n, columnStart, rowIndex, values);
  return M.add(M.T);
}

/** The parent of each step, or -1 for a root (Liu, SIAM J. Matrix Anal. Appl. 11, 1990). */
function eliminationTree({ cols: n, columnStart, rowIndex }: SparseMatrix, order: Int32Array): Int32Array {
  const stepOf = inversePermutation(order);
  const [parent, shortcut] = [new Int32Array(n).fill(-1), new Int32Array(n).fill(-1)];
  for (let k = 0; k < n; k++) {
    for (let p = columnStart[order[k]]; p < columnStart[order[k] + 1]; p++) {
      for (let node = stepOf[rowIndex[p]]; node >= 0 && node < k;) {
        const above = shortcut[node];
        shortcut[node] = k;
        if (above < 0) parent[node] = k;
        node = above;
      }
    }
  }
  return parent;
}

/** New numbers under which every subtree is contiguous. Parents must come after their children. */
function postorder(parent: Int32Array): Int32Array {
  const n = parent.length;
  const size = new Int32Array(n).fill(1);
  for (let k = 0; k < n; k++) if (parent[k] >= 0) size[parent[k]] += size[k];
  const [number, highestFree] = [new Int32Array(n), new Int32Array(n + 1)];
  highestFree[n] = n - 1;
  for (let k = n - 1; k >= 0; k--) {
    const above = parent[k] < 0 ? n : parent[k];
    number[k] = highestFree[above];
    highestFree[above] -= size[k];
    highestFree[k] = number[k] - 1;
  }
  return number;
}

/** Row k of L holds the nodes on the paths of the tree from k's earlier neighbours up to k. */
function lowerPattern(graph: SparseMatrix, order: Int32Array, stepOf: Int32Array, parent: Int32Array): Pattern {
  const n = graph.cols;
  const columnStart = new Int32Array(n + 1);
  const lastRow = new Int32Array(n);
  const walk = (next: Int32Array, rowIndex?: Int32Array): void => {
    lastRow.fill(-1);
    for (let k = 0, total = 0; k < n; k++) {
      for (let p = graph.columnStart[order[k]]; p < graph.columnStart[order[k] + 1]; p++) {
        for (let node = stepOf[graph.rowIndex[p]]; node < k && lastRow[node] !== k; node = parent[node], total++) {
          lastRow[node] = k;
          if (rowIndex) rowIndex[next[node]] = k;
          next[node]++;
        }
      }
      requireFactorsFit(total);
    }
  };
  walk(columnStart.subarray(1));
  for (let j = 0; j < n; j++) columnStart[j + 1] += columnStart[j];
  const rowIndex = new Int32Array(columnStart[n]);
  walk(columnStart.slice(), rowIndex);
  return { columnStart, rowIndex };
}
