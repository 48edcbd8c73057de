import type { SparseMatrix } from "./matrix";

/**
 * The index sets of the diagonal blocks in the block triangular form of a square matrix, whose eigenvalues together
 * are its own. They are the strongly connected components of its graph (Tarjan, SIAM J. Comput. 1, 1972).
 */
export function irreducibleBlocks({ cols: n, columnStart, rowIndex }: SparseMatrix): number[][] {
  const [UNSEEN, DONE] = [-1, n];
  const order = new Int32Array(n).fill(UNSEEN);
  const lowest = new Int32Array(n);
  const nextEdge = columnStart.slice();
  const open: number[] = [];
  const blocks: number[][] = [];
  for (let root = 0, count = 0; root < n; root++) {
    const path = order[root] === UNSEEN ? [root] : [];
    while (path.length > 0) {
      const node = path[path.length - 1];
      if (order[node] === UNSEEN) {
        order[node] = lowest[node] = count++;
        open.push(node);
      }
      if (nextEdge[node] < columnStart[node + 1]) {
        const neighbour = rowIndex[nextEdge[node]];
        if (order[neighbour] === UNSEEN) path.push(neighbour);
        else lowest[node] = Math.min(lowest[node], lowest[rowIndex[nextEdge[node]++]]);
        continue;
      }
      path.pop();
      if (lowest[node] !== order[node]) continue;
      const block = open.splice(open.lastIndexOf(node));
      for (const member of block) lowest[member] = DONE;
      blocks.push(block.sort((a, b) => a - b));
    }
  }
  return blocks;
}
