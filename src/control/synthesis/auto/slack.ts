import type { Monitor } from "../../../optim/monitor";
import { muted } from "../../../optim/monitor";
import { violation } from "../../../optim/nonsmooth/problem";
import { DesignFunction, designFunction, stabilisesAll } from "../design-function";
import type { Measure } from "../goals/goal";
import type { Parameterisation } from "../parameterisation/parameterisation";
import type { DesignProblem } from "../problem";
import { Descent, isBetter, type Point, pointOf, startingAt } from "./descent";

const gainSize: Measure = (K) => ({ value: K.norm(), gradient: () => K.scale(1 / (K.norm() || 1)) });

/**
 * The controller of least Frobenius norm found whose objective is at most `bound`, and which meets the requirements.
 *
 * @param points Good points to descend from, of which the first meets the bound.
 */
export function smallestGain(
  problem: DesignProblem,
  parameters: Parameterisation,
  points: readonly Point[],
  { bound, work }: { bound: number; work: number },
  monitor: Monitor,
): Point["x"] {
  const { objective, requirements } = problem;
  const bounded = {
    ...problem,
    objective: undefined,
    requirements: objective ? [...requirements, { ...objective, bound }] : requirements,
  };
  const size = (point: Point): number => parameters.at(point.x).K.norm();
  const smallest = points.filter((point) => point.value <= bound).sort((a, b) => size(a) - size(b));
  let best = pointOf(smallest[0].x, size(smallest[0]), 0);

  for (const { x } of smallest.slice(0, 2)) {
    const f = new DesignFunction(parameters, [gainSize], designFunction(bounded, parameters).limits);
    const meter = { work: 0 };
    let from = x;
    // The norm may have decades to fall, so its unit is renewed whenever it has halved.
    for (let halving = 0; halving < 60 && meter.work < work / 2 && !monitor.stopped(); halving++) {
      const context = {
        meter,
        monitor: muted(monitor),
        unitOf: (norm: number) => norm || 1,
        tolerance: 1e-4,
        rigour: "certified",
      } as const;
      const descent = new Descent(f, { ...startingAt(from), penalty: 0.01 }, context);
      const half = parameters.at(from).K.norm() / 2;
      descent.run((norm, missing) => meter.work >= work / 2 || (norm < half && missing === 0));
      descent.restoreFeasibility();
      const reached = descent.best;
      if (!reached || !stabilisesAll(problem, parameters, reached.x)) break;
      const sample = f.verified()(reached.x);
      const point = pointOf(reached.x, sample.value, violation(sample));
      if (isBetter(point, best)) best = point;
      if (point.violation > 0 || point.value >= half) break;
      from = point.x;
    }
  }
  return best.x;
}
