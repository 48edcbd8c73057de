import { Matrix } from "../../linalg/matrix";
import type { Lmi } from "./lmi";

/**
 * Forms the matrix of the ⟨Fₖ, V Fₗ V⟩ for one block.
 *
 * A coefficient is written as Fₗ = Σ (eₐ vₐ' + vₐ eₐ') over a few pivot indices a that cover its entries. Two suffice
 * for an entry of P in A'P + PA, although that fills whole rows. V Fₗ V = P Q' + Q P' then has low rank, and it is
 * either formed or read only where later coefficients have entries, whichever is cheaper. The second way follows
 * Fujisawa, Kojima and Nakata (Mathematical Programming 79, 1997).
 */
export class SchurComplement {
  private readonly pivots: number[][] = [];
  /** For each entry: its pivot's place in the list, and its other index. */
  private readonly slot: Int32Array;
  private readonly other: Int32Array;
  /** For each entry: its place in a dense matrix, and its value counted once for each side of the diagonal. */
  private readonly position: Int32Array;
  private readonly weight: Float64Array;

  constructor(private readonly lmi: Lmi) {
    const { size, variables, start, row, col, value } = lmi;
    this.slot = new Int32Array(value.length);
    this.other = new Int32Array(value.length);
    this.position = row.map((i, e) => i + col[e] * size);
    this.weight = value.map((entry, e) => (row[e] === col[e] ? entry : 2 * entry));
    const [degree, place] = [new Int32Array(size), new Int32Array(size)];
    for (let k = 0; k < variables.length; k++) {
      degree.fill(0);
      place.fill(-1);
      for (let e = start[k]; e < start[k + 1]; e++) {
        degree[row[e]]++;
        degree[col[e]]++;
      }
      const pivots: number[] = [];
      for (let e = start[k]; e < start[k + 1]; e++) {
        const pivot = degree[row[e]] >= degree[col[e]] ? row[e] : col[e];
        if (place[pivot] < 0) place[pivot] = pivots.push(pivot) - 1;
        this.slot[e] = place[pivot];
        this.other[e] = row[e] + col[e] - pivot;
      }
      this.pivots.push(pivots);
    }
  }

  /** Adds ⟨Fₖ, V Fₗ V⟩ to the lower triangle of M. It gives up, leaving M incomplete, once `stopped` is true. */
  addTo(M: Matrix, V: Matrix, stopped: () => boolean): void {
    const { size: n, variables, start, value } = this.lmi;
    const widest = this.pivots.reduce((most, pivots) => Math.max(most, pivots.length), 0);
    const [left, right] = [new Float64Array(2 * n * widest), new Float64Array(2 * n * widest)];
    for (let l = 0; l < variables.length; l++) {
      if (l % 64 === 63 && stopped()) return;
      const rank = 2 * this.pivots[l].length;
      this.factorize(l, V.data, left, right);
      const remaining = value.length - start[l];
      if (remaining * (rank - 1) <= n * n * (1 + rank / 8) + 500) this.addFromFactors(M, l, left, right, rank);
      else {
        const [P, Q] = [left, right].map((data) => new Matrix(rank, n, data.subarray(0, rank * n)));
        this.addFromProduct(M, l, P.tmul(Q).data);
      }
    }
  }

  /** Fills the rank × n factors of V Fₗ V = left' · right. */
  private factorize(l: number, V: Float64Array, left: Float64Array, right: Float64Array): void {
    const { size: n, start } = this.lmi;
    const pivots = this.pivots[l];
    const rank = 2 * pivots.length;
    left.fill(0, 0, rank * n);
    for (let e = start[l]; e < start[l + 1]; e++) {
      const [factor, column, slot] = [this.weight[e] / 2, this.other[e] * n, 2 * this.slot[e]];
      for (let i = 0; i < n; i++) left[slot + i * rank] += factor * V[column + i];
    }
    for (let a = 0; a < pivots.length; a++) {
      for (let i = 0, at = 2 * a; i < n; i++, at += rank) {
        right[at + 1] = left[at];
        right[at] = left[at + 1] = V[pivots[a] * n + i];
      }
    }
  }

  private addFromFactors(M: Matrix, l: number, left: Float64Array, right: Float64Array, rank: number): void {
    const { variables, start, row, col } = this.lmi;
    const { weight } = this;
    const column = variables[l] * M.rows;
    for (let k = l; k < variables.length; k++) {
      let sum = 0;
      for (let e = start[k]; e < start[k + 1]; e++) {
        const i = row[e] * rank;
        const j = col[e] * rank;
        let entry = 0;
        for (let a = 0; a < rank; a++) entry += left[i + a] * right[j + a];
        sum += weight[e] * entry;
      }
      M.data[variables[k] + column] += sum;
    }
  }

  private addFromProduct(M: Matrix, l: number, product: Float64Array): void {
    const { variables, start } = this.lmi;
    const { weight, position } = this;
    const column = variables[l] * M.rows;
    for (let k = l; k < variables.length; k++) {
      let sum = 0;
      for (let e = start[k], end = start[k + 1]; e < end; e++) sum += weight[e] * product[position[e]];
      M.data[variables[k] + column] += sum;
    }
  }
}

/** Adds the Σ ⟨Fₖ, V Fₗ V⟩ over the blocks, each with its own V, to the symmetric H in place, and returns it. */
export function normalMatrix(
  H: Matrix,
  blocks: readonly SchurComplement[],
  V: readonly Matrix[],
  stopped: () => boolean,
): Matrix {
  blocks.forEach((block, b) => block.addTo(H, V[b], stopped));
  const { rows: m, data } = H;
  for (let j = 0; j < m; j++) for (let i = j + 1; i < m; i++) data[j + i * m] = data[i + j * m];
  return H;
}
