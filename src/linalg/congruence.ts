import { takeMatrix } from "./kernels/results";
import { emptyWorkspace } from "./kernels/workspace";
import { type Matrix, requireDenseFits } from "./matrix";

/** G X G', or G' X G if `transposed`, for a symmetric X. One triangle is computed, so the result is exactly symmetric. */
export function congruence(G: Matrix, X: Matrix, { transposed = false }: { transposed?: boolean } = {}): Matrix {
  const n = transposed ? G.cols : G.rows;
  const inner = transposed ? G.rows : G.cols;
  if (X.rows !== inner || X.cols !== inner) throw new RangeError("Inner sizes differ.");
  requireDenseFits(n, n);
  const space = emptyWorkspace();
  return takeMatrix(space, space.kernels.congruence(space.put(G), space.put(X), transposed), n);
}
