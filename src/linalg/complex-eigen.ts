import type { Complex, ComplexMatrix } from "./complex";
import type { Eigen } from "./eigen";
import { putComplexSquare, reserveComplex, takeComplex, takeDiagonal } from "./kernels/interleaved";
import { requireConverged } from "./kernels/results";
import { ABSENT } from "./kernels/signatures";
import { emptyWorkspace } from "./kernels/workspace";

/** The eigenvalues of a square matrix, by balancing and the QR algorithm. They are not sorted. */
export function complexEigenvalues(A: ComplexMatrix): Complex[] {
  const space = emptyWorkspace();
  const t = putComplexSquare(space, A);
  requireConverged(space.kernels.complexSchur(t, ABSENT, space.reserve(A.rows)));
  return takeDiagonal(space, t, A.rows);
}

/** Eigenvalues with their vectors. Those of a defective eigenvalue are nearly parallel. */
export function complexEigen(A: ComplexMatrix, options: { left: true }): Required<Eigen>;
export function complexEigen(A: ComplexMatrix, options?: { left?: boolean }): Eigen;
export function complexEigen(A: ComplexMatrix, { left = false }: { left?: boolean } = {}): Eigen {
  const n = A.rows;
  const space = emptyWorkspace();
  const t = putComplexSquare(space, A);
  const u = reserveComplex(space, n, n);
  const factors = space.reserve(n);
  requireConverged(space.kernels.complexSchur(t, u, factors));

  const x = reserveComplex(space, n, n);
  const vectors = (onLeft: boolean): ComplexMatrix => {
    space.kernels.complexEigenvectors(t, u, factors, onLeft, x);
    return takeComplex(space, x, n);
  };
  return { values: takeDiagonal(space, t, n), right: vectors(false), left: left ? vectors(true) : undefined };
}
