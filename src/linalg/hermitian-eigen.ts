import type { ComplexMatrix } from "./complex";
import { putComplexSquare, reserveComplex, takeComplex } from "./kernels/interleaved";
import { requireConverged, takeValues } from "./kernels/results";
import { ABSENT } from "./kernels/signatures";
import { emptyWorkspace } from "./kernels/workspace";

/** The eigenvalues of (A + A*) / 2, ascending, and orthonormal eigenvectors. */
export function hermitianEigen(A: ComplexMatrix): { values: Float64Array; vectors: ComplexMatrix } {
  const n = A.rows;
  const space = emptyWorkspace();
  const values = space.reserve(n);
  const vectors = reserveComplex(space, n, n);
  requireConverged(space.kernels.hermitianEigen(putComplexSquare(space, A), values, vectors));
  return { values: takeValues(space, values, n), vectors: takeComplex(space, vectors, n) };
}

/** The eigenvalues of (A + A*) / 2, ascending. */
export function hermitianEigenvalues(A: ComplexMatrix): Float64Array {
  const space = emptyWorkspace();
  const values = space.reserve(A.rows);
  requireConverged(space.kernels.hermitianEigen(putComplexSquare(space, A), values, ABSENT));
  return takeValues(space, values, A.rows);
}
