import { ComplexMatrix } from "../../../linalg/complex";
import { eigenvalues } from "../../../linalg/eigen";
import { OUTSIDE } from "../../../optim/nonsmooth/problem";
import { extentDerivatives, pseudospectralExtent } from "../../robustness/criss-cross";
import { frameOf } from "../../robustness/frame";
import { stabilityRadius } from "../../robustness/stability-radius";
import type { Goal } from "../problem";
import { eigenvalueWork, type GoalDefinition, matrixMeasure, outerGradient } from "./goal";

/** A round solves about three eigenproblems of order 2n, and takes singular values at a few points. */
function roundWork(n: number): number {
  return 3 * eigenvalueWork(2 * n) + 10 * eigenvalueWork(n);
}

/** The ε-pseudospectral abscissa of the closed-loop matrix, or in discrete time its radius. */
export const pseudospectralAbscissaGoal: GoalDefinition<Extract<Goal, { kind: "pseudospectral-abscissa" }>> = {
  needsStability: false,
  locatesPole: true,
  measure: ({ epsilon }, plant) =>
    matrixMeasure(plant, (A, { cutoff, meter }) => {
      const frame = frameOf(plant.Ts);
      meter.work += eigenvalueWork(A.rows);
      if (eigenvalues(A).some((pole) => frame.level(pole) + epsilon > cutoff + 1e-9 * Math.abs(cutoff))) return OUTSIDE;
      const found = pseudospectralExtent(new ComplexMatrix(A), epsilon, frame);
      meter.work += (1 + found.outcome.iterations) * roundWork(A.rows);
      return { value: found.value, gradient: () => extentDerivatives(found, frame).gradient.re };
    }),
};

/** Minus the complex stability radius of the closed-loop matrix. */
export const stabilityRadiusGoal: GoalDefinition<unknown> = {
  needsStability: true,
  measure: (_, plant) =>
    matrixMeasure(plant, (A, { meter }) => {
      const { value, u, v, outcome } = stabilityRadius(new ComplexMatrix(A), frameOf(plant.Ts));
      meter.work += eigenvalueWork(A.rows) + (outcome.iterations * roundWork(A.rows)) / 2;
      return value === 0 ? OUTSIDE : { value: -value, gradient: () => outerGradient(u, v).scale(-1) };
    }),
};
