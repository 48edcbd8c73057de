import type { Cholesky } from "../../linalg/cholesky";
import type { Matrix } from "../../linalg/matrix";
import { blockDot } from "../sdp/lmi";
import { backtrack } from "../smooth/line-search";
import { interiorProblem } from "./derived-problems";
import {
  addBlocks,
  addCurvature,
  blockNorm,
  decreases,
  DiagonalShift,
  factorBlocks,
  inverseOf,
  stepToBoundary,
  TangentSpace,
} from "./newton";
import { leastEigenvalue, Point } from "./point";
import type { Ending, Multipliers, NsdpMethod } from "./problem";
import { defineMethod, type Run } from "./run";

const TO_BOUNDARY = 0.95;
const MAX_INNER_STEPS = 200;
const SMALLEST_MU = 1e-16;

/** X(x) ≻ 0 and Z ≻ 0. */
interface State extends Multipliers {
  readonly point: Point;
  readonly factorsX: readonly Cholesky[];
  readonly factorsZ: readonly Cholesky[];
}

type Observer = (state: State, step: number, mu: number) => Ending | undefined;

/**
 * The primal-dual interior-point method of Yamashita, Yabe and Harada (Mathematical Programming 135, 2012), as
 * Algorithms 5.1 and 5.2 of Yamashita and Yabe (2015): Newton steps on the barrier KKT conditions in the HRVW/KSH/M
 * direction, with a line search on a primal-dual merit function.
 *
 * Every iterate meets the inequalities strictly. If the start does not, a first phase looks for a point that does.
 */
export const primalDualInterior: NsdpMethod = defineMethod(
  "primal-dual-interior",
  "An interior-point method with a line search, for BMIs. Every iterate meets the inequalities strictly.",
  1000,
  (run, start) => {
    const interior = leastEigenvalue(start.X) > 0 ? start : findInterior(run, start);
    const path = typeof interior === "string" ? undefined : BarrierPath.from(interior, 1);
    if (!path) return typeof interior === "string" ? interior : "no-interior-point";
    for (let mu = 1; mu > SMALLEST_MU; mu /= 10) {
      const ending = path.centre(mu, mu, (state, step) => run.record(state.point, state, { step, columns: { mu } }));
      if (ending) return ending;
    }
    return "stalled";
  },
);

/** Minimises t subject to X + tI ≻ 0, by the same method, until t is negative. */
function findInterior(run: Run, start: Point): Point | Ending {
  const depth = 1 - leastEigenvalue(start.X);
  const lifted = interiorProblem(start, depth);
  const path = BarrierPath.from(lifted, depth);
  let point = start;
  const observe: Observer = (state, step, mu) => {
    point = Point.start(start.problem, state.point.x.block(0, 0, start.x.rows, 1));
    const ending = run.record(point, point.zeroMultipliers, { step, phase: "interior point", columns: { mu } });
    return leastEigenvalue(point.X) > 0.1 * mu ? "kkt" : ending;
  };
  for (let mu = depth; path && mu > 1e-9 * depth; mu /= 10) {
    const ending = path.centre(mu, mu / depth, observe);
    if (ending === "limit" || ending === "cancelled") return ending;
    if (leastEigenvalue(point.X) > 0) return point;
    if (ending) break;
  }
  return "no-interior-point";
}

/** Algorithm 5.2, with what it keeps from one value of μ to the next. */
export class BarrierPath {
  private rho = 1;
  private readonly shift = new DiagonalShift();

  private constructor(public state: State) {}

  /** Starts with y = 0 and Z = μX⁻¹. Undefined unless X ≻ 0. */
  static from(point: Point, mu: number): BarrierPath | undefined {
    const Z = factorBlocks(point.X)?.map((factor) => inverseOf(factor).scale(mu));
    const state = Z && stateAt(point, point.zeroMultipliers.y, Z);
    return state && new BarrierPath(state);
  }

  /** Steps until the barrier KKT conditions hold to this tolerance, in which case there is no ending. */
  centre(mu: number, tolerance: number, observe: Observer): Ending | undefined {
    for (let k = 0; barrierResidual(this.state, mu) > tolerance; k++) {
      const found = k < MAX_INNER_STEPS ? this.step(mu) : undefined;
      if (!found) return "stalled";
      this.state = found.value;
      const ending = observe(found.value, found.step, mu);
      if (ending) return ending;
    }
    return undefined;
  }

  private step(mu: number): { step: number; value: State } | undefined {
    const { state } = this;
    const { point, Z } = state;
    const inverseX = state.factorsX.map(inverseOf);
    const response = (dX: Matrix, b: number): Matrix => inverseX[b].mul(dX).mul(Z[b]).symmetric();
    const target = inverseX.map((block) => block.scale(mu));
    const gradient = point.lagrangianGradient({ y: point.zeroMultipliers.y, Z: target });

    const M = addCurvature(point.hessian(state), point.blocks, response);
    const tangent = new TangentSpace(point.jacobian);
    const { N } = tangent;
    const factors = this.shift.factor(N.tmul(M.mul(N)));
    const normal = tangent.normalStep(point.g);
    const dx = normal.sub(N.mul(factors.solve(N.tmul(gradient.add(M.mul(normal))))));
    const y = tangent.multipliers(M.mul(dx).add(dx, this.shift.amount).add(gradient));
    const dX = point.blocks.map((block) => block.linear(dx));
    const dZ = target.map((block, b) => block.sub(Z[b]).sub(response(dX[b], b)));

    // The slope of the merit function, (5.15). ρ must also outweigh negative curvature across the equations.
    const inverseZ = state.factorsZ.map(inverseOf);
    const gain = point.g.norm1() - point.g.add(point.jacobian.mul(dx)).norm1();
    if (this.rho <= y.maxAbs()) this.rho = 1.5 * y.maxAbs();
    if (gain > 0 && this.rho * gain < gradient.dot(dx)) this.rho = (1.5 * gradient.dot(dx)) / gain;
    const slope =
      gradient.dot(dx) -
      this.rho * gain +
      blockDot(dX, addBlocks(Z, target, -1)) +
      blockDot(dZ, addBlocks(point.X, inverseZ, -mu));

    const affine = (blocks: readonly Matrix[]): Matrix[] => blocks.filter((_, b) => point.problem.affine[b]);
    const boundary = Math.min(stepToBoundary(affine(point.X), affine(dX)), stepToBoundary(Z, dZ));
    const before = this.merit(state, mu);
    return backtrack(
      (length) => {
        const trial = stateAt(point.moved(dx, length), y, addBlocks(Z, dZ, length));
        return trial && decreases(this.merit(trial, mu), before, length * slope) && trial.point.smooth
          ? trial
          : undefined;
      },
      { initial: Math.min(1, TO_BOUNDARY * boundary), maxSteps: 40 },
    );
  }

  /** (5.12), with ν = 1. */
  private merit({ point, Z, factorsX, factorsZ }: State, mu: number): number {
    const barrier = 2 * logDeterminant(factorsX) + logDeterminant(factorsZ);
    return point.f + this.rho * point.g.norm1() + blockDot(point.X, Z) - mu * barrier;
  }
}

function stateAt(point: Point | undefined, y: Matrix, Z: readonly Matrix[]): State | undefined {
  const factorsX = point && factorBlocks(point.X);
  const factorsZ = factorsX && factorBlocks(Z);
  return point && factorsX && factorsZ && { point, y, Z, factorsX, factorsZ };
}

function barrierResidual(state: State, mu: number): number {
  const { point, Z } = state;
  const centrality = blockNorm(point.X.map((X, b) => X.mul(Z[b]).shift(-mu)));
  return Math.hypot(point.lagrangianGradient(state).norm(), point.g.norm(), centrality);
}

function logDeterminant(factors: readonly Cholesky[]): number {
  let sum = 0;
  for (const { L } of factors) for (let i = 0; i < L.rows; i++) sum += 2 * Math.log(L.get(i, i));
  return sum;
}
