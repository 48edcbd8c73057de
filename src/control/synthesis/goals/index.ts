import type { Goal } from "../problem";
import { abscissaGoal } from "./abscissa";
import { controllerAbscissaGoal } from "./controller-abscissa";
import { dampingGoal } from "./damping";
import type { GoalDefinition } from "./goal";
import { h2Goal } from "./h2";
import { hinfGoal } from "./hinf";
import { lqGoal } from "./lq";
import { pseudospectralAbscissaGoal, stabilityRadiusGoal } from "./pseudospectral";

const goals: { [Kind in Goal["kind"]]: GoalDefinition<Extract<Goal, { kind: Kind }>> } = {
  lq: lqGoal,
  h2: h2Goal,
  hinf: hinfGoal,
  abscissa: abscissaGoal,
  damping: dampingGoal,
  "controller-abscissa": controllerAbscissaGoal,
  "pseudospectral-abscissa": pseudospectralAbscissaGoal,
  "stability-radius": stabilityRadiusGoal,
};

export function definitionOf(goal: Goal): GoalDefinition<Goal> {
  return goals[goal.kind] as GoalDefinition<Goal>;
}
