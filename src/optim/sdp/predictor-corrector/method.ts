import type { SdpMethod } from "../method";
import { Complementarity } from "./complementarity";
import { solveSemidefinite } from "./semidefinite";

export const ntPredictorCorrector: SdpMethod = {
  name: "nt-predictor-corrector",
  summary: "Predictor-corrector method with a superlinear end, for LMIs and for monotone complementarity problems.",
  takes: ["complementary"],
  refuses(problem) {
    if (problem.blocks.length === 0) return "needs an inequality";
    return problem.complementary && Complementarity.refusal(problem);
  },
  solve: (problem, options, monitor) =>
    problem.complementary
      ? new Complementarity(problem).solve(options, monitor)
      : solveSemidefinite(problem, options, monitor),
};
