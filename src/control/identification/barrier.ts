import { type Cholesky, cholesky } from "../../linalg/cholesky";
import { attempt } from "../../linalg/errors";
import { Matrix } from "../../linalg/matrix";
import { interrupted, type Monitor, type Outcome, outOfIterations } from "../../optim/monitor";
import { adjoint, totalSize } from "../../optim/sdp/lmi";
import { regularizedCholesky } from "../../optim/sdp/newton-system";
import { SchurComplement } from "../../optim/sdp/schur-complement";
import { backtrack } from "../../optim/smooth/line-search";
import type { StableSet } from "./stable-set";

/** In the model's coefficients, which are the leading entries of θ. */
export interface Derivatives {
  readonly gradient: Matrix;
  /** Positive semidefinite. Only its lower triangle is used. */
  readonly hessian: Matrix;
}

export interface Objective {
  /** Infinity where it is not defined. */
  value(theta: Matrix): number;
  /** Where the value is finite. They may be left incomplete once `stopped` is true. */
  derivatives(theta: Matrix, stopped: () => boolean): Derivatives;
}

/** The best iterate. Every iterate is strictly inside the set, so its model is stable however the run ended. */
export interface BarrierResult extends Outcome {
  readonly theta: Matrix;
  readonly value: number;
}

export interface Point {
  readonly theta: Matrix;
  readonly value: number;
  readonly factors: readonly Cholesky[];
  /** −log det, over the blocks. */
  readonly barrier: number;
}

export interface NewtonStep {
  readonly direction: Matrix;
  /** The square of the Newton decrement. */
  readonly decrement: number;
}

const FIRST_WEIGHT = 1e4;
const WEIGHT_DIVISOR = 10;
const MAX_ITERATIONS = 1000;
const LONGEST_STEP = 64;
const ARMIJO = 0.01;
/** A round ends when the squared Newton decrement is below this multiple of τ. */
const CENTRED = 1e-3;
/** Below this value the gap is judged absolutely. The data are of unit size. */
const LEAST_VALUE = 1e-3;
/** A step whose promised gain is below this share of the value can fail through rounding alone. */
const ROUNDING = 1e-5;

/**
 * Algorithm 1 of Umenberger and Manchester (IEEE Transactions on Automatic Control 64, 2019): damped Newton steps on
 * objective + τ·barrier, for falling τ. The paper's tolerances are absolute; these follow τ and the objective.
 *
 * @param tolerance On the relative gap.
 */
export function followPath(
  objective: Objective,
  set: StableSet,
  monitor: Monitor,
  tolerance: number = 1e-7,
): BarrierResult {
  const problem = new BarrierProblem(objective, set);
  const start = set.start();
  let point = problem.at(start);
  let best = { theta: start, value: point?.value ?? Infinity };
  let tau = FIRST_WEIGHT;

  for (let iterations = 0; iterations < MAX_ITERATIONS; iterations++) {
    if (point === undefined) return { ...best, ...stalled(iterations) };
    const [from, size] = [point, Math.max(point.value, LEAST_VALUE)];
    const stepFor = problem.newtonAt(from, monitor);
    if (monitor.stopped()) return { ...best, ...interrupted(iterations) };

    let newton = stepFor(tau);
    while (newton.decrement <= CENTRED * tau) {
      if (tau * problem.order < tolerance * size) return { ...best, status: "converged", iterations };
      tau /= WEIGHT_DIVISOR;
      newton = stepFor(tau);
    }

    const accepted = lineSearch(problem, from, newton, tau, monitor);
    if (accepted === undefined && monitor.stopped()) return { ...best, ...interrupted(iterations) };
    if (accepted === undefined && newton.decrement + tau * problem.order < ROUNDING * size)
      return { ...best, status: "converged", iterations };
    point = accepted?.value;
    if (point === undefined) continue;
    if (point.value < best.value) best = { theta: point.theta, value: point.value };
    monitor.report({
      iteration: iterations + 1,
      objective: point.value,
      stationarity: Math.sqrt(newton.decrement),
      step: accepted?.step,
      columns: { "barrier weight": tau },
    });
  }
  return { ...best, ...outOfIterations(MAX_ITERATIONS) };
}

/**
 * Halves Newton's step until it is accepted. The relaxation is a quadratic over a linear function, for which that step
 * is often far too short; so one that gains more than the quadratic model promised is doubled while that pays.
 */
function lineSearch(
  problem: BarrierProblem,
  from: Point,
  newton: NewtonStep,
  tau: number,
  monitor: Monitor,
): { step: number; value: Point } | undefined {
  const trial = (length: number): Point | undefined =>
    monitor.stopped() ? undefined : problem.advance(from, newton, length, tau);
  const gain = ({ value, barrier }: Point): number => from.value - value + tau * (from.barrier - barrier);
  let accepted = backtrack(trial, { maxSteps: 30 });
  if (accepted?.step !== 1 || gain(accepted.value) < 0.55 * newton.decrement) return accepted;
  for (let step = 2; step <= LONGEST_STEP; step *= 2) {
    const value = trial(step);
    if (value === undefined || gain(value) <= gain(accepted.value)) break;
    accepted = { step, value };
  }
  return accepted;
}

function stalled(iterations: number): Outcome {
  const message =
    "Rounding errors ended the run early. The model is stable, but a lower order or degree may fit better.";
  return { status: "stopped", message, iterations };
}

/** The barrier (31) and (35) of a set, added to an objective. */
export class BarrierProblem {
  /** The total size of the inequalities. On the central path, τ times this bounds the gap. */
  readonly order: number;
  private readonly complements: readonly SchurComplement[];

  constructor(
    private readonly objective: Objective,
    private readonly set: StableSet,
  ) {
    this.order = totalSize(set.blocks);
    this.complements = set.blocks.map((block) => new SchurComplement(block));
  }

  /** Undefined outside the set. */
  at(theta: Matrix): Point | undefined {
    const { blocks } = this.set;
    const factors = blocks.flatMap((block) => attempt(() => cholesky(block.at(theta))) ?? []);
    if (factors.length < blocks.length) return undefined;
    let barrier = 0;
    for (const { L } of factors) for (let i = 0; i < L.rows; i++) barrier -= 2 * Math.log(L.get(i, i));
    const value = this.objective.value(theta);
    return Number.isFinite(value) ? { theta, value, factors, barrier } : undefined;
  }

  /** Solves (28) and (32) at a point, for any weight. `damping` raises the objective's own curvature. */
  newtonAt({ theta, factors }: Point, monitor: Monitor): (tau: number, damping?: number) => NewtonStep {
    const { blocks, parameters } = this.set;
    const stopped = (): boolean => monitor.stopped();
    const own = this.objective.derivatives(theta, stopped);
    const inverses = factors.map((factor) => factor.solve(Matrix.identity(factor.L.rows)));
    const [slope, curvature] = [adjoint(blocks, inverses, parameters), Matrix.zeros(parameters)];
    this.complements.forEach((complement, b) => complement.addTo(curvature, inverses[b], stopped));

    return (tau, damping = 0) => {
      const [gradient, hessian] = [slope.scale(-tau), curvature.scale(tau)];
      const count = own.gradient.rows;
      gradient.setBlock(0, 0, own.gradient.add(gradient.block(0, 0, count, 1)));
      hessian.setBlock(0, 0, own.hessian.add(hessian.block(0, 0, count, count)));
      for (let k = 0; k < count; k++) hessian.set(k, k, hessian.get(k, k) + damping * own.hessian.get(k, k));
      const direction = regularizedCholesky(hessian).solve(gradient).scale(-1);
      return { direction, decrement: -direction.dot(gradient) };
    };
  }

  /** The point after a step of this length, if it meets Armijo's condition. */
  advance(from: Point, { direction, decrement }: NewtonStep, length: number, tau: number): Point | undefined {
    const trial = this.at(from.theta.add(direction, length));
    const change = trial ? trial.value - from.value + tau * (trial.barrier - from.barrier) : Infinity;
    return change <= -ARMIJO * length * decrement ? trial : undefined;
  }
}
