import type { Complex } from "../../linalg/complex";
import { solve } from "../../linalg/lu";
import type { Matrix } from "../../linalg/matrix";
import { continuousPole } from "./stability";
import type { StateSpace } from "./types";

/** The gain at rest. Throws a `NumericalError` for a system with an integrator. */
export function dcGain({ A, B, C, D, Ts }: StateSpace): Matrix {
  return D.sub(C.mul(solve(Ts > 0 ? A.shift(-1) : A, B)));
}

/** A time by which the slowest mode of a stable system has died away. */
export function decayTime(poles: readonly Complex[], Ts: number): number {
  const slowest = poles.reduce((least, pole) => Math.min(least, -continuousPole(pole, Ts).re), Infinity);
  return Math.max(7 / slowest, (poles.length + 8) * Ts) || 1;
}

export interface StepFigures {
  /** The largest absolute value. */
  readonly peak: number;
  /** As a share of the final value; NaN if that is small beside the peak. */
  readonly overshoot: number;
  /** From then on the response stays within 2% of its largest distance from the final value. */
  readonly settlingTime: number;
}

export function stepFigures(times: readonly number[], y: readonly number[], final: number): StepFigures {
  const peak = Math.max(...y.map(Math.abs));
  const band = 0.02 * Math.max(...y.map((value) => Math.abs(value - final)));
  const last = y.findLastIndex((value) => Math.abs(value - final) > band);
  const overshoot = Math.abs(final) > 0.1 * peak ? Math.max(0, ...y.map((value) => value / final - 1)) : NaN;
  return { peak, overshoot, settlingTime: times[last + 1] ?? Infinity };
}
