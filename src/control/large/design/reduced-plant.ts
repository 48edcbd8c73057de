import { attempt } from "../../../linalg/errors";
import { Matrix } from "../../../linalg/matrix";
import { SparseMatrix } from "../../../linalg/sparse/matrix";
import type { Monitor } from "../../../optim/monitor";
import { type Balanced, balanceLarge, sumOf, truncate } from "../../reduction/balanced-truncation";
import { splitLarge } from "../../reduction/stable-part";
import { partitioned } from "../../systems/connect";
import { performanceChannel } from "../../systems/state-space";
import type { DescriptorPlant, DescriptorSystem, Plant, StateSpace } from "../../systems/types";

import { ACCURATE } from "../gramian";
import { type ImplicitSystem, implicitSystem } from "../implicit-system";
import { logarithmicGrid } from "../interpolation";
import { transferAt } from "../transfer";
import type { NarrowPlant } from "./narrow";

/** A design needs less of the Gramians than a norm does, since its result is verified. */
const GRAMIANS = { ...ACCURATE, tolerance: 1e-9 };

/** How faithful a reduced model is: the Hankel values that it leaves out, relative to the largest, within a size. */
export interface Fidelity {
  readonly tolerance: number;
  readonly maxOrder: number;
}

/**
 * Balanced models of any order of one plant with several channels w → z. They share their states and their u → y
 * behaviour, and keep the unstable part as it is.
 */
export class ReducedPlant {
  private readonly balanced: Balanced;
  private readonly unstable: StateSpace;
  private readonly scales: { inputs: number[]; outputs: number[] };

  /**
   * @param channels The same plant with each of its channels, which must be narrow. There is at least one.
   * @param decay In continuous time, the poles that decay more slowly than this are kept as they are too.
   */
  constructor(
    private readonly channels: readonly NarrowPlant[],
    private readonly decay: number,
    monitor: Monitor,
  ) {
    const joined = join(channels);
    const { stable, unstable } = splitLarge(implicitSystem({ ...joined, A: joined.A.add(joined.E, decay) }), monitor);
    const { B, C } = channels[0];
    const groups = (sizes: number[], single: number): number[] => [
      ...sizes.flatMap((size, k) => new Array<number>(size).fill(k)),
      ...Array.from({ length: single }, (_, k) => sizes.length + k),
    ];
    const { inputs, outputs } = signalScales(
      stable,
      groups(
        channels.map(({ B1 }) => B1.cols),
        B.cols,
      ),
      groups(
        channels.map(({ C1 }) => C1.rows),
        C.rows,
      ),
    );
    const w = channels.flatMap(({ importance, B1 }) => importance?.inputs ?? new Array<number>(B1.cols).fill(1));
    const z = channels.flatMap(({ importance, C1 }) => importance?.outputs ?? new Array<number>(C1.rows).fill(1));
    this.scales = {
      inputs: inputs.map((scale, k) => scale * (w[k] ?? 1)),
      outputs: outputs.map((scale, k) => scale * (z[k] ?? 1)),
    };
    this.balanced = balanceLarge(stable, monitor, this.scales, GRAMIANS);
    this.unstable = unstable;
  }

  /** The model with each of the channels. */
  at({ tolerance, maxOrder }: Fidelity): Plant[] {
    const { hankelValues } = this.balanced;
    const order = Math.min(maxOrder, hankelValues.filter((value) => value > tolerance * hankelValues[0]).length);
    const { A, B, C, D, Ts } = truncate(this.balanced, order);
    const [inputs, outputs] = [this.scales.inputs, this.scales.outputs].map((scale) =>
      scale.map((factor) => 1 / factor),
    );
    const whole = sumOf(
      { A, B: B.scaleColumns(inputs), C: C.scaleRows(outputs), D: D.scaleColumns(inputs).scaleRows(outputs), Ts },
      this.unstable,
    );
    const plant = partitioned(
      { ...whole, A: whole.A.shift(-this.decay) },
      this.channels[0].C.rows,
      this.channels[0].B.cols,
    );
    let [w, z] = [0, 0];
    return this.channels.map(({ B1, C1, names }) => {
      const channel = {
        inputs: Array.from({ length: B1.cols }, () => w++),
        outputs: Array.from({ length: C1.rows }, () => z++),
      };
      return { ...performanceChannel(plant, channel), names: names && { ...names, states: undefined } };
    });
  }
}

/** The system from [w1; w2; …; u] to [z1; z2; …; y]. */
function join(channels: readonly DescriptorPlant[]): DescriptorSystem {
  const { E, A, B, C, D, Ts } = channels[0];
  const { blocks, blockDiagonal } = SparseMatrix;
  const across = (key: "B1" | "D21"): SparseMatrix => blocks([channels.map((channel) => channel[key])]);
  const down = (key: "C1" | "D12"): SparseMatrix => blocks(channels.map((channel) => [channel[key]]));
  const D11 = blockDiagonal(...channels.map((channel) => channel.D11));
  return {
    E,
    A,
    B: blocks([[across("B1"), B]]),
    C: blocks([[down("C1")], [C]]),
    D: blocks([
      [D11, down("D12")],
      [across("D21"), D],
    ]),
    Ts,
  };
}

/**
 * Powers of 2 that give each group of inputs and of outputs about the same peak gain, so that the units of a signal do
 * not decide how well it is kept. A signal is listed by the number of its group.
 */
function signalScales(
  system: ImplicitSystem,
  inputGroups: number[],
  outputGroups: number[],
): { inputs: number[]; outputs: number[] } {
  const D = system.D(Matrix.identity(system.inputs));
  const [rows, cols] = [outputGroups, inputGroups].map((groups) => Math.max(...groups) + 1);
  const gains = Matrix.zeros(rows, cols);
  for (const frequency of logarithmicGrid(system, 0.5)) {
    const G = attempt(() => transferAt(system, frequency));
    if (!G) continue;
    outputGroups.forEach((row, i) =>
      inputGroups.forEach((col, j) =>
        gains.set(row, col, Math.max(gains.get(row, col), Math.hypot(G.re.get(i, j) - D.get(i, j), G.im.get(i, j)))),
      ),
    );
  }
  const unit = (part: Matrix): number => 2 ** -Math.round(Math.log2(part.maxAbs() || 1));
  const outputs = Array.from({ length: rows }, (_, i) => unit(gains.block(i, 0, 1, cols)));
  const inputs = Array.from({ length: cols }, (_, j) => unit(gains.scaleRows(outputs).block(0, j, rows, 1)));
  return { inputs: inputGroups.map((group) => inputs[group]), outputs: outputGroups.map((group) => outputs[group]) };
}
