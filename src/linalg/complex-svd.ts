import type { ComplexMatrix } from "./complex";
import { requireFinite } from "./errors";
import { putComplex, reserveComplex, takeComplex } from "./kernels/interleaved";
import { requireConverged, takeValues } from "./kernels/results";
import { ABSENT } from "./kernels/signatures";
import { emptyWorkspace } from "./kernels/workspace";

/** A = U diag(S) V*. */
export interface ComplexSvd {
  U: ComplexMatrix;
  /** Descending; min(rows, cols) of them. */
  S: Float64Array;
  V: ComplexMatrix;
}

/** U and V have a column per value, or are square if `full`. */
export function complexSvd(A: ComplexMatrix, { full = false }: { full?: boolean } = {}): ComplexSvd {
  const { rows, cols } = A;
  const count = Math.min(rows, cols);
  const leftCount = full ? rows : count;
  const rightCount = full ? cols : count;
  const space = emptyWorkspace();
  const values = space.reserve(count);
  const u = reserveComplex(space, rows, leftCount);
  const v = reserveComplex(space, cols, rightCount);
  requireConverged(space.kernels.complexSvd(putComplex(space, A), values, u, v));
  return {
    U: takeComplex(space, u, rows, leftCount),
    S: takeValues(space, values, count),
    V: takeComplex(space, v, cols, rightCount),
  };
}

/** Descending. */
export function complexSingularValues(A: ComplexMatrix): Float64Array {
  const count = Math.min(A.rows, A.cols);
  const space = emptyWorkspace();
  const values = space.reserve(count);
  requireConverged(space.kernels.complexSvd(putComplex(space, A), values, ABSENT, ABSENT));
  return takeValues(space, values, count);
}

/** The largest singular value (0 for an empty matrix) and unit columns with M v = value · u. Faster than an SVD. */
export function largestSingular(M: ComplexMatrix): { value: number; u: ComplexMatrix; v: ComplexMatrix } {
  const space = emptyWorkspace();
  const u = reserveComplex(space, M.rows);
  const v = reserveComplex(space, M.cols);
  const value = space.kernels.largestSingular(putComplex(space, M), u, v);
  requireFinite(value);
  return { value, u: takeComplex(space, u, M.rows, 1), v: takeComplex(space, v, M.cols, 1) };
}
