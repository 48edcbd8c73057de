import type { Matrix } from "../../../linalg/matrix";
import { Random } from "../../../linalg/random";
import { svd } from "../../../linalg/svd";
import { type Monitor, muted } from "../../../optim/monitor";
import { controllerFromMatrix } from "../../systems/closed-loop";
import { DesignFunction, designFunction, stabilisesAll } from "../design-function";
import type { Measure } from "../goals/goal";
import type { Parameterisation } from "../parameterisation/parameterisation";
import type { DesignProblem } from "../problem";
import { Descent, isBetter, type Point, startingAt } from "./descent";
import { verified } from "./lane";

/** The first attempt cuts the gain by this factor. After a failure the cut is milder. */
const FIRST_CUT = 30;
const MAX_ATTEMPTS = 40;

const gainSize: Measure = (K) => ({ value: K.norm(), gradient: () => K.scale(1 / (K.norm() || 1)) });

/**
 * The controller of least Frobenius norm found whose objective is at most `bound`, and which meets the requirements.
 * A gain that has run away lies in a valley too narrow to descend, so its large directions are first cut down outright.
 *
 * @param points Valid points, of which at least one meets the bound.
 */
export function smallestGain(
  problem: DesignProblem,
  parameters: Parameterisation,
  points: readonly Point[],
  { bound, work }: { bound: number; work: number },
  monitor: Monitor,
): Matrix {
  let [best] = points
    .filter(({ value }) => value <= bound)
    .map((point): Point => ({ ...point, value: parameters.at(point.x).K.norm() }))
    .sort((a, b) => a.value - b.value);
  if (work === 0 || monitor.stopped()) return best.x;

  const { objective, requirements, plants } = problem;
  const bounded = {
    ...problem,
    objective: undefined,
    requirements: objective ? [...requirements, { ...objective, bound }] : requirements,
  };
  const f = new DesignFunction(parameters, [gainSize], designFunction(bounded, parameters).limits);
  const meter = { work: 0 };
  const context = {
    meter,
    monitor: muted(monitor),
    unitOf: (norm: number) => norm || 1,
    tolerance: 1e-4,
    rigour: "certified",
  } as const;

  let cut = FIRST_CUT;
  for (
    let attempt = 0;
    attempt < MAX_ATTEMPTS && best.value > 0 && meter.work < work && !monitor.stopped();
    attempt++
  ) {
    const clipped = controllerFromMatrix(withLargestCut(parameters.at(best.x).K, cut), parameters.order, plants[0].Ts);
    const start = cut > 1 ? parameters.pointOf(clipped, new Random(0)) : best.x;
    const descent = new Descent(f, { ...startingAt(start), penalty: 0.01 }, context);
    const limit = cut > 1 ? meter.work + work / 5 : work;
    descent.run(() => meter.work >= limit || (cut > 1 && descent.best?.violation === 0));
    descent.restoreFeasibility();

    const before = best.value;
    const reached =
      descent.best && stabilisesAll(problem, parameters, descent.best.x) && verified(f, descent.best.x, meter);
    if (reached && isBetter(reached, best)) best = reached;
    if (best.value < 0.7 * before) continue;
    if (cut === 1) break;
    cut = cut === FIRST_CUT ? Math.sqrt(cut) : 1;
  }
  return best.x;
}

/** K with no singular value above the largest over `cut`. */
function withLargestCut(K: Matrix, cut: number): Matrix {
  const { U, S, V } = svd(K);
  return U.scaleColumns(S.map((value) => Math.min(value, S[0] / cut))).mult(V);
}
