import { eigenvalues } from "../../../linalg/eigen";
import type { Matrix } from "../../../linalg/matrix";
import type { Sample } from "../../../optim/nonsmooth/problem";
import { type GoalDefinition, matrixMeasure, type Request } from "./goal";
import { type PoleScore, worstPole } from "./worst-pole";

const realPart: PoleScore = { value: (pole) => pole.re, sensitivity: () => ({ re: 1, im: 0 }) };

const modulus: PoleScore = {
  value: ({ re, im }) => Math.hypot(re, im),
  sensitivity: ({ re, im }) => {
    const length = Math.hypot(re, im) || 1;
    return { re: re / length, im: -im / length };
  },
};

/** The spectral abscissa of A, or in discrete time its spectral radius. */
export function outermostPole(A: Matrix, Ts: number, request: Request): Sample {
  return worstPole(A, eigenvalues(A), Ts > 0 ? modulus : realPart, request);
}

export const abscissaGoal: GoalDefinition<unknown> = {
  needsStability: false,
  locatesPole: true,
  measure: (_, plant) => matrixMeasure(plant, (A, request) => outermostPole(A, plant.Ts, request)),
};
