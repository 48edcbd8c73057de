import { Matrix } from "../../../linalg/matrix";
import { OUTSIDE } from "../../../optim/nonsmooth/problem";
import { LqLoop, type LqProblem } from "../lq/cost";
import type { Goal } from "../problem";
import { eigenvalueWork, type GoalDefinition, type Measure } from "./goal";
import { stabilityTest } from "./margin";

export function lqMeasure(problem: LqProblem): Measure {
  const isStable = stabilityTest(problem);
  const work = eigenvalueWork(problem.A.rows);
  return (F, { meter }) => {
    meter.work += 2.5 * work;
    const loop = LqLoop.at(problem, F);
    if (loop === undefined || !isStable(loop.Acl, loop.lyapunov.values)) return OUTSIDE;
    return {
      value: loop.cost,
      gradient: () => {
        meter.work += work;
        return loop.terms.gradient;
      },
    };
  };
}

/** The controller's states start at rest and cost nothing. */
export const lqGoal: GoalDefinition<Extract<Goal, { kind: "lq" }>> = {
  needsStability: true,
  nonnegative: true,
  measure: ({ Q, R, V }, { A, B, C, Ts }, order) => {
    const none = Matrix.zeros(order);
    const { blockDiagonal } = Matrix;
    return lqMeasure({ A, B, C, Ts, Q: blockDiagonal(Q, none), R: blockDiagonal(none, R), V: blockDiagonal(V, none) });
  },
};
