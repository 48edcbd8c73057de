import { Matrix } from "../../../linalg/matrix";
import type { Controller, PidGains, Structure } from "../problem";
import type { LoopScales } from "./scales";

/** Adds factor · gain / τ^power to one entry of K, where τ = Tf + Ts belongs to a derivative's filter. */
export interface Term {
  /** Its place in the data of K. */
  readonly entry: number;
  /** Which tunable gain. Absent stands for the number 1. */
  readonly gain?: number;
  readonly factor: number;
  readonly power: number;
}

/** How a structure's tunable gains fill K = [Ak Bk; Ck Dk]. */
export interface Layout {
  readonly order: number;
  readonly constant: Matrix;
  readonly terms: readonly Term[];
  /** For each gain, a size at which it has a noticeable effect on the loop. */
  readonly sizes: readonly number[];
  /** The filter's time constant: the given one, or a typical one if it is tuned. */
  readonly Tf: number;
  readonly tunesFilter: boolean;
  /** The gains that come nearest to a controller of this order. */
  gainsOf(controller: Controller, K: Matrix): number[];
  pid?(gains: ArrayLike<number>, Tf: number): PidGains;
}

/** Each free entry of K is a gain. */
export function stateSpaceLayout(
  { order, free, fixed }: Extract<Structure, { kind: "state-space" }>,
  { inputs, outputs, speed }: LoopScales,
  Ts: number,
): Layout {
  const states = new Array<number>(order).fill(Math.sqrt(speed * (Ts || 1)));
  const sizes = Matrix.column([...states, ...inputs]).mult(Matrix.column([...states, ...outputs]));
  const entries = [...sizes.data.keys()].filter((entry) => free === undefined || free.data[entry] !== 0);
  return {
    order,
    constant: sizes.map((_, i, j) => (free?.get(i, j) === 0 ? (fixed?.get(i, j) ?? 0) : 0)),
    terms: entries.map((entry, gain) => ({ entry, gain, factor: 1, power: 0 })),
    sizes: entries.map((entry) => sizes.data[entry]),
    Tf: 1,
    tunesFilter: false,
    gainsOf: (_, K) => entries.map((entry) => K.data[entry]),
  };
}
