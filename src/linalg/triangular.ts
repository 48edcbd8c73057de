import { requireRegular, requireRows, takeFinite } from "./kernels/results";
import { emptyWorkspace } from "./kernels/workspace";
import type { Matrix } from "./matrix";

export interface TriangularOptions {
  lower?: boolean;
  transposed?: boolean;
}

/** T⁻¹ B, or T⁻ᵀ B if `transposed`. Only the upper triangle of T is used, or the lower one if `lower`. */
export function solveTriangular(
  T: Matrix,
  B: Matrix,
  { lower = false, transposed = false }: TriangularOptions = {},
): Matrix {
  requireRows(B, T.rows);
  for (let k = 0; k < T.rows; k++) requireRegular(T.get(k, k) !== 0);
  const space = emptyWorkspace();
  const x = space.put(B);
  space.kernels.solveTriangular(space.putSquare(T), x, lower, transposed, false);
  return takeFinite(space, x, B.rows, B.cols);
}
