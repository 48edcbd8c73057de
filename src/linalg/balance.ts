import { takeMatrix } from "./kernels/results";
import { emptyWorkspace } from "./kernels/workspace";
import type { Matrix } from "./matrix";

export interface Balanced {
  /** D⁻¹ A D */
  A: Matrix;
  /** The diagonal of D: powers of 2, so that scaling makes no rounding error. */
  scale: Float64Array;
}

/** Brings the norm of each row close to that of its column (Parlett and Reinsch, Numer. Math. 13, 1969). */
export function balance(A: Matrix): Balanced {
  const space = emptyWorkspace();
  const balanced = space.putSquare(A);
  const factors = space.reserve(A.rows);
  space.kernels.balance(balanced, factors);
  return { A: takeMatrix(space, balanced, A.rows), scale: space.read(factors, A.rows) };
}
