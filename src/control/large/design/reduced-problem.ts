import { type Monitor, muted, silentMonitor } from "../../../optim/monitor";
import { weightedLoop } from "../../modelling/weighting";
import type { Criterion, DesignProblem } from "../../synthesis/problem";
import type { DescriptorPlant, Plant } from "../../systems/types";
import type { LeadingGain } from "../transfer";
import { channelOf, withoutChannel } from "./channels";
import { narrowed } from "./narrow";
import { type Fidelity, ReducedPlant } from "./reduced-plant";

/** A design problem on large plants. Its `plants` are only outlines of them, without states. */
export type LargeProblem = DesignProblem & { readonly large: readonly DescriptorPlant[] };

/** What earlier controllers showed that a reduced model must get right. */
export interface Emphasis {
  /** Poles that decay more slowly than this are kept as they are. */
  readonly decay: number;
  /** Peaks of a criterion's gain, by model. */
  readonly peaks: (criterion: Criterion, model: number) => readonly LeadingGain[];
}

export const COARSE: Fidelity = { tolerance: 1e-3, maxOrder: 40 };
export const FINE: Fidelity = { tolerance: 1e-5, maxOrder: 80 };
export const FINEST: Fidelity = { tolerance: 1e-7, maxOrder: 200 };

const latest = new WeakMap<DesignProblem, ReducedProblems>();

export function isLargeProblem(problem: DesignProblem): problem is LargeProblem {
  return problem.large !== undefined;
}

/** The problem itself, or for large plants a faithful reduced one: for plots, and all else that needs dense matrices. */
export function denseProblem(problem: DesignProblem): DesignProblem {
  if (!isLargeProblem(problem)) return problem;
  return (latest.get(problem) ?? new ReducedProblems(problem, { decay: 0, peaks: () => [] }, silentMonitor)).at(FINE);
}

/** The same design problem on dense reduced models, at any fidelity. */
export class ReducedProblems {
  private readonly plants: ReducedPlant[];
  /** The criteria that bring a channel, the objective first. */
  private readonly measured: Criterion[];

  constructor(
    private readonly problem: LargeProblem,
    { decay, peaks }: Emphasis,
    monitor: Monitor,
  ) {
    const { objective, requirements, large } = problem;
    this.measured = [...(objective ? [objective] : []), ...requirements].filter(
      ({ goal, large }) => ["lq", "h2", "hinf"].includes(goal.kind) && !large?.loop,
    );
    this.plants = large.map((plant, model) => {
      const channels = this.measured.map((criterion) =>
        narrowed(channelOf(plant, criterion), criterion.goal.kind === "hinf" ? peaks(criterion, model) : undefined),
      );
      return new ReducedPlant(channels.length > 0 ? channels : [withoutChannel(plant)], decay, muted(monitor));
    });
    latest.set(problem, this);
  }

  at(fidelity: Fidelity): DesignProblem {
    const { objective, requirements, levels } = this.problem;
    const models = this.plants.map((plant) => plant.at(fidelity));
    const plants = models.map((channels) => channels[0]);
    const reduced = (criterion: Criterion): Criterion => {
      const { goal, label, large } = criterion;
      const loop = large?.loop;
      if (loop) return { goal, label, plants: plants.map((G) => weightedLoop(G, loop.map, loop.W)) };
      const k = this.measured.indexOf(criterion);
      const own: Plant[] = models.map((channels) => channels[k]);
      if (goal.kind === "lq")
        return { label, goal: { ...goal, Q: own[0].C1.tmul(own[0].C1), V: own[0].B1.mult(own[0].B1) } };
      return goal.kind === "h2" || goal.kind === "hinf"
        ? { label, goal: { ...goal, channel: undefined }, plants: k > 0 ? own : undefined }
        : criterion;
    };
    return {
      ...this.problem,
      large: undefined,
      plants,
      levels: objective && levels?.map((level) => channelOf(level, objective)),
      objective: objective && reduced(objective),
      requirements: requirements.map((requirement) => ({ ...reduced(requirement), bound: requirement.bound })),
    };
  }
}
