import { bfgsSqp } from "../../optim/nonsmooth/bfgs-sqp";
import { ALLOWED_VIOLATION } from "./design-function";
import { designLocally } from "./local-method";
import type { DesignMethod } from "./problem";

/** Mitchell's BFGS-SQP on any design problem. With several models it is the multi-plant design of his thesis. */
export const bfgsSqpMethod: DesignMethod = {
  name: "bfgs-sqp",
  summary: "Nonsmooth BFGS with an SQP direction and a steered penalty for the requirements (Mitchell, 2014).",
  refuses: () => undefined,
  solve: (problem, options, outer) =>
    designLocally(problem, options, outer, ({ f, x, monitor, ...settings }) =>
      bfgsSqp(f, x, { ...settings, tolerance: options.tolerance, violationTolerance: ALLOWED_VIOLATION }, monitor),
    ),
};
