import { BarrierPath, tetherAt } from "./barrier-path";
import { findInterior } from "./feasibility";
import type { NsdpMethod } from "./problem";
import { defineMethod } from "./run";

const SMALLEST_MU = 1e-16;
const TETHER = 1e-2;

/**
 * The primal-dual interior-point method of Yamashita, Yabe and Harada (Mathematical Programming 135, 2012), as
 * Algorithm 5.1 of Yamashita and Yabe (2015): it solves the barrier KKT conditions, XZ = μI among them, to within μ,
 * and divides μ by ten.
 *
 * Every iterate meets the inequalities strictly. If the start does not, a first phase looks for a point that does.
 */
export const primalDualInterior: NsdpMethod = defineMethod(
  "primal-dual-interior",
  "An interior-point method with a line search, for BMIs. Every iterate meets the inequalities strictly.",
  1000,
  (run, start) => {
    const interior = findInterior(run, start);
    if (typeof interior === "string") return interior;
    const tether = tetherAt(interior.x, run.options.variant === "paper" ? 0 : TETHER);
    const path = BarrierPath.from(interior, 1, run.options, tether);
    if (!path) return "no-interior-point";
    for (let mu = 1; mu > SMALLEST_MU; mu /= 10) {
      const ending = path.centre(mu, mu, (state, step) => run.record(state.point, state, { step, columns: { mu } }));
      if (ending) return ending;
    }
    return "stalled";
  },
);
