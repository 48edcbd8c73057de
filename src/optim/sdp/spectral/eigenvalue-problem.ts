import { Matrix } from "../../../linalg/matrix";
import { symmetricEigen } from "../../../linalg/symmetric-eigen";
import { EqualitySpace } from "../equalities";
import { adjoint, Lmi, totalSize } from "../lmi";
import { regularizedCholesky } from "../newton-system";
import { NormalMatrix } from "../normal-matrix";
import { equalitiesOf, type SdpProblem } from "../problem";

/**
 * An SDP in which some z has Σ zₖ Fₖ = I and A z = 0, seen as the unconstrained problem (E) divided by a = c'z:
 * minimise λmax(−F(x)) + c'x / a. Adding λmax · z to any x makes it feasible, and a times this value is its objective.
 */
export class EigenvalueProblem {
  /** All blocks as one. */
  readonly lmi: Lmi;
  readonly a: number;
  /** The steps are T d. They keep the equalities, and change F by orthonormal matrices of trace zero. */
  readonly T: Matrix;
  /** Steps that keep the equalities and do not change F at all. */
  readonly idle: Matrix;
  readonly space: EqualitySpace;

  constructor(
    readonly problem: SdpProblem,
    readonly z: Matrix,
  ) {
    const { c, blocks } = problem;
    const { A } = equalitiesOf(problem);
    this.lmi = joined(blocks);
    this.a = c.dot(z);
    this.space = new EqualitySpace(A);

    const traces = adjoint(blocks, identities(blocks), c.rows);
    const gram = gramMatrix(problem);
    // Equilibrated, so that the sizes of the coefficient matrices do not decide which of them count as dependent.
    const unit = c.map((_, k) => 1 / Math.sqrt(gram.get(k, k) || 1));
    const free = new EqualitySpace(Matrix.vcat(A, traces.T).map((value, _, k) => value * unit.data[k])).N;
    const N = free.map((value, k) => value * unit.data[k]);
    const { values, vectors } = symmetricEigen(N.tmul(gram.mul(N)).symmetric());
    const dependent = values.filter((value) => value <= 1e-14 * Math.max(1, values[values.length - 1])).length;
    const basis = N.mul(vectors);
    this.idle = basis.block(0, 0, c.rows, dependent);
    this.T = basis
      .block(0, dependent, c.rows, N.cols - dependent)
      .map((value, _, j) => value / Math.sqrt(values[dependent + j]));
  }

  /** −F(x). */
  matrix(x: Matrix): Matrix {
    return this.lmi.at(x).scale(-1);
  }

  /** c'x / a. */
  slope(x: Matrix): number {
    return this.problem.c.dot(x) / this.a;
  }

  /** The point that keeps the equalities and has the least Frobenius norm of F(x) without its trace. */
  leastSquares(): Matrix {
    const x = this.space.particular(equalitiesOf(this.problem).b);
    return x.sub(this.T.mul(this.T.tmul(adjoint([this.lmi], [this.lmi.at(x)], x.rows))));
  }

  /** The matrix whose column k is the derivative of −F(x) q by xₖ. */
  derivative(q: Matrix): Matrix {
    const columns = new Matrix(q.rows, this.T.rows);
    this.lmi.forEach((k, i, j, value) => {
      columns.data[i + k * q.rows] -= value * q.data[j];
      if (i !== j) columns.data[j + k * q.rows] -= value * q.data[i];
    });
    return columns;
  }
}

/** The z with Σ zₖ Fₖ = I and A z = 0, if there is one. */
export function identityDirection(problem: SdpProblem): Matrix | undefined {
  const { c, blocks } = problem;
  const N = problem.equalities && new EqualitySpace(problem.equalities.A).N;
  const gram = gramMatrix(problem);
  const factors = regularizedCholesky(N ? N.tmul(gram.mul(N)) : gram);
  let z = c.scale(0);
  for (let refinement = 0; refinement < 6; refinement++) {
    const rest = identities(blocks).map((I, b) => I.sub(blocks[b].linear(z)));
    if (rest.every((block) => block.maxAbs() <= (refinement < 3 ? 1e-15 : 1e-11))) return z;
    const g = adjoint(blocks, rest, c.rows);
    z = z.add(N ? N.mul(factors.solve(N.tmul(g))) : factors.solve(g));
  }
  return undefined;
}

function identities(blocks: readonly Lmi[]): Matrix[] {
  return blocks.map((block) => Matrix.identity(block.size));
}

function gramMatrix({ c, blocks }: SdpProblem): Matrix {
  return new NormalMatrix(blocks, c.rows).addTo(Matrix.zeros(c.rows), identities(blocks), () => false);
}

function joined(blocks: readonly Lmi[]): Lmi {
  const constant = Matrix.zeros(totalSize(blocks));
  return Lmi.build(constant, (add) => {
    let offset = 0;
    for (const block of blocks) {
      constant.setBlock(offset, offset, block.constant);
      block.forEach((k, i, j, value) => add(k, offset + i, offset + j, value));
      offset += block.size;
    }
  });
}
