import type { Matrix } from "../../linalg/matrix";
import { interrupted, type Monitor } from "../../optim/monitor";
import { backtrack } from "../../optim/smooth/line-search";
import { BarrierProblem, type BarrierResult, type Objective } from "./barrier";
import type { StableSet } from "./stable-set";

/** A budget, not a failure: stopping early keeps a model of many coefficients from fitting the noise. */
const STEPS = 60;
/** The share of the error that the barrier may cost. */
const BARRIER_SHARE = 0.01;
/** The polish ends when its last steps together gain less than this share. */
const NEGLIGIBLE_GAIN = 1e-3;
const RECENT_STEPS = 8;

/**
 * Lowers the simulation error of a polynomial model by Levenberg-Marquardt steps, with the barrier of the stable set
 * added. So every iterate keeps a certificate, and the result is never worse than the start.
 */
export function polishPolynomial(error: Objective, set: StableSet, start: Matrix, monitor: Monitor): BarrierResult {
  const problem = new BarrierProblem(error, set);
  let point = problem.at(start);
  let best = { theta: start, value: point?.value ?? Infinity };
  const values: number[] = [];
  let damping = 1e-3;
  while (point !== undefined && values.length < STEPS) {
    const from = point;
    const tau = (BARRIER_SHARE * best.value) / problem.order + Number.EPSILON;
    const stepFor = problem.newtonAt(from, monitor);
    const accepted = backtrack(
      (shift) => {
        if (monitor.stopped()) return undefined;
        const step = stepFor(tau, shift);
        return backtrack((length) => problem.advance(from, step, length, tau), { maxSteps: 2 })?.value;
      },
      { initial: damping, factor: 4, maxSteps: 25 },
    );
    point = accepted?.value;
    if (accepted === undefined || point === undefined) break;
    damping = Math.max(accepted.step / 8, 1e-10);
    if (point.value < best.value) best = { theta: point.theta, value: point.value };
    monitor.report({ iteration: values.push(best.value), objective: point.value, columns: { damping: accepted.step } });
    if ((values.at(-1 - RECENT_STEPS) ?? Infinity) - best.value < NEGLIGIBLE_GAIN * best.value) break;
  }
  const iterations = values.length;
  return { ...best, ...(monitor.stopped() ? interrupted(iterations) : { status: "converged", iterations }) };
}
