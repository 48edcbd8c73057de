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
  /** At the last point that `value` was given. They may be left incomplete once `stopped` is true. */
  derivatives(theta: Matrix, stopped: () => boolean): Derivatives;
}

export interface BarrierOptions {
  /** Strictly feasible. */
  readonly start?: Matrix;
  /** The first weight τ of the barrier. */
  readonly weight?: number;
  /** On the relative gap. */
  readonly tolerance?: number;
  readonly maxIterations?: number;
}

/** The best iterate. Every iterate is strictly inside the set, so its model is stable however the run ended. */
export interface BarrierResult extends Outcome {
  readonly theta: Matrix;
  readonly value: number;
}

interface Point {
  readonly theta: Matrix;
  readonly value: number;
  readonly factors: readonly Cholesky[];
  /** −log det, over the blocks. */
  readonly barrier: number;
}

const WEIGHT_DIVISOR = 10;
/** A round ends when the squared Newton decrement is below this multiple of τ. */
const CENTRED = 1e-3;
/** Below this value the gap is judged absolutely. The data are of unit size. */
const LEAST_VALUE = 1e-3;
/** A step whose promised gain is below this share of the value can fail through rounding alone. */
const ROUNDING = 1e-5;

/**
 * Algorithm 1 of Umenberger and Manchester (IEEE Transactions on Automatic Control 64, 2019): damped Newton steps on
 * objective + τ·barrier, for falling τ. The paper's tolerances are absolute; these follow τ and the objective.
 */
export function followPath(
  objective: Objective,
  set: StableSet,
  { start = set.start(), weight = 1e4, tolerance = 1e-7, maxIterations = 500 }: BarrierOptions,
  monitor: Monitor,
): BarrierResult {
  const complements = set.blocks.map((block) => new SchurComplement(block));
  const order = totalSize(set.blocks);
  const stopped = (): boolean => monitor.stopped();
  let point = pointAt(start, objective, set);
  let best = { theta: start, value: point?.value ?? Infinity };
  let tau = weight;

  for (let iterations = 0; iterations < maxIterations; iterations++) {
    if (point === undefined) return { ...best, ...stalled(iterations) };
    const { theta, value, factors, barrier } = point;
    const own = objective.derivatives(theta, stopped);
    const inverses = factors.map((factor) => factor.solve(Matrix.identity(factor.L.rows)));
    const gradient = adjoint(set.blocks, inverses, set.parameters).scale(-1);
    const hessian = Matrix.zeros(set.parameters);
    complements.forEach((complement, b) => complement.addTo(hessian, inverses[b], stopped));
    if (stopped()) return { ...best, ...interrupted(iterations) };

    let newton = newtonStep(own, { gradient, hessian }, tau);
    while (newton.decrement <= CENTRED * tau) {
      if (tau * order < tolerance * Math.max(value, LEAST_VALUE)) return { ...best, status: "converged", iterations };
      tau /= WEIGHT_DIVISOR;
      newton = newtonStep(own, { gradient, hessian }, tau);
    }

    const { direction, decrement } = newton;
    const accepted = backtrack(
      (step) => {
        const trial = stopped() ? undefined : pointAt(theta.add(direction, step), objective, set);
        const change = trial ? trial.value - value + tau * (trial.barrier - barrier) : Infinity;
        return change <= -0.01 * step * decrement ? trial : undefined;
      },
      { maxSteps: 30 },
    );
    if (accepted === undefined && stopped()) return { ...best, ...interrupted(iterations) };
    if (accepted === undefined && decrement + tau * order < ROUNDING * Math.max(value, LEAST_VALUE))
      return { ...best, status: "converged", iterations };
    point = accepted?.value;
    if (point === undefined) continue;
    if (point.value < best.value) best = { theta: point.theta, value: point.value };
    monitor.report({
      iteration: iterations + 1,
      objective: point.value,
      stationarity: Math.sqrt(decrement),
      step: accepted?.step,
      columns: { "barrier weight": tau },
    });
  }
  return { ...best, ...outOfIterations(maxIterations) };
}

function stalled(iterations: number): Outcome {
  const message =
    "Rounding errors ended the run early. The model is stable, but a lower order or degree may fit better.";
  return { status: "stopped", message, iterations };
}

function pointAt(theta: Matrix, objective: Objective, { blocks }: StableSet): Point | undefined {
  const factors = blocks.flatMap((block) => attempt(() => cholesky(block.at(theta))) ?? []);
  if (factors.length < blocks.length) return undefined;
  let barrier = 0;
  for (const { L } of factors) for (let i = 0; i < L.rows; i++) barrier -= 2 * Math.log(L.get(i, i));
  const value = objective.value(theta);
  return Number.isFinite(value) ? { theta, value, factors, barrier } : undefined;
}

/** The direction for (28) and (32), with the square of its Newton decrement. */
function newtonStep(own: Derivatives, barrier: Derivatives, tau: number): { direction: Matrix; decrement: number } {
  const [gradient, hessian] = [barrier.gradient.scale(tau), barrier.hessian.scale(tau)];
  const count = own.gradient.rows;
  gradient.setBlock(0, 0, own.gradient.add(gradient.block(0, 0, count, 1)));
  hessian.setBlock(0, 0, own.hessian.add(hessian.block(0, 0, count, count)));
  const direction = regularizedCholesky(hessian).solve(gradient).scale(-1);
  return { direction, decrement: -direction.dot(gradient) };
}
