import { EPSILON, type Matrix } from "../../../linalg/matrix";
import type { Monitor } from "../../../optim/monitor";
import { steihaug } from "../../../optim/smooth/steihaug";
import { LqLoop, type LqSettings, type LqSolution, type LqTerms } from "./cost";
import { descend, gradientBelow, type LqStep } from "./descent";
import { euclideanModel, type GainModel, naturalModel, relativeDecrement } from "./metric";

/** Ratios of actual to predicted reduction: below μ the step is rejected, from η on the radius grows. */
const MU = 0.1;
const ETA = 0.3;

/**
 * LQ output feedback by the trust-region method disTR (Mostafa, J. Oper. Res. Soc. Japan 51, 2008, Algorithms 3.1
 * and 3.2), in discrete and continuous time. Every iterate stabilises. The Hessian is the true one, twice the paper's.
 */
export function trustRegion(start: LqLoop, settings: LqSettings, monitor: Monitor): LqSolution {
  const step = trustRegionStep(euclideanModel, start.terms.gradient.norm(), true, monitor);
  return descend(start, step, gradientBelow(settings.tolerance), settings, monitor);
}

/**
 * The same method in the coordinates of `naturalModel`, which precondition the conjugate gradients and make the
 * iterates independent of units. Here the tolerance is on the share of the cost still to be gained.
 */
export function naturalTrustRegion(start: LqLoop, settings: LqSettings, monitor: Monitor): LqSolution {
  const step = trustRegionStep(naturalModel, Math.sqrt(start.cost), false, monitor);
  return descend(
    start,
    step,
    (loop) => relativeDecrement(loop.terms) <= (settings.tolerance ?? 1e-18),
    settings,
    monitor,
  );
}

function trustRegionStep(
  modelOf: (terms: LqTerms) => GainModel,
  initialRadius: number,
  testEveryCgPoint: boolean,
  monitor: Monitor,
): LqStep {
  let radius = initialRadius;
  return (loop) => {
    const { problem, F } = loop;
    const model = modelOf(loop.terms);
    const moved = (step: Matrix): LqLoop | undefined => LqLoop.at(problem, F.add(model.toGain(step)));
    const { step, predicted } = steihaug(model, {
      radius,
      tolerance: 0.01,
      maxSteps: 3 * F.data.length,
      admissible: testEveryCgPoint ? (point) => moved(point) !== undefined : undefined,
      stopped: monitor.stopped,
    });
    if (monitor.stopped()) return { loop, step: radius };
    if (!(predicted > EPSILON ** 1.75 * loop.cost) || model.toGain(step).norm() <= 4 * EPSILON * F.norm())
      return undefined;

    const trial = moved(step);
    const ratio = trial ? loop.reductionTo(trial) / predicted : -Infinity;
    const accepted = trial !== undefined && ratio >= MU;
    radius = accepted ? (ratio < ETA ? 0.8 : 2) * radius : 0.3 * Math.min(radius, step.norm());
    return { loop: accepted ? trial : loop, step: radius };
  };
}
