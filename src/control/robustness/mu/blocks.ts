import { type Complex, ComplexMatrix, cmul, polar } from "../../../linalg/complex";
import { InputError } from "../../../linalg/errors";
import { Matrix } from "../../../linalg/matrix";
import type { Random } from "../../../linalg/random";

/** One block on the diagonal of Δ: δ·I with real or complex δ, or a full complex matrix. */
export interface Block {
  readonly kind: "real" | "complex" | "full";
  readonly rows: number;
  readonly cols: number;
  /** Where it lies in Δ. */
  readonly top: number;
  readonly left: number;
  /** Where its parameters start. */
  readonly offset: number;
}

/**
 * The block-diagonal perturbations of norm 1 among which a worst one lies, as a vector of real parameters: δ in
 * [−1, 1] for a real block, the phase of δ for a complex one, and the vectors of p q* / (‖p‖ ‖q‖) for a full one.
 */
export class BlockStructure {
  readonly blocks: readonly Block[];
  /** The size of Δ, which is that of M transposed. */
  readonly rows: number = 0;
  readonly cols: number = 0;
  readonly parameters: number = 0;

  /** @param description One row per block: [−r, 0] real δ·I, [r, 0] complex δ·I, [r, c] full complex r × c. */
  constructor(description: Matrix) {
    const blocks: Block[] = [];
    if (description.cols !== 2 || description.rows === 0)
      throw badBlocks(
        `blocks is ${description.rows} × ${description.cols}, but needs one row of two numbers per block.`,
      );
    for (const [k, [r, c]] of description.toRows().entries()) {
      if (!Number.isInteger(r) || !Number.isInteger(c) || r === 0 || c < 0)
        throw badBlocks(`Row ${k + 1} of blocks, [${r} ${c}], is not a block size.`);
      if (r < 0 && c > 0 && r * c !== -1)
        throw badBlocks(
          `Row ${k + 1} of blocks, [${r} ${c}], is a full real block, which is not supported. A full complex block gives a safe bound.`,
        );
      const kind = r < 0 ? "real" : c === 0 || r * c === 1 ? "complex" : "full";
      const [rows, cols] = [Math.abs(r), c || Math.abs(r)];
      blocks.push({ kind, rows, cols, top: this.rows, left: this.cols, offset: this.parameters });
      this.rows += rows;
      this.cols += cols;
      this.parameters += kind === "full" ? 2 * (rows + cols) : 1;
    }
    this.blocks = blocks;
  }

  get mixed(): boolean {
    return this.blocks.some(({ kind }) => kind === "real");
  }

  requireFits(rows: number, cols: number): void {
    if (rows === this.cols && cols === this.rows) return;
    throw new InputError(
      "blocks-mismatch",
      `These blocks add up to a ${this.rows} × ${this.cols} perturbation, but a ${rows} × ${cols} M needs one of ${cols} × ${rows}.`,
      "blocks",
    );
  }

  perturbation(theta: Matrix): ComplexMatrix {
    const delta = new ComplexMatrix(Matrix.zeros(this.rows, this.cols));
    const put = (i: number, j: number, { re, im }: Complex): void => {
      delta.re.set(i, j, re);
      delta.im.set(i, j, im);
    };
    for (const block of this.blocks) {
      const { kind, rows, cols, top, left, offset } = block;
      if (kind === "full") {
        const [p, q] = factors(block, theta);
        const product = p.mul(q.H).scale(1 / (p.norm() * q.norm()));
        for (let j = 0; j < cols; j++) for (let i = 0; i < rows; i++) put(top + i, left + j, product.get(i, j));
      } else {
        const value = kind === "real" ? { re: theta.data[offset], im: 0 } : polar(1, theta.data[offset]);
        for (let i = 0; i < rows; i++) put(top + i, left + i, value);
      }
    }
    return delta;
  }

  /** The gradient of Re(z* Δ x) in the parameters: the right-hand sides of (3.20), (3.23) and (4.10). */
  gradient(theta: Matrix, z: ComplexMatrix, x: ComplexMatrix): Matrix {
    return this.assemble(z, x, (block, zj, xj) => {
      if (block.kind === "real") return [xj.dot(zj).re];
      if (block.kind === "complex") return [cmul(xj.dot(zj), polar(1, -theta.data[block.offset])).im];
      const [p, q] = factors(block, theta);
      const tangent = (g: ComplexMatrix, at: ComplexMatrix): ComplexMatrix =>
        g.add(at, -at.dot(g).re / at.norm() ** 2).scale(1 / (p.norm() * q.norm()));
      return flat(tangent(zj.scale(xj.dot(q)), p), tangent(xj.scale(zj.dot(p)), q));
    });
  }

  /** The perturbation that maximises Re(z* Δ x), as in (4.11). */
  aligned(z: ComplexMatrix, x: ComplexMatrix): Matrix {
    return this.retract(
      this.assemble(z, x, ({ kind }, zj, xj) => {
        if (kind === "full") return flat(zj, xj);
        const { re, im } = xj.dot(zj);
        return [kind === "real" ? Math.sign(re) || 1 : Math.atan2(im, re)];
      }),
    );
  }

  random(random: Random): Matrix {
    return this.retract(random.normalMatrix(this.parameters, 1).scale(2));
  }

  /** Clips each real δ and gives each p and q unit length. */
  retract(theta: Matrix): Matrix {
    const result = theta.clone();
    for (const { kind, rows, cols, offset } of this.blocks) {
      if (kind === "real") result.data[offset] = Math.max(-1, Math.min(1, theta.data[offset]));
      if (kind !== "full") continue;
      for (const [start, length] of [
        [offset, 2 * rows],
        [offset + 2 * rows, 2 * cols],
      ]) {
        const part = theta.block(start, 0, length, 1);
        result.setBlock(start, 0, part.norm() > 0 ? part.scale(1 / part.norm()) : part.shift(1));
      }
    }
    return result;
  }

  /** The parameters of exp(i · angle) Δ, for a structure without real blocks. */
  turned(theta: Matrix, angle: number): Matrix {
    return Matrix.column(
      this.blocks.flatMap((block) => {
        if (block.kind !== "full") return [theta.data[block.offset] + angle];
        const [p, q] = factors(block, theta);
        return flat(p.scale(polar(1, angle)), q);
      }),
    );
  }

  private assemble(
    z: ComplexMatrix,
    x: ComplexMatrix,
    part: (block: Block, z: ComplexMatrix, x: ComplexMatrix) => number[],
  ): Matrix {
    return Matrix.column(
      this.blocks.flatMap((block) =>
        part(block, z.block(block.top, 0, block.rows, 1), x.block(block.left, 0, block.cols, 1)),
      ),
    );
  }
}

function factors({ rows, cols, offset }: Block, theta: Matrix): [ComplexMatrix, ComplexMatrix] {
  const vector = (start: number, length: number): ComplexMatrix =>
    new ComplexMatrix(theta.block(start, 0, length, 1), theta.block(start + length, 0, length, 1));
  return [vector(offset, rows), vector(offset + 2 * rows, cols)];
}

function flat(p: ComplexMatrix, q: ComplexMatrix): number[] {
  return [...p.re.data, ...p.im.data, ...q.re.data, ...q.im.data];
}

function badBlocks(cause: string): InputError {
  return new InputError(
    "bad-blocks",
    `${cause} Write [-r 0] for a real scalar repeated r times, [r 0] for a complex one, and [r c] for a full complex block.`,
    "blocks",
  );
}
