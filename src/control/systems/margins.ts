import { attempt } from "../../linalg/errors";
import { Matrix } from "../../linalg/matrix";
import { hinfNorm } from "../norms/hinf";
import { closeLoop } from "./closed-loop";
import { Crossovers } from "./crossovers";
import { staticGain } from "./state-space";
import type { Plant, StateSpace } from "./types";

/** Of a loop gain L under negative unit feedback. Where there is no crossover, the margin is Infinity at NaN rad/s. */
export interface Margins {
  /** The factor on L, nearest to 1, that puts a pole on the stability boundary. */
  readonly gain: number;
  readonly phaseCrossover: number;
  /** In degrees; the one of least size. */
  readonly phase: number;
  readonly gainCrossover: number;
}

/** Beyond this factor either way, the crossover is that of an integrator or a zero, seen through rounding. */
const LARGEST_GAIN_MARGIN = 1e12;

export function margins(L: StateSpace): Margins {
  const crossovers = new Crossovers(L);
  const least = (
    all: { margin: number; frequency: number }[],
    size: (margin: number) => number,
  ): { margin: number; frequency: number } =>
    all.reduce((a, b) => (size(b.margin) < size(a.margin) ? b : a), { margin: Infinity, frequency: NaN });
  const factors = crossovers.phase().map(({ frequency, response }) => ({ frequency, margin: -1 / response.re }));
  const gain = least(
    factors.filter(({ margin }) => margin > 1 / LARGEST_GAIN_MARGIN && margin < LARGEST_GAIN_MARGIN),
    (margin) => Math.abs(Math.log(margin)),
  );
  const angles = crossovers
    .gain()
    .map(({ frequency, response: { re, im } }) => ({ frequency, margin: (Math.atan2(-im, -re) * 180) / Math.PI }));
  const phase = least(angles, Math.abs);
  return { gain: gain.margin, phaseCrossover: gain.frequency, phase: phase.margin, gainCrossover: phase.frequency };
}

/** The balanced disk margin α = 1 / ‖S − 1/2‖∞ (Seiler, Packard and Gahinet, IEEE Control Systems 40, 2020). */
export function diskMargin(L: StateSpace): { alpha: number; frequency: number; gain: number; phase: number } {
  const { A, B, C, D, Ts } = L;
  const one = Matrix.identity(1);
  const sensitivity: Plant = {
    A,
    B,
    C,
    D,
    Ts,
    B1: B,
    D21: D,
    C1: Matrix.zeros(1, A.rows),
    D11: one.scale(0.5),
    D12: one,
  };
  const peak = attempt(() => hinfNorm(closeLoop(sensitivity, staticGain(one.scale(-1), Ts)))) ?? {
    gain: Infinity,
    frequency: NaN,
  };
  const alpha = 1 / peak.gain;
  return {
    alpha,
    frequency: peak.frequency,
    gain: alpha < 2 ? (2 + alpha) / (2 - alpha) : Infinity,
    phase: (Math.atan(alpha / 2) * 360) / Math.PI,
  };
}

/** The loop gain at one input of the plant under u = +K y, with the other inputs closed, signed for negative feedback. */
export function loopGain(plant: StateSpace, K: StateSpace, input: number): StateSpace {
  const { A, B, C, D, Ts } = plant;
  const nu = B.cols;
  const others = Matrix.diagonal(Array.from({ length: nu }, (_, i) => Number(i !== input)));
  const broken: Plant = {
    A,
    B: B.mul(others),
    C,
    D: D.mul(others),
    Ts,
    B1: B.select(undefined, [input]),
    D21: D.select(undefined, [input]),
    C1: Matrix.zeros(1, A.rows),
    D11: Matrix.zeros(1),
    D12: Matrix.build(1, nu, (_, i) => -Number(i === input)),
  };
  return closeLoop(broken, K);
}
