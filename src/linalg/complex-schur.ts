import type { Complex, ComplexMatrix } from "./complex";
import { putComplexSquare, reserveComplex, takeComplex, takeDiagonal } from "./kernels/interleaved";
import { requireConverged } from "./kernels/results";
import { ABSENT } from "./kernels/signatures";
import { emptyWorkspace } from "./kernels/workspace";

/** A = U T U* with a unitary U and an upper triangular T, whose diagonal is `values`. A is not balanced. */
export function complexSchur(A: ComplexMatrix): { T: ComplexMatrix; U: ComplexMatrix; values: Complex[] } {
  const n = A.rows;
  const space = emptyWorkspace();
  const t = putComplexSquare(space, A);
  const u = reserveComplex(space, n, n);
  requireConverged(space.kernels.complexSchur(t, u, ABSENT));
  return { T: takeComplex(space, t, n), U: takeComplex(space, u, n), values: takeDiagonal(space, t, n) };
}
