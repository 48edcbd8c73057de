import { requireRows, takeFinite, takeMatrix } from "./kernels/results";
import { emptyWorkspace } from "./kernels/workspace";
import type { Matrix } from "./matrix";

/** A = L L' with a lower triangular L. */
export class Cholesky {
  constructor(readonly L: Matrix) {}

  /** A⁻¹ B */
  solve(B: Matrix): Matrix {
    requireRows(B, this.L.rows);
    const space = emptyWorkspace();
    const factor = space.put(this.L);
    const x = space.put(B);
    space.kernels.solveTriangular(factor, x, true, false, false);
    space.kernels.solveTriangular(factor, x, true, true, false);
    return takeFinite(space, x, B.rows, B.cols);
  }
}

/** Factors the symmetric matrix with the lower triangle of A, or gives undefined if it is not positive definite. */
export function cholesky(A: Matrix): Cholesky | undefined {
  const space = emptyWorkspace();
  const factor = space.putSquare(A);
  return space.kernels.factorCholesky(factor) ? new Cholesky(takeMatrix(space, factor, A.rows)) : undefined;
}
