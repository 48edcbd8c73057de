import { Matrix } from "../../../linalg/matrix";
import type { Monitor } from "../../../optim/monitor";
import {
  type BfgsState,
  bfgsStep,
  linearise,
  type Linearisation,
  penaltyGradient,
  penaltyValue,
} from "../../../optim/nonsmooth/bfgs-step";
import { type NonsmoothFunction, violation } from "../../../optim/nonsmooth/problem";
import { ALLOWED_VIOLATION, type DesignFunction } from "../design-function";
import type { Request } from "../goals/goal";

const LINE_SEARCH_TRIALS = 30;
/** Within a burst a long search is more often due to a missed peak than to a short step, so a check comes first. */
const TRIALS_IN_BURST = 10;
const LONGEST_BURST = 32;
const SMALLEST_PENALTY = 1e-6;

/** A point whose value has been certified. */
export interface Point {
  readonly x: Matrix;
  readonly value: number;
  /** 0 if it meets every limit. */
  readonly violation: number;
}

/** Where a descent stands, as plain data, so that another thread can take it up. */
export interface Progress {
  readonly x: Matrix;
  /** The sizes that the entries of x are expected to have, relative to each other. */
  readonly weights: Matrix;
  readonly H?: Matrix;
  readonly penalty: number;
  /** The objective is divided by this. */
  readonly unit: number;
  readonly restarts: number;
  /** The penalty function when H was last reset. */
  readonly meritAtRestart: number;
}

export interface DescentContext {
  readonly meter: Request["meter"];
  readonly monitor: Monitor;
  /** The size against which changes of the objective near a value are judged. */
  unitOf(value: number): number;
  /** A relative gain below this is no progress. */
  readonly tolerance: number;
  /** How points are checked. */
  readonly rigour: Request["rigour"];
}

export function isBetter(a: Omit<Point, "x">, b: Omit<Point, "x"> | undefined): boolean {
  return b === undefined || (a.violation - b.violation || a.value - b.value) < 0;
}

export function startingAt(x: Matrix, weights: Matrix = x.map(() => 1)): Progress {
  return { x, weights, penalty: 1, unit: 1, restarts: 0, meritAtRestart: Infinity };
}

/**
 * BFGS-SQP in bursts of steps on tracked values, each burst ending in a certified evaluation. Bursts lengthen while
 * tracking proves right. One that ran into an unseen peak is taken back. When the steps stall the Hessian is reset,
 * and the descent has finished once that no longer helps.
 */
export class Descent {
  /** Each is better than the one before. */
  readonly records: Point[] = [];
  steps = 0;
  finished = false;
  /** The last certified state. Undefined if the start lies outside the domain. */
  private state?: BfgsState;
  private unit: number;
  private restarts: number;
  private meritAtRestart: number;
  /** At 0, even the line search's trials are certified. */
  private burst = 4;
  private accuracy = 1e-10;
  private window = { steps: 0, merit: Infinity };

  constructor(
    private readonly f: DesignFunction,
    private readonly start: Progress,
    private readonly context: DescentContext,
  ) {
    ({ unit: this.unit, restarts: this.restarts, meritAtRestart: this.meritAtRestart } = start);
    const at = this.certify(start.x);
    if (at === undefined) this.finished = true;
    else if (start.H) this.state = { ...at, H: start.H, penalty: start.penalty };
    else this.reset(at, start.penalty);
  }

  get best(): Point | undefined {
    return this.records.at(-1);
  }

  get progress(): Progress {
    if (this.state === undefined) return this.start;
    const { x, H, penalty } = this.state;
    return {
      ...this.start,
      x,
      H,
      penalty,
      unit: this.unit,
      restarts: this.restarts,
      meritAtRestart: this.meritAtRestart,
    };
  }

  /** Descends until it has finished or `enough` says so. `enough` sees each iterate, certified or not. */
  run(enough: (value: number, violation: number) => boolean): void {
    const done = ({ sample }: BfgsState): boolean =>
      this.context.monitor.stopped() || enough(sample.value * this.unit, violation(sample));
    while (this.state && !this.finished && !done(this.state)) this.advance(this.state, done);
  }

  /** Iterates tend to approach an active limit from outside. A few steps that neglect the objective cross it. */
  restoreFeasibility(): void {
    let { state } = this;
    if (state === undefined || (this.best?.violation === 0 && this.best.value <= state.sample.value * this.unit))
      return;
    const f = this.evaluator(this.context.rigour);
    state = { ...state, penalty: 1e-3 * state.penalty };
    for (let count = 0; count < 8 && state && violation(state.sample) > ALLOWED_VIOLATION; count++) {
      state = bfgsStep(f, state, 8, () => this.context.monitor.stopped())?.state;
      if (state) this.record(state);
    }
  }

  private advance(anchor: BfgsState, done: (state: BfgsState) => boolean): void {
    const { rigour, monitor, tolerance } = this.context;
    const f = this.evaluator(this.burst === 0 ? rigour : "tracked");
    let [state, taken] = [anchor, 0];
    let stuck: boolean;
    const hasty = this.burst > 1;
    do {
      const next = bfgsStep(f, state, hasty ? TRIALS_IN_BURST : LINE_SEARCH_TRIALS, () => monitor.stopped(), inflation);
      stuck = !next?.wolfe;
      state = next?.state ?? state;
      this.steps++;
    } while (++taken < this.burst && !stuck && !done(state));

    const merit = ({ sample }: Linearisation): number => penaltyValue(sample, state.penalty);
    const size = this.meritSize(state);
    const checked = this.certify(state.x);
    const gained = checked ? merit(anchor) - merit(checked) : -Infinity;
    const missed = checked ? merit(checked) - merit(state) : Infinity;
    const misled = missed > Math.max(0.1 * gained, 100 * this.accuracy * size) && this.burst > 0;
    this.state = checked && gained >= 0 ? { ...checked, H: state.H, penalty: state.penalty } : anchor;
    this.burst = misled ? Math.floor(taken / (gained > 0 ? 2 : 4)) : Math.min(2 * this.burst || 1, LONGEST_BURST);
    if (gained > 0) this.accuracy = Math.max(1e-13, Math.min(1e-7, (1e-4 * gained) / (size * taken)));

    if (stuck && hasty && !misled) [this.burst, stuck] = [1, false];

    if (this.steps - this.window.steps >= 12 + state.x.rows) {
      stuck ||= this.window.merit - merit(this.state) < 0.1 * tolerance * size && state.penalty === anchor.penalty;
      this.window = { steps: this.steps, merit: merit(this.state) };
    }
    if ((stuck || gained < 0) && !misled && !monitor.stopped()) this.restart(this.state);
  }

  private restart(state: BfgsState): void {
    const feasible = violation(state.sample) <= ALLOWED_VIOLATION;
    const gained = Math.abs(this.meritAtRestart - penaltyValue(state.sample, state.penalty));
    const futile = gained < this.context.tolerance * this.meritSize(state);
    this.finished = (futile && (feasible || state.penalty <= SMALLEST_PENALTY)) || ++this.restarts > 200;
    if (!this.finished)
      this.reset(state, feasible ? Math.min(1, 4 * state.penalty) : Math.max(state.penalty / 10, SMALLEST_PENALTY / 2));
  }

  /** Starts afresh: the objective is about 1, and the first step changes the gains by a modest share of their size. */
  private reset(old: Linearisation, penalty: number): void {
    const unit = this.context.unitOf(old.sample.value * this.unit);
    const factor = this.unit / unit;
    const at = {
      ...old,
      sample: { ...old.sample, value: old.sample.value * factor },
      gradient: old.gradient.scale(factor),
    };
    const { x } = at;
    const weights = this.start.weights.data;
    const typical = Math.max(x.map((entry, k) => entry / weights[k]).norm() / Math.sqrt(x.rows || 1), 0.01);
    const sizes = x.map((entry, k) => Math.abs(entry) + (this.restarts % 2 === 0 ? 0.3 : 0.01) * typical * weights[k]);
    const slope = penaltyGradient(at, penalty).scaleRows(sizes.data).norm();
    const H = Matrix.diagonal(sizes.map((size) => (0.3 * size * size) / Math.max(slope, 1e-9, slope * slope)).data);
    this.unit = unit;
    this.state = { ...at, H, penalty };
    this.meritAtRestart = penaltyValue(at.sample, penalty);
    this.window = { steps: this.steps, merit: this.meritAtRestart };
  }

  private meritSize({ sample, penalty }: BfgsState): number {
    return (penalty * this.context.unitOf(sample.value * this.unit)) / this.unit + violation(sample);
  }

  private evaluator(rigour: Request["rigour"]): NonsmoothFunction {
    const { meter } = this.context;
    return (x, cutoff = Infinity) => this.f.at(x, { cutoff, rigour, tolerance: this.accuracy, meter }, this.unit);
  }

  private certify(x: Matrix): Linearisation | undefined {
    const at = linearise(x, this.evaluator(this.context.rigour)(x));
    if (at) this.record(at);
    return at;
  }

  private record({ x, sample }: Linearisation): void {
    const point = pointOf(x, sample.value * this.unit, violation(sample));
    if (!isBetter(point, this.best)) return;
    this.records.push(point);
    const infeasibility = this.f.limits.length > 0 ? point.violation : undefined;
    this.context.monitor.report({ iteration: this.steps, objective: point.value, infeasibility, point: x.data });
  }
}

/**
 * BFGS corrects an H that is too large within a few steps, but one that is too small only very slowly, and the right
 * H grows by decades as a loop leaves the edge of stability or its gains grow. So a long step enlarges all of it.
 */
function inflation(step: number): number {
  return step < 1 ? 1 : 1.15 * Math.min(step, 100);
}

export function pointOf(x: Matrix, value: number, violation: number): Point {
  return { x, value, violation: violation <= ALLOWED_VIOLATION ? 0 : violation };
}
