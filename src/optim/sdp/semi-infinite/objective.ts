import { cholesky } from "../../../linalg/cholesky";
import { Matrix } from "../../../linalg/matrix";
import { symmetricFunction } from "../../../linalg/symmetric-eigen";
import type { ExtendedProblem, SmoothObjective } from "../method";
import { objectiveAt } from "../problem";

export function objectiveOf(problem: ExtendedProblem): SmoothObjective {
  const { c, H = Matrix.zeros(c.rows), smooth } = problem;
  const value = (x: Matrix): number => objectiveAt(problem, x);
  return smooth ?? { value, expand: (x) => ({ value: value(x), gradient: c.add(H.mul(x)), hessian: H }) };
}

/** B with its negative eigenvalues lifted to 1, as in the paper's experiments. */
export function convexified(B: Matrix): Matrix {
  const rounding = 1e-13 * B.maxAbs();
  return rounding === 0 || cholesky(B.shift(rounding))
    ? B
    : symmetricFunction(B, (value) => (value < -rounding ? 1 : Math.max(value, 0)));
}
