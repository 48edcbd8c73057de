import { bfgsSqp } from "../../optim/nonsmooth/bfgs-sqp";
import { ALLOWED_VIOLATION } from "./design-function";
import { designLocally } from "./local-method";
import type { DesignMethod } from "./problem";

/** Mitchell's BFGS-SQP on any design problem. With several models it is the multi-plant design of his thesis. */
export const bfgsSqpMethod: DesignMethod = {
  name: "bfgs-sqp",
  summary: "Nonsmooth BFGS with an SQP direction and a steered penalty for the requirements (Mitchell, 2014).",
  refuses: () => undefined,
  solve: (problem, options, monitor) =>
    designLocally(problem, options, monitor, (run) => {
      const { maxIterations, tolerance } = options;
      return bfgsSqp(
        run.f,
        run.x,
        { maxIterations, tolerance, goodEnough: run.goodEnough, violationTolerance: ALLOWED_VIOLATION },
        run.monitor,
      );
    }),
};
