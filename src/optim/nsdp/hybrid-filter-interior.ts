import { attempt } from "../../linalg/errors";
import type { Matrix } from "../../linalg/matrix";
import { symmetricFunction } from "../../linalg/symmetric-eigen";
import { FilterSearch } from "./augmented-filter";
import { followPath } from "./predictor-corrector";
import type { NsdpMethod } from "./problem";
import { defineMethod } from "./run";

/** The residuals at which the local method is tried. */
const SWITCHES = [1e-2, 1e-4, 0];

const hybrid = defineMethod(
  "hybrid-filter-interior",
  "The augmented filter until it is close, and then the predictor-corrector for the last digits of a BMI.",
  400,
  (run, start, multipliers) => {
    const search = new FilterSearch(run, start, multipliers, "filter");
    for (const target of SWITCHES) {
      const ending = search.proceed(target);
      if (ending && ending !== "stalled") return ending;
      const {
        point,
        multipliers: { y, Z },
      } = search;
      const polished = attempt(() => followPath(run, { point, S: point.X.map(intoCone), y, Z: Z.map(intoCone) }));
      if (polished && polished !== "stalled") return polished;
      if (ending) break;
    }
    return "stalled";
  },
);

/**
 * The hybrid of Vogelbusch (thesis, 2006, Section 5.9). The augmented filter runs until the residual is small or it
 * stalls, and the predictor-corrector goes on from there to 1e-8. If centring fails, the filter resumes at its own
 * last point.
 */
export const hybridFilterInterior: NsdpMethod = {
  ...hybrid,
  solve: (problem, start, options, monitor) =>
    hybrid.solve(problem, start, { polish: options.tolerance === undefined, ...options }, monitor),
};

function intoCone(block: Matrix): Matrix {
  return symmetricFunction(block, (value) => Math.max(value, 0) + 1e-3);
}
