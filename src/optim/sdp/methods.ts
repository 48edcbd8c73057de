import { solveSdp } from "./interior-point";
import { inexactKyp } from "./kyp/method";
import type { ExtendedProblem, SdpMethod } from "./method";
import { ntPredictorCorrector } from "./predictor-corrector/method";
import { exchange } from "./semi-infinite/exchange";
import { pathFollowing } from "./semi-infinite/path-following";
import { spectralNewton, spectralSubspace } from "./spectral/method";

export const interiorPoint: SdpMethod = {
  name: "interior-point",
  summary: "Primal-dual interior-point method for any linear or convex quadratic problem.",
  takes: ["quadratic"],
  solve: solveSdp,
};

export const SDP_METHODS: readonly SdpMethod[] = [
  interiorPoint,
  ntPredictorCorrector,
  inexactKyp,
  spectralNewton,
  spectralSubspace,
  pathFollowing,
  exchange,
];

/** Why the method cannot take the problem, as the end of a sentence, or undefined. */
export function refusal(method: SdpMethod, problem: ExtendedProblem): string | undefined {
  const lacks = (feature: SdpMethod["takes"][number]): boolean => !method.takes.includes(feature);
  if (problem.families?.length && lacks("families")) return "cannot take a constraint that holds for a whole interval";
  if (!problem.families?.length && !lacks("families")) return "needs a constraint that holds for a whole interval";
  if (problem.complementary && lacks("complementary")) return "cannot take a complementarity condition";
  if ((problem.H || problem.smooth) && lacks("quadratic")) return "needs a linear objective";
  if (problem.smooth && lacks("smooth")) return "needs a linear or convex quadratic objective";
  return method.refuses?.(problem);
}
