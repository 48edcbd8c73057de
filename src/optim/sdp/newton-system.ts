import { cholesky } from "../../linalg/cholesky";
import { NumericalError } from "../../linalg/errors";
import { EPSILON, Matrix } from "../../linalg/matrix";
import { EqualitySpace } from "./equalities";
import { adjoint } from "./lmi";
import { equalitiesOf, requireDirectStepFits, type SdpProblem } from "./problem";
import type { NtScaling } from "./scaling";
import { normalMatrix, SchurComplement } from "./schur-complement";

/**
 * The right-hand sides of
 *
 *     H dx − A'dy − F*(dZ) = −dual,    A dx = −equality,    dS = F(dx) + slack,    dS + dZ = centring,
 *
 * where the last two equations are in scaled matrices and F is without its constant.
 */
export interface NewtonTarget {
  readonly dual: Matrix;
  readonly equality: Matrix;
  readonly slack: readonly Matrix[];
  readonly centring: readonly Matrix[];
}

/** dS and dZ are scaled. */
export interface NewtonStep {
  readonly dx: Matrix;
  readonly dy: Matrix;
  readonly dS: readonly Matrix[];
  readonly dZ: readonly Matrix[];
}

/** Solves for one target. Refinement goes on until the error in the first equation is `accurate`, or stops falling. */
export type NewtonSolver = (target: NewtonTarget, accurate: (error: Matrix) => boolean) => NewtonStep;

const MAX_REFINEMENTS = 10;

/** The Newton equations of a problem's central path in the Nesterov-Todd scaling, solved by the normal equations. */
export class NewtonSystem {
  readonly space?: EqualitySpace;
  private readonly complements: SchurComplement[];

  constructor(private readonly problem: SdpProblem) {
    const { c, blocks, equalities } = problem;
    requireDirectStepFits(
      c.rows,
      blocks.map((block) => block.size),
    );
    this.complements = blocks.map((block) => new SchurComplement(block));
    if (equalities?.A.rows) this.space = new EqualitySpace(equalities.A);
  }

  /** Undefined if `stopped` turned true on the way. */
  factor(scalings: readonly NtScaling[], stopped: () => boolean): NewtonSolver | undefined {
    const { c, H } = this.problem;
    const metrics = scalings.map((scaling) => scaling.metric);
    const M = normalMatrix(H?.clone() ?? Matrix.zeros(c.rows), this.complements, metrics, stopped);
    if (stopped()) return undefined;
    const N = this.space?.N;
    const solve = regularizedCholesky(N ? N.tmul(M.mul(N)) : M);
    const precondition = N ? (g: Matrix): Matrix => N.mul(solve(N.tmul(g))) : solve;
    return (target, accurate) => this.solve(scalings, precondition, target, accurate);
  }

  /**
   * Conjugate gradients, preconditioned by the factorization. One step suffices until the normal matrix becomes ill
   * conditioned; the later ones apply the operators themselves, and recover the digits that forming it lost.
   */
  private solve(
    scalings: readonly NtScaling[],
    precondition: (g: Matrix) => Matrix,
    target: NewtonTarget,
    accurate: (error: Matrix) => boolean,
  ): NewtonStep {
    const { c, H, blocks } = this.problem;
    const { A } = equalitiesOf(this.problem);
    const forward = (dx: Matrix): Matrix[] => blocks.map((block, b) => scalings[b].scale(block.linear(dx)));
    const backward = (dZ: readonly Matrix[]): Matrix =>
      adjoint(
        blocks,
        dZ.map((block, b) => scalings[b].unscale(block)),
        c.rows,
      );

    let dx = this.space?.particular(target.equality).scale(-1) ?? new Matrix(c.rows, 1);
    let dS = this.space ? forward(dx).map((block, b) => block.add(target.slack[b])) : target.slack;
    let dZ = target.centring.map((block, b) => block.sub(dS[b]));
    let g = backward(dZ).sub(H ? target.dual.add(H.mul(dx)) : target.dual);
    let best: (NewtonStep & { size: number }) | undefined;
    let previous: { p: Matrix; image: Matrix; curvature: number } | undefined;

    for (let refinement = 0; refinement <= MAX_REFINEMENTS; refinement++) {
      let p = precondition(g);
      if (previous) p = p.add(previous.p, -p.dot(previous.image) / previous.curvature);
      const change = forward(p);
      const Hp = H?.mul(p);
      const image = Hp ? backward(change).add(Hp) : backward(change);
      const curvature = change.reduce((sum, block) => sum + block.dot(block), Hp?.dot(p) ?? 0);
      const alpha = refinement > 0 && curvature > 0 ? p.dot(g) / curvature : 1;
      dx = dx.add(p, alpha);
      dS = dS.map((block, b) => block.add(change[b], alpha));
      dZ = dZ.map((block, b) => block.add(change[b], -alpha));
      g = g.add(image, -alpha);
      if (refinement > 0 && curvature > 0) previous = { p, image, curvature };

      const dy = this.space?.multipliers(g).scale(-1) ?? new Matrix(0, 1);
      const error = this.space ? g.add(A.tmul(dy)) : g;
      const size = error.norm();
      if (!best || size < best.size) best = { dx, dy, dS, dZ, size };
      else if (size > 100 * best.size) break;
      if (accurate(error) || curvature === 0) break;
    }
    if (!best || !Number.isFinite(best.size)) throw new NumericalError("not-finite", "The Newton step is not finite.");
    return best;
  }
}

/** Solves with M ⪰ 0, whose diagonal is raised in place by as little as the factorization needs. */
export function regularizedCholesky(M: Matrix): (g: Matrix) => Matrix {
  const diagonal = Float64Array.from({ length: M.rows }, (_, i) => M.get(i, i));
  for (let shift = EPSILON; shift < 1; shift *= 16) {
    diagonal.forEach((value, i) => M.set(i, i, value > 0 ? value * (1 + shift) : 1));
    const factors = cholesky(M);
    if (factors) return (g) => factors.solve(g);
  }
  throw new NumericalError("singular-matrix", "The normal equations cannot be factored.");
}
