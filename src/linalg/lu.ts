import { attempt } from "./errors";
import { requireRegular, requireRows, takeFinite, takeMatrix } from "./kernels/results";
import { emptyWorkspace } from "./kernels/workspace";
import { Matrix } from "./matrix";

const MAX_ESTIMATION_STEPS = 5;

/** P A = L U with partial pivoting, for solving with the same square A many times. */
export class Lu {
  /** Whether a pivot is exactly zero, in which case solving throws. `rcond` tells of near singularity. */
  readonly singular: boolean;
  private readonly factors: Matrix;
  private readonly pivots: Matrix;

  constructor(private readonly A: Matrix) {
    const space = emptyWorkspace();
    const factors = space.putSquare(A);
    const pivots = space.reserve(A.rows);
    this.singular = !space.kernels.factorLu(factors, pivots);
    this.factors = takeMatrix(space, factors, A.rows);
    this.pivots = takeMatrix(space, pivots, A.rows, 1);
  }

  /** A⁻¹ B */
  solve(B: Matrix): Matrix {
    return this.substitute(B, false);
  }

  /** A⁻ᵀ B */
  solveTransposed(B: Matrix): Matrix {
    return this.substitute(B, true);
  }

  determinant(): number {
    let product = 1;
    for (let k = 0; k < this.A.rows; k++) product *= this.factors.get(k, k) * (this.pivots.data[k] === k ? 1 : -1);
    return this.singular ? 0 : product;
  }

  /** An estimate of 1 / (‖A‖₁ ‖A⁻¹‖₁): near 1 if A is well conditioned, and below EPSILON if it is as good as singular. */
  rcond(): number {
    if (this.A.rows === 0) return 1;
    return attempt(() => 1 / (this.A.norm1() * this.inverseNorm())) ?? 0;
  }

  /** A lower bound on ‖A⁻¹‖₁ that is rarely far off (Hager's method as in Higham, ACM TOMS 14, 1988). */
  private inverseNorm(): number {
    const n = this.A.rows;
    const alternating = Matrix.build(n, 1, (i) => (i % 2 === 0 ? 1 : -1) * (1 + i / n));
    let y = this.solve(Matrix.build(n, 1, () => 1 / n));
    for (let step = 0; step < MAX_ESTIMATION_STEPS; step++) {
      const slope = this.solveTransposed(y.map((value) => (value < 0 ? -1 : 1))).map(Math.abs);
      const steepest = slope.data.indexOf(slope.maxAbs());
      const next = this.solve(Matrix.build(n, 1, (i) => (i === steepest ? 1 : 0)));
      if (next.norm1() <= y.norm1()) break;
      y = next;
    }
    return Math.max(y.norm1(), this.solve(alternating).norm1() / alternating.norm1());
  }

  private substitute(B: Matrix, transposed: boolean): Matrix {
    requireRows(B, this.A.rows);
    requireRegular(!this.singular);
    const space = emptyWorkspace();
    const x = space.put(B);
    space.kernels.solveLu(space.put(this.factors), space.put(this.pivots), x, transposed);
    return takeFinite(space, x, B.rows, B.cols);
  }
}

export function lu(A: Matrix): Lu {
  return new Lu(A);
}

/** A⁻¹ B for a square A. Throws if a pivot is exactly zero or the result is not finite. */
export function solve(A: Matrix, B: Matrix): Matrix {
  requireRows(B, A.rows);
  const space = emptyWorkspace();
  const factors = space.putSquare(A);
  const pivots = space.reserve(A.rows);
  const x = space.put(B);
  requireRegular(space.kernels.factorLu(factors, pivots));
  space.kernels.solveLu(factors, pivots, x, false);
  return takeFinite(space, x, B.rows, B.cols);
}

export function inverse(A: Matrix): Matrix {
  return solve(A, Matrix.identity(A.rows));
}
