/** Two ways to the Newton direction of a KYP problem: by SQMR in operator form, and by the normal equations. */
import { cholesky } from "../../../linalg/cholesky";
import { congruence } from "../../../linalg/congruence";
import { Matrix } from "../../../linalg/matrix";
import { solveTriangular } from "../../../linalg/triangular";
import { NewtonSystem } from "../newton-system";
import type { NtScaling } from "../scaling";
import type { Preconditioner } from "./preconditioner";
import { asSdp, backward, forward, type KypProblem, pack, type Primal, primalNorm, unpack } from "./problem";
import { type Parts, sqmr } from "./sqmr";

/** Equations (23)-(25) at one iterate. */
export interface Linearization {
  readonly S: readonly Matrix[];
  readonly scalings: readonly NtScaling[];
  /** 𝒜(P, x) + M₀ − S. */
  readonly primal: readonly Matrix[];
  /** (C, c) − 𝒜*(Z). */
  readonly dual: Primal;
  /** σ ν. */
  readonly target: number;
  /** The error that the step may leave in the dual equation. */
  readonly allowed: number;
}

export interface Direction extends Primal {
  readonly Z: readonly Matrix[];
}

/** The augmented equations (30)-(32): their operator and their right-hand side. */
export function augmentedSystem(
  { constraints }: KypProblem,
  { S, scalings, primal, dual, target }: Omit<Linearization, "allowed">,
): { operator: (z: Parts) => Parts; rightSide: Parts; weights: number[] } {
  // With R = G⁻¹ = S G' Λ⁻¹, the scaling point is R R', and σνZ⁻¹ − S is the centring term scaled back by R.
  const R = scalings.map(({ G, lambda }, i) => S[i].mult(G).map((value, _, j) => value / lambda[j]));
  const W = R.map((factor) => factor.mult(factor));
  const operator = (z: Parts): Parts => {
    const [P, x] = z.slice(-2);
    const pull = backward(constraints, z);
    return [
      ...constraints.map((constraint, i) => congruence(W[i], z[i]).add(forward(constraint, { P, x }))),
      pull.P,
      pull.x,
    ];
  };
  const D1 = R.map((factor, i) => factor.mul(scalings[i].centring(target)).mult(factor).symmetric().sub(primal[i]));
  return { operator, rightSide: [...D1, dual.P, dual.x], weights: W.map((point) => point.trace() / point.rows) };
}

/** No direction if SQMR reaches its limit first. */
export function iterativeDirection(
  problem: KypProblem,
  preconditioner: Preconditioner,
  at: Linearization,
  limit: number,
  stopped: () => boolean,
): { direction?: Direction; iterations: number } {
  const { operator, rightSide, weights } = augmentedSystem(problem, at);
  const whitening = at.S.flatMap((S) => {
    const L = cholesky(S)?.L;
    return L ? [solveTriangular(L, Matrix.identity(S.rows), { lower: true })] : [];
  });
  const accepts = (residual: Parts): boolean => {
    const [P, x] = residual.slice(-2);
    return (
      primalNorm({ P, x }) <= at.allowed &&
      Math.hypot(...whitening.map((K, i) => congruence(K, residual[i]).norm())) <= 0.1
    );
  };
  const precondition = (r: Parts): Parts => preconditioner.solve(r, weights);
  const { solution, iterations, converged } = sqmr(operator, precondition, rightSide, accepts, limit, stopped);
  const [P, x] = solution.slice(-2);
  return { direction: converged ? { P, x, Z: solution.slice(0, -2) } : undefined, iterations };
}

/** Each call costs n⁶. It gives nothing if it is stopped. */
export function directSolver(
  problem: KypProblem,
  stopped: () => boolean,
): (at: Linearization) => Direction | undefined {
  const system = new NewtonSystem(asSdp(problem));
  return ({ scalings, primal, dual, target, allowed }) => {
    const step = system.factor(
      scalings,
      0,
      stopped,
    )?.(
      {
        share: 1,
        dual: pack(dual, 2),
        equality: new Matrix(0, 1),
        slack: primal.map((block, i) => scalings[i].scale(block)),
        centring: scalings.map((scaling) => scaling.centring(target)),
      },
      (error) => error.norm() <= 1e-3 * allowed,
    );
    return step && { ...unpack(step.dx, problem.C.rows), Z: step.dZ.map((block, i) => scalings[i].unscale(block)) };
  };
}
