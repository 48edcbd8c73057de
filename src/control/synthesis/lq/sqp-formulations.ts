import type { Matrix } from "../../../linalg/matrix";
import { type LqLoop, LqTerms } from "./cost";

/** One of the two Lyapunov equations of a discrete loop: propagate(X) − X + forcing = 0. */
export interface Stein {
  forcing(loop: LqLoop): Matrix;
  propagate(loop: LqLoop, X: Matrix): Matrix;
  solve(loop: LqLoop, forcing: Matrix): Matrix;
}

const costEquation: Stein = {
  forcing: (loop) => loop.weight,
  propagate: ({ Acl }, X) => Acl.tmul(X).mul(Acl).symmetric(),
  solve: (loop, forcing) => loop.lyapunov.solveAdjoint(forcing),
};

const covarianceEquation: Stein = {
  forcing: (loop) => loop.problem.V,
  propagate: ({ Acl }, X) => Acl.mul(X).mult(Acl).symmetric(),
  solve: (loop, forcing) => loop.lyapunov.solve(forcing),
};

export function residual(equation: Stein, loop: LqLoop, X: Matrix): Matrix {
  return equation.propagate(loop, X).sub(X).add(equation.forcing(loop));
}

/** Minimise ⟨X, multiplier.forcing⟩ over X and F, subject to X solving `constraint`. */
export interface Formulation {
  readonly constraint: Stein;
  readonly multiplier: Stein;
  terms(loop: LqLoop, X: Matrix, U: Matrix): LqTerms;
  /** The change of X that keeps the linearised constraint when F changes by D. */
  tangential(terms: LqTerms, D: Matrix): Matrix;
  /** The gradient of the tangential model, after the normal step; Y solves the multiplier's equation forced by M. */
  modelGradient(terms: LqTerms, normal: Matrix, Y: Matrix): Matrix;
}

/** What adding dS to S and dP to P does to the gradient, to first order. */
function correctedGradient(terms: LqTerms, dS: Matrix, dP: Matrix): Matrix {
  const { B, C } = terms.loop.problem;
  return terms.gradient.add(B.tmul(dS).mul(terms.advancedPCt).add(terms.N.mul(dP).mult(C)), 2);
}

/** The paper's P3, in the cost matrix K, and P4, in the covariance L. */
export const formulations: Readonly<Record<"cost" | "covariance", Formulation>> = {
  cost: {
    constraint: costEquation,
    multiplier: covarianceEquation,
    terms: (loop, K, U) => new LqTerms(loop, K, U),
    tangential: (terms, D) => terms.dS(D),
    modelGradient: (terms, normal, Y) => correctedGradient(terms, normal, Y),
  },
  covariance: {
    constraint: covarianceEquation,
    multiplier: costEquation,
    terms: (loop, L, U) => new LqTerms(loop, U, L),
    tangential: (terms, D) => terms.dP(D),
    modelGradient: (terms, normal, Y) => correctedGradient(terms, Y, normal),
  },
};
