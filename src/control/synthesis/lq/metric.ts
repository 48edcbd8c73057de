import type { Matrix } from "../../../linalg/matrix";
import { symmetricFunction } from "../../../linalg/symmetric-eigen";
import type { QuadraticModel } from "../../../optim/smooth/steihaug";
import type { LqTerms } from "./cost";

/** A quadratic model of J in coordinates of its own, with the way back to a change of the gain. */
export interface GainModel extends QuadraticModel {
  toGain(step: Matrix): Matrix;
}

export function euclideanModel(terms: LqTerms): GainModel {
  return { gradient: terms.gradient, hessian: (D) => terms.hessian(D), toGain: (D) => D };
}

/** The stopping test and the step both need the model of each iterate. */
const naturalModels = new WeakMap<LqTerms, GainModel>();

/**
 * Coordinates in which the Hessian's leading term, 2 (R + B'SB) D (C P C'), is the identity. They do not depend on
 * the units of u and y, and steepest descent in them is the step of Levine and Athans.
 */
export function naturalModel(terms: LqTerms): GainModel {
  const model = naturalModels.get(terms) ?? precondition(terms);
  naturalModels.set(terms, model);
  return model;
}

function precondition(terms: LqTerms): GainModel {
  const left = inverseRoot(terms.inputWeight.scale(2));
  const right = inverseRoot(terms.outputCovariance);
  const toGain = (X: Matrix): Matrix => left.mul(X).mult(right);
  const fromGradient = (G: Matrix): Matrix => left.tmul(G).mul(right);
  return { gradient: fromGradient(terms.gradient), hessian: (X) => fromGradient(terms.hessian(toGain(X))), toGain };
}

/** −(R + B'SB)⁻¹ N P C' (C P C')⁻¹. */
export function levineAthansDirection(terms: LqTerms): Matrix {
  const model = naturalModel(terms);
  return model.toGain(model.gradient).scale(-1);
}

/** The share of J that one natural gradient step promises to remove: a measure of stationarity without units. */
export function relativeDecrement(terms: LqTerms): number {
  return naturalModel(terms).gradient.norm() ** 2 / (terms.loop.cost || 1);
}

/** W with W' M W a projector, for a semidefinite M. Directions lost in rounding, as of redundant sensors, drop out. */
function inverseRoot(M: Matrix): Matrix {
  const unit = Array.from({ length: M.rows }, (_, i) => (M.get(i, i) > 0 ? 1 / Math.sqrt(M.get(i, i)) : 0));
  const correlation = M.symmetric().map((m, i, j) => m * unit[i] * unit[j]);
  return symmetricFunction(correlation, (value) => (value > 1e-14 ? 1 / Math.sqrt(value) : 0)).map(
    (w, i) => w * unit[i],
  );
}
