import { Matrix } from "../../linalg/matrix";
import { Filter } from "./filter";
import type { Point } from "./point";
import type { Ending, NsdpMethod } from "./problem";
import { QuadraticTerm } from "./quadratic-term";
import { defineMethod, type Run } from "./run";
import { elasticStep, lengthOf, quadraticStep, type Step } from "./subproblem";

const SUFFICIENT = 0.1;
const SMALLEST_RADIUS = 1e-10;

/** The radius with which an iteration may begin. */
function admissible(radius: number): number {
  return Math.min(Math.max(radius, 1e-2), 1e3);
}

interface State {
  readonly point: Point;
  readonly radius: number;
  /** The solution of QP(x, ρ), if that is feasible. */
  readonly step?: Step;
}

/**
 * The filter trust-region method of Gómez and Ramírez (Computational and Applied Mathematics 29, 2010).
 *
 * A step is accepted if it improves the objective or the violation on every pair in the filter, so there is no penalty
 * weight. Where the subproblem is infeasible, a restoration phase reduces the violation alone.
 */
export const filterSdp: NsdpMethod = defineMethod(
  "filter-sdp",
  "Trust-region SDP steps judged by a filter, for BMIs. It starts from an infeasible guess, with no penalty to tune.",
  500,
  (run, start, multipliers) => {
    const term = new QuadraticTerm(run.options.hessian, start, multipliers);
    const filter = new Filter(0.99, 1e-4, Math.max(100, 1.25 * start.violation));
    const stateAt = (point: Point, radius: number): State => ({
      point,
      radius,
      step: quadraticStep(run, point, term.B, radius),
    });
    let state = stateAt(start, 1);

    while (state.radius > SMALLEST_RADIUS && !run.monitor.stopped()) {
      const { point, radius, step } = state;
      if (!step) {
        // At a feasible point the subproblem is feasible too, so it is the subsolver that has failed.
        if (point.violation <= 1e-3 * run.tolerance) return "stalled";
        filter.add(point);
        const restored = restore(run, point, admissible(radius), filter, stateAt);
        if (typeof restored === "string") return restored;
        state = restored;
        continue;
      }
      if (run.accepts(point, step)) return "kkt";

      const { d } = step;
      const model = point.gradient.dot(d) + d.dot(term.B.mul(d)) / 2;
      const trial = point.moved(d);
      if (
        !trial ||
        !filter.accepts(trial, point) ||
        (model < 0 && trial.f > point.f + SUFFICIENT * model) ||
        !trial.smooth
      ) {
        state = stateAt(point, Math.min(radius, lengthOf(run, d)) / 2);
        continue;
      }
      if (model >= 0 && point.violation > 0) filter.add(point);
      const ending = run.record(trial, step, { step: radius, columns: { filter: filter.size } });
      if (ending) return ending;
      term.update(point, trial, step);
      state = stateAt(trial, admissible(2 * radius));
    }
    return "stalled";
  },
);

/** Step 1: trust-region steps on the linearised violation, until the filter accepts a point whose QP is feasible. */
function restore(
  run: Run,
  start: Point,
  firstRadius: number,
  filter: Filter,
  stateAt: (point: Point, radius: number) => State,
): State | Ending {
  const n = start.x.rows;
  const objective = { c: new Matrix(n, 1), B: Matrix.identity(n).scale(1e-6), sigma: 1 };
  let [point, radius] = [start, firstRadius];
  while (radius > SMALLEST_RADIUS) {
    const d = elasticStep(run, point, objective, radius)?.d;
    if (!d) return "stalled";
    const predicted = point.violation - point.violationAfter(d);
    if (predicted <= 1e-7 * point.violation) return point.violation > run.tolerance ? "locally-infeasible" : "stalled";

    const trial = point.moved(d);
    if (!trial || point.violation - trial.violation < SUFFICIENT * predicted || !trial.smooth) {
      radius = Math.min(radius, lengthOf(run, d)) / 2;
      continue;
    }
    point = trial;
    const ending = run.record(point, point.zeroMultipliers, { step: radius, phase: "restoration" });
    if (ending) return ending;
    radius = Math.min(2 * radius, admissible(Infinity));
    const state = filter.accepts(point) ? stateAt(point, admissible(radius)) : undefined;
    if (state?.step) return state;
  }
  return "stalled";
}
