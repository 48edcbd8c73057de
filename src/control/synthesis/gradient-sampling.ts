import { outOfIterations } from "../../optim/monitor";
import { gradientSampling } from "../../optim/nonsmooth/gradient-sampling";
import { type Minimum, type NonsmoothFunction, OUTSIDE, violation } from "../../optim/nonsmooth/problem";
import { designLocally, type LocalRun } from "./local-method";
import type { DesignMethod, DesignOptions } from "./problem";

const DEFAULT_ITERATIONS = 500;
/** The objective is scaled anew when it has fallen to this share. */
const RESCALE_AT = 0.25;
const MAX_RESCALINGS = 20;

export const gradientSamplingMethod: DesignMethod = {
  name: "gradient-sampling",
  summary:
    "Steps against the shortest vector in the hull of sampled gradients (Werner, Overton and Peherstorfer, 2023).",
  refuses: ({ requirements }) => (requirements.length > 0 ? "takes no requirements" : undefined),
  solve: (problem, options, monitor) => designLocally(problem, options, monitor, (run) => sampleInStages(run, options)),
};

/** The stationarity target is absolute, and a loop that is barely stable starts with a norm far above its optimum. */
function sampleInStages({ f, x, goodEnough, random, monitor }: LocalRun, options: DesignOptions): Minimum {
  const { tolerance, maxIterations = DEFAULT_ITERATIONS } = options;
  let [unit, done] = [1, 0];
  for (let stage = 0; ; stage++) {
    const scaled: NonsmoothFunction = (point, cutoff = Infinity) => {
      const sample = f(point, cutoff * unit);
      return violation(sample) > 0
        ? OUTSIDE
        : { value: sample.value / unit, gradient: () => sample.gradient().scale(1 / unit) };
    };
    const rescales = goodEnough === -Infinity && stage < MAX_RESCALINGS && scaled(x).value > RESCALE_AT;
    const result = gradientSampling(
      scaled,
      x,
      { random, tolerance, maxIterations: maxIterations - done, goodEnough: rescales ? RESCALE_AT : goodEnough / unit },
      {
        ...monitor,
        report: (row) => monitor.report({ ...row, iteration: done + row.iteration, objective: row.objective * unit }),
      },
    );
    done += result.iterations;
    if (result.status !== "converged" || !rescales || result.value >= RESCALE_AT) {
      const limited = result.status === "stopped" && done >= maxIterations && outOfIterations(done);
      return { ...result, value: result.value * unit, iterations: done, ...limited };
    }
    x = result.x;
    if (result.value > 0) unit *= result.value;
  }
}
