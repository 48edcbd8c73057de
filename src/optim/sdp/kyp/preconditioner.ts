import { NumericalError } from "../../../linalg/errors";
import { type Lu, lu } from "../../../linalg/lu";
import { LyapunovSolver } from "../../../linalg/lyapunov";
import { Matrix } from "../../../linalg/matrix";
import { backward, forward, type KypConstraint, type Primal } from "./problem";
import type { Parts } from "./sqmr";

/**
 * Solves the Newton equations exactly for the case that all constraints equal their mean and each scaling matrix is
 * a multiple of the identity: equations (37)-(39) of the paper. They are projected on the null space of the mean 𝓕*,
 * which has one basis matrix for each entry of the last m columns of Z. What remains is small, and is factored once.
 *
 * The constructor throws a `NumericalError` if the Lyapunov operator of the mean A is singular.
 */
export class Preconditioner {
  private readonly mean: KypConstraint;
  private readonly lyapunov: LyapunovSolver;
  /** The basis matrices, one in each column. */
  private readonly basis: Matrix;
  private readonly reduced: Lu;

  constructor(constraints: readonly KypConstraint[]) {
    const average = (part: (constraint: KypConstraint) => Matrix): Matrix =>
      constraints
        .map(part)
        .reduce((a, b) => a.add(b))
        .scale(1 / constraints.length);
    const M = constraints[0].M.map((_, k) => average((constraint) => constraint.M[k]));
    this.mean = { AB: average(({ AB }) => AB), M0: constraints[0].M0, M };
    const { rows: n, cols: size } = this.mean.AB;
    this.lyapunov = new LyapunovSolver(this.mean.AB.block(0, 0, n, n), false);
    this.lyapunov.solve(Matrix.identity(n));

    const members: Matrix[] = [];
    for (let j = n; j < size; j++) {
      for (let i = 0; i <= j; i++) {
        const Z = Matrix.build(size, size, (p, q) => Number((p === i && q === j) || (p === j && q === i)));
        if (i < n) Z.setBlock(0, 0, this.lyapunov.solve(backward([this.mean], [Z]).P));
        members.push(Z.scale(1 / Z.norm()));
      }
    }
    this.basis = columnsOf(members, size);
    const coupling = this.basis.tmul(columnsOf(M, size));
    this.reduced = lu(
      Matrix.blocks([
        [this.basis.tmul(this.basis), coupling],
        [coupling.T, Matrix.zeros(M.length)],
      ]),
    );
    if (this.reduced.singular) throw new NumericalError("singular-matrix", "The mean constraint does not determine x.");
  }

  /** The parts are one matrix for each constraint, then P and x. Each scaling matrix is taken as wᵢ I. */
  solve(parts: Parts, w: readonly number[]): Parts {
    const { mean, basis, lyapunov } = this;
    const { rows: n, cols: size } = mean.AB;
    const [D2, D3] = parts.slice(-2);
    const D1 = w.reduce((sum, weight, i) => sum.add(parts[i], 1 / weight ** 2), Matrix.zeros(size));

    const particular = Matrix.zeros(size);
    particular.setBlock(0, 0, lyapunov.solve(D2.scale(-1)));
    const rest = D1.sub(particular);
    const reduced = this.reduced.solve(
      Matrix.vcat(
        basis.tmul(columnsOf([rest], size)),
        D3.map((value, k) => value - mean.M[k].dot(particular)),
      ),
    );
    const x = reduced.block(basis.cols, 0, D3.rows, 1);
    const inNullSpace = new Matrix(size, size, basis.mul(reduced.block(0, 0, basis.cols, 1)).data);
    const ofP = mean.M.reduce((sum, term, k) => sum.add(term, -x.data[k]), rest.sub(inNullSpace));
    const P = lyapunov.solveAdjoint(ofP.block(0, 0, n, n).scale(-1)).symmetric();

    const total = w.reduce((sum, weight) => sum + 1 / weight ** 2, 0);
    const step: Primal = { P: P.scale(1 / total), x: x.scale(1 / total) };
    const image = forward(mean, step);
    return [...w.map((weight, i) => parts[i].sub(image).scale(1 / weight ** 2)), step.P, step.x];
  }
}

function columnsOf(matrices: readonly Matrix[], size: number): Matrix {
  const columns = new Matrix(size * size, matrices.length);
  matrices.forEach((matrix, k) => columns.data.set(matrix.data, k * size * size));
  return columns;
}
