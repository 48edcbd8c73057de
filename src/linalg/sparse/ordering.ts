import type { SparseMatrix } from "./matrix";

/**
 * An order of elimination that keeps the factors of a matrix with this symmetric pattern sparse.
 *
 * Approximate minimum degree (Amestoy, Davis and Duff, SIAM J. Matrix Anal. Appl. 17, 1996). Nodes joined to
 * very many others, such as the input of a closed loop, are set aside and come last.
 *
 * @param graph Symmetric in pattern, with an empty diagonal.
 * @returns The nodes in their order of elimination.
 */
export function minimumDegreeOrder(graph: SparseMatrix): Int32Array {
  return new QuotientGraph(graph).eliminateAll();
}

const NONE = -1;

/** An eliminated node becomes an element: it stands for the clique of its neighbours, which is never formed. */
class QuotientGraph {
  /** A variable lists its elements, then its variables. An element lists its variables. */
  private pool: Int32Array;
  private used: number;
  private readonly start: Int32Array;
  private readonly length: Int32Array;
  private readonly elementCount: Int32Array;
  /** How many nodes a variable stands for; 0 once it is eliminated or merged into another. */
  private readonly weight: Int32Array;
  /** The weight of an element's variables; 0 once it is absorbed. */
  private readonly size: Int32Array;
  /** The part of that weight which lies outside the newest element. */
  private readonly outside: Int32Array;
  private readonly degree: Int32Array;
  private readonly byDegree: Buckets;
  private readonly byHash: Buckets;
  /** The nodes that a variable stands for, as a ring. */
  private readonly nextMember: Int32Array;
  /** The last pivot whose element touched this node. */
  private readonly touchedBy: Int32Array;
  private readonly seenBy: Float64Array;
  private comparisons: number = 0;
  private remaining: number = 0;
  private readonly crowded: number[] = [];

  constructor(graph: SparseMatrix) {
    const n = graph.cols;
    const integers = (): Int32Array => new Int32Array(n);
    this.used = graph.nnz;
    this.pool = new Int32Array(2 * graph.nnz + n);
    this.pool.set(graph.rowIndex);
    this.start = graph.columnStart.slice(0, n);
    [this.length, this.elementCount, this.weight, this.size] = [integers(), integers(), integers(), integers()];
    [this.outside, this.degree, this.nextMember] = [integers(), integers(), integers()];
    this.touchedBy = integers().fill(NONE);
    this.seenBy = new Float64Array(n);
    [this.byDegree, this.byHash] = [new Buckets(n), new Buckets(n)];
    for (let i = 0; i < n; i++) {
      this.nextMember[i] = i;
      this.degree[i] = this.length[i] = graph.columnStart[i + 1] - graph.columnStart[i];
      if (this.degree[i] > 16 + 10 * Math.sqrt(n)) {
        this.crowded.push(i);
        continue;
      }
      this.weight[i] = 1;
      this.remaining++;
      this.byDegree.insert(i, this.degree[i]);
    }
  }

  eliminateAll(): Int32Array {
    const order = new Int32Array(this.start.length);
    let count = 0;
    while (this.remaining > 0) {
      const pivot = this.byDegree.lowest();
      this.formElement(pivot);
      this.measureOverlaps(pivot);
      const [first, end] = [this.start[pivot], this.used];
      for (let p = first; p < end; p++) this.updateVariable(this.pool[p], pivot);
      for (let p = first; p < end; p++) this.mergeTwins(this.pool[p]);
      this.updateDegrees(pivot);
      let member = pivot;
      do order[count++] = member;
      while ((member = this.nextMember[member]) !== pivot);
    }
    order.set(this.crowded, count);
    return order;
  }

  /** Gathers the pivot's variables and those of its elements, which it absorbs. */
  private formElement(pivot: number): void {
    if (this.used + this.remaining > this.pool.length) {
      const larger = new Int32Array(2 * this.pool.length);
      larger.set(this.pool);
      this.pool = larger;
    }
    const { pool, start, length, weight, touchedBy } = this;
    this.byDegree.remove(pivot);
    this.remaining -= weight[pivot];
    weight[pivot] = 0;
    const first = this.used;
    const elementsEnd = start[pivot] + this.elementCount[pivot];
    for (let q = start[pivot]; q <= elementsEnd; q++) {
      const owner = q < elementsEnd ? pool[q] : pivot;
      const end = start[owner] + length[owner];
      for (let p = q < elementsEnd ? start[owner] : elementsEnd; p < end; p++) {
        const i = pool[p];
        if (weight[i] === 0 || touchedBy[i] === pivot) continue;
        touchedBy[i] = pivot;
        pool[this.used++] = i;
        this.byDegree.remove(i);
      }
      this.size[owner] = 0;
    }
    start[pivot] = first;
    length[pivot] = this.used - first;
  }

  private measureOverlaps(pivot: number): void {
    const { pool, start, outside, touchedBy } = this;
    for (let p = start[pivot]; p < this.used; p++) {
      const i = pool[p];
      for (let q = start[i], end = q + this.elementCount[i]; q < end; q++) {
        const element = pool[q];
        if (touchedBy[element] !== pivot) outside[element] = this.size[element];
        touchedBy[element] = pivot;
        outside[element] -= this.weight[i];
      }
    }
  }

  /** Drops from the variable's list all that the new element covers, and bounds its degree outside that element. */
  private updateVariable(i: number, pivot: number): void {
    const { pool, weight, outside } = this;
    const first = this.start[i];
    const elementsEnd = first + this.elementCount[i];
    let [kept, degree, hash] = [first, 0, 0];
    for (let q = first; q < elementsEnd; q++) {
      const element = pool[q];
      if (outside[element] <= 0) continue;
      degree += outside[element];
      hash += pool[kept++] = element;
    }
    const firstVariable = kept;
    for (let q = elementsEnd; q < first + this.length[i]; q++) {
      const j = pool[q];
      if (weight[j] === 0 || this.touchedBy[j] === pivot) continue;
      degree += weight[j];
      hash += pool[kept++] = j;
    }
    if (degree === 0) {
      // It has no neighbour outside the element, so it can follow the pivot without any fill.
      this.remaining -= weight[i];
      this.adopt(pivot, i);
      return;
    }
    pool[kept] = pool[firstVariable];
    pool[firstVariable] = pivot;
    this.elementCount[i] = firstVariable - first + 1;
    this.length[i] = kept - first + 1;
    this.degree[i] = Math.min(this.degree[i], degree);
    this.byHash.insert(i, hash % weight.length);
  }

  /** Merges into the variable all others with the same neighbours. */
  private mergeTwins(i: number): void {
    const { pool, start, length, weight, seenBy, byHash } = this;
    if (weight[i] === 0) return;
    let j = byHash.remove(i);
    if (j === NONE) return;
    const mark = ++this.comparisons;
    for (let p = start[i]; p < start[i] + length[i]; p++) seenBy[pool[p]] = mark;
    for (; j !== NONE; j = byHash.next[j]) {
      let same = length[j] === length[i];
      for (let p = start[j]; same && p < start[j] + length[j]; p++) same = seenBy[pool[p]] === mark;
      if (!same) continue;
      weight[i] += weight[j];
      this.adopt(i, j);
      byHash.remove(j);
    }
  }

  private adopt(parent: number, child: number): void {
    const after = this.nextMember[parent];
    this.nextMember[parent] = this.nextMember[child];
    this.nextMember[child] = after;
    this.weight[child] = 0;
  }

  private updateDegrees(pivot: number): void {
    const { pool, weight, degree } = this;
    const first = this.start[pivot];
    let [kept, size] = [first, 0];
    for (let p = first; p < this.used; p++) if (weight[pool[p]] > 0) size += weight[(pool[kept++] = pool[p])];
    this.used = kept;
    this.length[pivot] = kept - first;
    this.size[pivot] = size;
    for (let p = first; p < kept; p++) {
      const i = pool[p];
      degree[i] = Math.min(degree[i] + size, this.remaining) - weight[i];
      this.byDegree.insert(i, degree[i]);
    }
  }
}

/** Nodes filed under keys below n, in doubly linked lists. */
class Buckets {
  readonly next: Int32Array;
  private readonly previous: Int32Array;
  private readonly head: Int32Array;
  private readonly key: Int32Array;
  private floor: number = 0;

  constructor(n: number) {
    [this.next, this.previous, this.key] = [new Int32Array(n), new Int32Array(n), new Int32Array(n)];
    this.head = new Int32Array(n).fill(NONE);
  }

  insert(node: number, key: number): void {
    const first = this.head[key];
    this.next[node] = first;
    this.previous[node] = NONE;
    if (first !== NONE) this.previous[first] = node;
    this.head[key] = node;
    this.key[node] = key;
    if (key < this.floor) this.floor = key;
  }

  /** Gives the first node left under the same key. The removed node keeps its `next`. */
  remove(node: number): number {
    const before = this.previous[node];
    const after = this.next[node];
    if (after !== NONE) this.previous[after] = before;
    if (before !== NONE) this.next[before] = after;
    else this.head[this.key[node]] = after;
    return this.head[this.key[node]];
  }

  /** A node with the lowest key. There must be one. */
  lowest(): number {
    while (this.head[this.floor] === NONE) this.floor++;
    return this.head[this.floor];
  }
}
