import { LyapunovSolver } from "../../linalg/lyapunov";
import { isStable } from "../systems/stability";
import type { StateSpace } from "../systems/types";

/** The H2 norm. It is Infinity if A is not stable or, in continuous time only, if D is not zero. */
export function h2Norm({ A, B, C, D, Ts }: StateSpace): number {
  if (Ts === 0 && D.maxAbs() > 0) return Infinity;
  const lyapunov = new LyapunovSolver(A, Ts > 0);
  if (!isStable(A, Ts, lyapunov.values)) return Infinity;
  const gramian = lyapunov.solve(B.mult(B));
  return Math.sqrt(Math.max(0, C.mul(gramian).dot(C)) + D.dot(D));
}
