import type { Matrix } from "../../../linalg/matrix";
import { interrupted, type Iteration, type Monitor, muted, outOfIterations } from "../../../optim/monitor";
import { unitOf } from "../design-function";
import { eigenvalueWork } from "../goals/goal";
import { Parameterisation } from "../parameterisation/parameterisation";
import type { Candidate, Controller, DesignMethod, DesignOptions, DesignProblem } from "../problem";
import { headsToInfiniteGain, limitWarnings } from "../warnings";
import { isBetter, type Point } from "./descent";
import type { Lane } from "./lane";
import { Race, type RacePlan } from "./race";
import { smallestGain } from "./slack";
import { Starts } from "./starts";

/** The effort of a descent from `initial` alone, and the least effort of a search. */
const WARM_EFFORT = 0.1;
const LEAST_EFFORT = 0.25;
/** Shares of the best value: one that tells no two results apart, and one that is not worth an unbounded gain. */
const SAME_VALUE = 1e-8;
const NEGLIGIBLE_SLACK = 1e-5;

/** Any goal, structure and set of models: many starts are stabilised and raced, and the best are polished. */
export const generalSearchMethod: DesignMethod = {
  name: "auto",
  summary: "Races seeded starts of BFGS-SQP on tracked peaks, and polishes the best.",
  refuses: () => undefined,
  solve(problem, options, monitor) {
    const parameters = new Parameterisation(problem);
    const history = improvementsOnly(monitor);
    if (options.effort === 0 && problem.initial) {
      const warm = search(problem, parameters, { ...options, effort: WARM_EFFORT, starts: 1 }, history);
      if (warm.lanes[0].best?.violation === 0 || monitor.stopped())
        return conclude(problem, parameters, warm, options, monitor);
    }
    const race = search(problem, parameters, { ...options, effort: options.effort || LEAST_EFFORT }, history);
    return conclude(problem, parameters, race, options, monitor);
  },
};

function search(problem: DesignProblem, parameters: Parameterisation, options: DesignOptions, monitor: Monitor): Race {
  const given = [...(problem.initial ? [problem.initial] : []), ...simplerDesign(problem, options, monitor)];
  const race = new Race(
    problem,
    parameters,
    new Starts(parameters, options.seed, given),
    planOf(problem, parameters, options),
  );
  race.run(monitor);
  return race;
}

/** A quick design of order 0. As a start it keeps a dynamic controller from ending behind a static one. */
function simplerDesign(problem: DesignProblem, options: DesignOptions, monitor: Monitor): Controller[] {
  const { structure, objective } = problem;
  if (structure.kind === "pid" || structure.order === 0 || structure.free || options.starts !== undefined || !objective)
    return [];
  const simpler: DesignProblem = { ...problem, structure: { kind: "state-space", order: 0 }, initial: undefined };
  const parameters = new Parameterisation(simpler);
  const [{ best }] = search(simpler, parameters, { ...options, effort: 0.25 * options.effort }, muted(monitor)).lanes;
  return best ? [parameters.controller(best.x)] : [];
}

/** The budget grows with the number of gains, and more slowly than the cost of an evaluation. */
function planOf(problem: DesignProblem, { size, order }: Parameterisation, options: DesignOptions): RacePlan {
  const { plants, requirements } = problem;
  const measures = plants.length * (1 + requirements.length);
  const cost = measures * (30 + 3 * eigenvalueWork(plants[0].A.rows + order));
  const evaluations =
    Math.max(400, (2000 + 500 * Math.min(size, 30)) * ((40 * measures) / cost) ** 0.35) * options.effort;
  const affordable = Math.round(evaluations / (10 * (40 + 8 * size)));
  const width =
    options.starts ?? (problem.objective ? 2 * Math.max(2, Math.min(affordable, Math.ceil(8 * options.effort))) : 2);
  return {
    budget: Math.max(evaluations, 200 * (options.starts ?? 0)) * cost,
    width,
    closed: options.starts !== undefined,
    tolerance: options.tolerance ?? 1e-6,
    maxSteps: options.maxIterations ?? Infinity,
  };
}

function conclude(
  problem: DesignProblem,
  parameters: Parameterisation,
  race: Race,
  options: DesignOptions,
  monitor: Monitor,
): Candidate {
  const { lanes } = race;
  const [{ best, nearest, progress, steps, finished }] = lanes;
  const iterations = lanes.reduce((sum, lane) => sum + lane.steps, 0);
  const stopped = monitor.stopped() && interrupted(iterations);
  if (best === undefined) {
    const stable = lanes.find((lane) => lane.route === undefined);
    const controller = parameters.controller((stable?.nearest ?? nearest ?? progress).x);
    const message = stable ? alwaysInfinite(problem) : notStabilised(problem, lanes.length, nearest);
    return { status: "failed", message, iterations, controller, ...stopped };
  }
  if (best.violation > 0) {
    const message = `None of ${lanes.length} starts met every requirement.`;
    return { status: "failed", message, iterations, controller: parameters.controller(best.x), ...stopped };
  }

  const controller = parameters.controller(chosenPoint(problem, parameters, lanes, options, monitor));
  const warnings = limitWarnings(problem, controller);
  if (!finished && !stopped && race.lastGain > 0.01 && race.lastGain < Infinity && options.effort > 0)
    warnings.push("The value was still falling when the search ended. A higher effort may lower it further.");
  const limited = steps >= (options.maxIterations ?? Infinity) && {
    ...outOfIterations(options.maxIterations ?? 0),
    iterations,
  };
  return { status: "converged", iterations, controller, warnings, ...limited, ...stopped };
}

/** Among points that are as good as the best, the one of least gain. Gain that buys next to nothing is given back. */
function chosenPoint(
  problem: DesignProblem,
  parameters: Parameterisation,
  lanes: readonly Lane[],
  options: DesignOptions,
  monitor: Monitor,
): Matrix {
  const { objective } = problem;
  const points = lanes.flatMap(({ best }) => (best?.violation === 0 ? [best] : []));
  const [{ value }] = points;
  const within = (slack: number): number =>
    value + (objective ? slack * unitOf(objective, value, problem, parameters) : 0);
  const { budget } = planOf(problem, parameters, { ...options, effort: options.effort || WARM_EFFORT });
  const shrink = (slack: number, work: number): Matrix =>
    smallestGain(problem, parameters, points, { bound: within(slack), work }, monitor);
  if (options.slack !== undefined) return shrink(options.slack, budget);
  const x = shrink(SAME_VALUE, 0);
  return headsToInfiniteGain(problem, parameters.controller(x)) ? shrink(NEGLIGIBLE_SLACK, 0.1 * budget) : x;
}

function notStabilised(
  { plants, structure, bounds }: DesignProblem,
  starts: number,
  nearest: Point | undefined,
): string {
  const [measure, boundary] = plants[0].Ts > 0 ? ["radius", 1] : ["abscissa", 0];
  const reached =
    nearest && nearest.value < Infinity
      ? `The least spectral ${measure} reached was ${Number(nearest.value.toPrecision(4))}, and it must be below ${boundary}.`
      : "No loop tried was well posed.";
  const changes = [
    structure.kind === "pid" ? "a controller of free structure (order = 2)" : `order = ${structure.order + 1}`,
    ...(structure.free ? ["more free entries"] : []),
    ...(bounds ? ["wider bounds"] : []),
    ...(plants.length > 1 ? ["fewer models"] : []),
    "another sensor or actuator",
  ];
  return (
    `No stabilising controller was found from ${starts} ${starts === 1 ? "start" : "starts"}, by pushing the outermost pole and by a shifted LQ cost. ` +
    `${reached} Try ${changes.join(", ")}, or a higher effort.`
  );
}

function alwaysInfinite({ objective, requirements, plants }: DesignProblem): string {
  const criteria = objective ? [objective, ...requirements] : requirements;
  const h2 = plants[0].Ts === 0 && criteria.find(({ goal }) => goal.kind === "h2");
  const cause = h2
    ? `${h2.label} needs D11 + D12·Dk·D21 = 0, which this structure may not reach: filter that input or output, or choose another channel.`
    : "Check that every weight is stable: a pole of a weight cannot be moved by the controller.";
  return `The loop was stabilised, but a goal stayed infinite. ${cause}`;
}

/** Passes on only the rows that beat all before them, numbered through, so that the history is that of the search. */
function improvementsOnly(monitor: Monitor): Monitor {
  let best: Omit<Point, "x"> | undefined;
  let [steps, last] = [0, { start: 0, iteration: 0 }];
  const report = (row: Iteration): void => {
    const { start = 0, iteration } = row;
    steps += start === last.start && iteration >= last.iteration ? iteration - last.iteration : iteration;
    last = { start, iteration };
    const point = { value: row.objective, violation: row.infeasibility ?? 0 };
    if (!isBetter(point, best)) return;
    best = point;
    monitor.report({ ...row, iteration: steps++ });
  };
  return { ...monitor, report };
}
