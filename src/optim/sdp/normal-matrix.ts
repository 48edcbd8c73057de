import { MAX_DENSE_ENTRIES, Matrix } from "../../linalg/matrix";
import { accumulate, type Lmi } from "./lmi";
import { SchurComplement } from "./schur-complement";

/** The matrix of the Σ ⟨Fₖ, V Fₗ V⟩ over the blocks, each with its own V. */
export class NormalMatrix {
  private readonly complements = new Map<number, SchurComplement>();
  /** The scalar inequalities that hold most of the variables, which one matrix product deals with. */
  private readonly dense: number[] = [];
  private readonly rows: Matrix;

  constructor(blocks: readonly Lmi[], variables: number) {
    blocks.forEach((block, b) => {
      const isDense = block.size === 1 && 3 * block.variables.length >= variables;
      if (isDense && (this.dense.length + 1) * variables <= MAX_DENSE_ENTRIES / 2) this.dense.push(b);
      else this.complements.set(b, new SchurComplement(block));
    });
    this.rows = new Matrix(this.dense.length, variables);
    this.dense.forEach((b, row) => blocks[b].forEach((k, _i, _j, value) => this.rows.set(row, k, value)));
  }

  /** Adds it to the symmetric H in place, and returns that. The result is incomplete once `stopped` is true. */
  addTo(H: Matrix, V: readonly Matrix[], stopped: () => boolean): Matrix {
    if (this.dense.length > 0) {
      const weighted = this.rows.scaleRows(this.dense.map((b) => V[b].data[0]));
      accumulate(H, weighted.tmul(weighted));
    }
    this.complements.forEach((complement, b) => complement.addTo(H, V[b], stopped));
    const { rows: m, data } = H;
    for (let j = 0; j < m; j++) for (let i = j + 1; i < m; i++) data[j + i * m] = data[i + j * m];
    return H;
  }
}
