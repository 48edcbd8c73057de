import { gradientSampling } from "../../optim/nonsmooth/gradient-sampling";
import { type NonsmoothFunction, OUTSIDE, violation } from "../../optim/nonsmooth/problem";
import { designLocally } from "./local-method";
import type { DesignMethod } from "./problem";

export const gradientSamplingMethod: DesignMethod = {
  name: "gradient-sampling",
  summary:
    "Steps against the shortest vector in the hull of sampled gradients (Werner, Overton and Peherstorfer, 2023).",
  refuses: ({ requirements }) => (requirements.length > 0 ? "takes no requirements" : undefined),
  solve: (problem, options, outer) =>
    designLocally(problem, options, outer, ({ f, x, monitor, ...settings }) =>
      gradientSampling(withinLimits(f), x, { ...settings, tolerance: options.tolerance }, monitor),
    ),
};

/** The one limit that a problem without requirements can have, that of stability, bounds the domain. */
function withinLimits(f: NonsmoothFunction): NonsmoothFunction {
  return (x, cutoff) => {
    const sample = f(x, cutoff);
    return violation(sample) > 0 ? OUTSIDE : sample;
  };
}
