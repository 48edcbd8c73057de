import type { Matrix } from "../../linalg/matrix";
import { Random } from "../../linalg/random";
import { interrupted, type Monitor } from "../../optim/monitor";
import type { Minimum, NonsmoothFunction } from "../../optim/nonsmooth/problem";
import { DesignFunction, designFunction, POLES, measuresOf, stabilisesAll, unitOf } from "./design-function";
import { Parameterisation } from "./parameterisation/parameterisation";
import type { Candidate, Criterion, DesignOptions, DesignProblem } from "./problem";
import { limitWarnings } from "./warnings";

/** Starts that are tried in search of one that can be stabilised, unless `starts` is given. */
const ATTEMPTS = 10;

/** One run of a general solver, on a function that has been scaled to about 1. */
export interface LocalRun {
  readonly f: NonsmoothFunction;
  readonly x: Matrix;
  /** The run may end at a feasible point below this value. */
  readonly goodEnough: number;
  readonly random: Random;
  readonly monitor: Monitor;
}

export type LocalSolver = (run: LocalRun) => Minimum & { violation?: number };

/**
 * Designs with one general solver. From `initial`, or else from zero gain, the solver first lowers the spectral
 * abscissa if the goals need a stable loop, and then the objective. Further starts are random.
 */
export function designLocally(
  problem: DesignProblem,
  options: DesignOptions,
  monitor: Monitor,
  solver: LocalSolver,
): Candidate {
  const parameters = new Parameterisation(problem);
  let [iterations, best]: [number, Ranked | undefined] = [0, undefined];
  for (let start = 0; start < (options.starts ?? ATTEMPTS) && !(best && monitor.stopped()); start++) {
    const random = new Random(options.seed, start);
    const x =
      start === 0 && problem.initial
        ? parameters.pointOf(problem.initial, random)
        : parameters.randomPoint(random, firstSpread(parameters, start));
    const report: Monitor["report"] = (row) => monitor.report({ ...row, start: start + 1 });
    const result = fromStart(problem, parameters, solver, { x, random, monitor: { ...monitor, report } });
    iterations += result.iterations;
    if (best === undefined || precedes(result, best)) best = result;
    if (result.stable && options.starts === undefined) break;
  }

  const controller = best && parameters.controller(best.x);
  const stopped = monitor.stopped() && interrupted(iterations);
  if (!best?.stable || !controller) {
    const message =
      'No start could be stabilised by lowering the outermost pole. Give a stabilising initial controller, or try method = "auto".';
    return { status: "failed", message, iterations, controller, ...stopped };
  }
  return {
    status: best.status,
    message: best.message,
    iterations,
    controller,
    warnings: limitWarnings(problem, controller),
    ...stopped,
  };
}

type Ranked = ReturnType<LocalSolver> & { stable: boolean };

function precedes(a: Ranked, b: Ranked): boolean {
  const unmet = (result: Ranked): number => (result.status === "failed" ? (result.violation ?? Infinity) : 0);
  return (Number(b.stable) - Number(a.stable) || unmet(a) - unmet(b) || a.value - b.value) < 0;
}

/** At zero gain a controller's states are cut off from the loop, and the poles of integrators coincide. */
function firstSpread({ order }: Parameterisation, start: number): number {
  return start > 0 ? 3 ** ((start % 4) - 1) : order > 0 ? 0.01 : 0;
}

function fromStart(
  problem: DesignProblem,
  parameters: Parameterisation,
  solver: LocalSolver,
  start: Omit<LocalRun, "f" | "goodEnough">,
): Ranked {
  const { objective, plants } = problem;
  const isStable = (x: Matrix): boolean => stabilisesAll(problem, parameters, x);
  const minimise = (
    f: DesignFunction,
    criterion: Criterion | undefined,
    x: Matrix,
    goodEnough: number,
    phase?: string,
  ): Ranked => {
    const first = f.verified()(x).value;
    const unit = criterion && first < Infinity ? unitOf(criterion, first, problem, parameters) : 1;
    const report: Monitor["report"] = ({ objective, point, ...row }) =>
      start.monitor.report({
        ...row,
        objective: objective * unit,
        phase,
        point: point && !phase ? parameters.matrixData(point) : undefined,
      });
    const result = solver({
      ...start,
      f: f.verified(unit),
      x,
      goodEnough: goodEnough / unit,
      monitor: { ...start.monitor, report },
    });
    return { ...result, value: result.value * unit, stable: isStable(result.x) };
  };

  const f = designFunction(problem, parameters);
  let { x } = start;
  let iterations = 0;
  if (!isStable(x) && (objective?.goal.kind !== "abscissa" || f.verified()(x).value === Infinity)) {
    const boundary = plants[0].Ts > 0 ? 1 : 0;
    const poles = new DesignFunction(parameters, measuresOf(POLES, problem, parameters.order));
    const result = minimise(poles, POLES, x, boundary - unitOf(POLES, boundary, problem, parameters), "stabilise");
    if (!result.stable) return result;
    ({ x, iterations } = result);
  }
  const result = minimise(f, objective, x, objective ? -Infinity : Infinity);
  return { ...result, iterations: iterations + result.iterations };
}
