import { Matrix } from "../../linalg/matrix";
import { labelled, type Monitor } from "../monitor";
import { feasibilitySearch } from "./feasibility";
import { hybridFilterInterior } from "./hybrid-filter-interior";
import { modifiedBarrier } from "./modified-barrier";
import { Point } from "./point";
import { primalDualInterior } from "./primal-dual-interior";
import type { NsdpMethod, NsdpProblem, NsdpSolution } from "./problem";
import { DIVERGED } from "./run";
import { ScaledProblem } from "./scaled-problem";
import { sequentialSdp } from "./sequential-sdp";
import { stabilizedSqsdp } from "./stabilized-sqsdp";
import { agreement, bestOf, pastSaddles, type Search, type SearchOptions, type StartSource } from "./starts";

/** What follows the interior method, with the steps that each may take. The order is that of the benchmark. */
const FALLBACKS: readonly (readonly [NsdpMethod, number])[] = [
  [hybridFilterInterior, 80],
  [modifiedBarrier, 500],
  [stabilizedSqsdp, 100],
  [sequentialSdp, 60],
];
/** A feasible point that has grown by this factor, and is no solution, is not pursued. */
const FAR = 1e7;
const INTERIOR_STEPS = 400;
/** Further starts at which the interior method is tried, while no feasible point is known. */
const SPARE_STARTS = 4;

interface Attempt extends NsdpSolution {
  readonly method: string;
}

/** Scales the problem, finds a feasible start, and tries the methods in turn until one converges. */
export const automaticNsdp: Search = (problem, starts, options, monitor) => {
  const count = options.starts ?? 1;
  const attempts = new Attempts(problem, options, monitor);
  const first = Point.start(problem, starts(0) ?? Matrix.zeros(0)).x;
  const answers = [attempts.interior(first, count > 1 ? 0 : undefined)];
  const wanted = (start: number): boolean =>
    start < count || (start <= SPARE_STARTS && !attempts.best.feasible && options.starts === undefined);
  for (let start = 1; wanted(start) && attempts.mayGoOn; start++) answers.push(...attempts.fromStart(starts, start));

  for (const [method, steps] of FALLBACKS) {
    const { ending, feasible, x } = attempts.best;
    if (ending === "kkt" || !attempts.mayGoOn) break;
    if (feasible && x.maxAbs() > FAR * (1 + first.maxAbs()))
      return { ...attempts.conclusion(), message: DIVERGED, notes: [] };
    attempts.pastSaddles(method, attempts.run(method, feasible ? x : first, steps), steps);
  }
  return { ...attempts.conclusion(), notes: [...attempts.notes(), ...(count > 1 ? [agreement(answers)] : [])] };
};

/** The runs so far. They share one count of iterations, and its limit. */
class Attempts {
  private readonly all: Attempt[] = [];

  constructor(
    private readonly problem: NsdpProblem,
    private readonly options: SearchOptions,
    private readonly monitor: Monitor,
  ) {}

  get best(): Attempt {
    return bestOf(this.all);
  }

  get mayGoOn(): boolean {
    return !this.monitor.stopped() && this.spent < (this.options.maxIterations ?? Infinity);
  }

  private get spent(): number {
    return this.all.reduce((sum, { iterations }) => sum + iterations, 0);
  }

  fromStart(starts: StartSource, start: number): Attempt[] {
    const x = starts(start);
    return x ? [this.interior(x, start)] : [];
  }

  /** From an infeasible start the method may jam against the boundary. It then gets a feasible one. */
  interior(x: Matrix, start?: number): Attempt {
    const from = this.all.length;
    let latest = this.run(primalDualInterior, x, INTERIOR_STEPS, start);
    if (!latest.feasible && latest.ending !== "no-interior-point" && latest.y.rows > 0 && this.mayGoOn) {
      latest = this.run(feasibilitySearch, x, INTERIOR_STEPS, start);
      if (latest.ending === "approximate" && this.mayGoOn)
        latest = this.run(primalDualInterior, latest.x, INTERIOR_STEPS, start);
    }
    // The units of a point far from the start may be quite different.
    if (latest.feasible && latest.ending !== "kkt" && this.mayGoOn)
      this.run(primalDualInterior, latest.x, INTERIOR_STEPS, start);
    return this.pastSaddles(primalDualInterior, bestOf(this.all.slice(from)), INTERIOR_STEPS, start);
  }

  pastSaddles(method: NsdpMethod, attempt: Attempt, steps: number, start?: number): Attempt {
    return pastSaddles(this.problem, attempt, (x) => (this.mayGoOn ? this.run(method, x, steps, start) : undefined));
  }

  run(method: NsdpMethod, x: Matrix, steps: number, start?: number): Attempt {
    const { options, spent } = this;
    const scaled = new ScaledProblem(Point.start(this.problem, x), options.sizes);
    const outer = labelled(this.monitor, { start });
    const monitor: Monitor = {
      ...outer,
      report: ({ iteration, objective, point, phase, ...row }) =>
        outer.report({
          ...row,
          iteration: spent + iteration,
          phase: phase ? `${method.name}: ${phase}` : method.name,
          objective: objective * (scaled.units?.objective ?? 1),
          point: point && scaled.originalPoint(Matrix.column(point)).data,
        }),
    };
    const maxIterations = options.maxIterations === undefined ? steps : options.maxIterations - spent;
    const solution = method.solve(
      scaled,
      { x: scaled.scaledPoint(x) },
      { polish: true, ...options, maxIterations },
      monitor,
    );
    const attempt = { ...scaled.originalSolution(solution), method: method.name };
    this.all.push(attempt);
    return attempt;
  }

  conclusion(): Attempt {
    const { best } = this;
    if (best.ending === "kkt") return { ...best, method: `auto (${best.method})` };
    const last = this.all[this.all.length - 1];
    const telling = !this.mayGoOn
      ? last
      : best.feasible
        ? best
        : (this.all.find(({ ending }) => ending === "locally-infeasible") ?? best);
    const status = best.feasible || !this.mayGoOn ? "stopped" : "failed";
    return {
      ...best,
      status,
      ending: telling.ending,
      message: telling.message,
      method: best.feasible ? `auto (${best.method})` : "auto",
    };
  }

  notes(): string[] {
    const { method, ending } = this.best;
    const tried = new Set(this.all.map((attempt) => attempt.method).filter((name) => name !== feasibilitySearch.name));
    if (ending === "kkt") tried.delete(method);
    return tried.size > 0 ? [`Tried without converging: ${[...tried].map((name) => `"${name}"`).join(", ")}.`] : [];
  }
}
