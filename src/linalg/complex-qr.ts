import type { ComplexMatrix } from "./complex";
import { putComplex, reserveComplex, takeComplex } from "./kernels/interleaved";
import { emptyWorkspace } from "./kernels/workspace";

/** Householder QR. Q has min(rows, cols) orthonormal columns, or is square if `full`. The diagonal of R is real. */
export function complexQr(
  A: ComplexMatrix,
  { full = false }: { full?: boolean } = {},
): { Q: ComplexMatrix; R: ComplexMatrix } {
  const { rows, cols } = A;
  const inner = full ? rows : Math.min(rows, cols);
  const space = emptyWorkspace();
  const r = putComplex(space, A);
  const q = reserveComplex(space, rows, inner);
  space.kernels.factorComplexQr(r, q);
  return { Q: takeComplex(space, q, rows, inner), R: takeComplex(space, r, rows, cols).block(0, 0, inner, cols) };
}
