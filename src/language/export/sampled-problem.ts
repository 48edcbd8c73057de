/** A continuous design problem as a sampled controller meets it: behind a zero-order hold. */
import type { Criterion, DesignProblem, Goal } from "../../control/synthesis/problem";
import { c2d } from "../../control/systems/sampling";

export function sampledProblem(problem: DesignProblem, Ts: number): DesignProblem {
  const sample = <T extends Criterion>(criterion: T): T => ({
    ...criterion,
    goal: sampledGoal(criterion.goal, Ts),
    plants: criterion.plants?.map((plant) => c2d(plant, Ts)),
  });
  return {
    ...problem,
    plants: problem.plants.map((plant) => c2d(plant, Ts)),
    objective: problem.objective && sample(problem.objective),
    requirements: problem.requirements.map(sample),
  };
}

function sampledGoal(goal: Goal, Ts: number): Goal {
  if (goal.kind === "pseudospectral-abscissa") return { ...goal, epsilon: goal.epsilon * Ts };
  if (goal.kind !== "hinf" || goal.band === undefined) return goal;
  const nyquist = Math.PI / Ts;
  return { ...goal, band: [Math.min(goal.band[0], nyquist), Math.min(goal.band[1], nyquist)] };
}

/** A goal's value for the sampled problem, scaled so that it tends to the continuous one as Ts → 0. */
export function continuousValue(goal: Goal, value: number, Ts: number): number {
  switch (goal.kind) {
    case "lq":
      return value * Ts;
    case "h2":
      return value / Math.sqrt(Ts);
    case "stability-radius":
      return value / Ts;
    case "abscissa":
    case "controller-abscissa":
    case "pseudospectral-abscissa":
      return Math.log(value) / Ts;
    case "hinf":
    case "damping":
      return value;
  }
}
