/** The classical figures of a loop, and the LQ regulator. */
import { regulator } from "../../control/synthesis/lq/bound";
import { FrequencyResponse } from "../../control/systems/frequency-response";
import { diskMargin, margins } from "../../control/systems/margins";
import { dcGain } from "../../control/systems/step-figures";
import type { StateSpace } from "../../control/systems/types";
import { sisoZeros } from "../../control/systems/zeros";
import { attempt, InputError } from "../../linalg/errors";
import { Matrix } from "../../linalg/matrix";
import { requireSize } from "../convert";
import { isScalar, sizeText } from "../shapes";
import { isSystemLike } from "../systems";
import { readWeight } from "../tasks/design/weights";
import { TransferFunction } from "../transfer-function";
import { complexValue, matrixValue, numberValue, type Value, withFindings } from "../values";
import { loopView } from "../views/loop";
import { short } from "../views/spectrum";
import { BoundArguments } from "../arguments";
import type { Arguments, Builtin, Parameter } from "./builtin";
import { complexColumn, cubicInStates } from "./support";

const SYSTEM: Parameter = { name: "G", doc: "A system." };
const LOOP: Parameter = {
  name: "L",
  doc: "The loop gain, with one input and one output, under negative unit feedback.",
};

function singleLoop(args: Arguments, name: string): StateSpace {
  const system = args.plant(name);
  if (isScalar(system.D)) return system;
  throw new InputError(
    "size-mismatch",
    `${name} is ${sizeText(system.D)}, but it must have one input and one output. Pick a channel, as in ${name}(1, 1).`,
    name,
  );
}

function numbers(record: Record<string, number>): Record<string, Value> {
  return Object.fromEntries(Object.entries(record).map(([key, x]) => [key, numberValue(x)]));
}

function margin(args: Arguments): Value {
  const L = singleLoop(args, "L");
  const { gain, phase, phaseCrossover, gainCrossover } = margins(L);
  const at = (frequency: number): string =>
    Number.isNaN(frequency) ? "(no crossover)" : `at ${short(frequency)} rad/s`;
  return withFindings(numberValue(gain), {
    details: numbers({
      gain_margin: gain,
      phase_crossover: phaseCrossover,
      phase_margin: phase,
      gain_crossover: gainCrossover,
    }),
    notes: [
      `The gain margin is a factor of ${short(gain)} (${short(20 * Math.log10(gain))} dB) ${at(phaseCrossover)}; the phase margin is ${short(phase)} degrees ${at(gainCrossover)}.`,
    ],
    plots: args.scope.plots ? loopView([{ label: "L", L }]).plots : [],
  });
}

function dcgain(args: Arguments): Value {
  const G = args.plant("G");
  const gain = attempt(() => dcGain(G)) ?? (isScalar(G.D) ? Matrix.column([Infinity]) : undefined);
  if (gain) return matrixValue(gain);
  throw new InputError(
    "singular-matrix",
    "G has an integrator, so it has no gain at rest. Take one channel at a time, through minreal.",
    "G",
  );
}

/** lqr(A, B, Q, R) and lqr(P, Q, R). */
function optimalGain(given: Arguments, discrete: boolean): Value {
  const system = isSystemLike(given.value("A")) ? given.plant("A") : undefined;
  // With a system first, a positional Q and R arrive one place early.
  const shifted = system && given.has("B");
  const weights = shifted ? ["B", given.has("Q") ? "Q" : "R"] : ["Q", "R"];
  const bound = ["Q", "R"].flatMap((name, k) =>
    given.has(weights[k]) ? [[name, given.expression(weights[k])] as const] : [],
  );
  const args = new BoundArguments(given.scope, [], new Map(bound), given.range);

  const A = system?.A ?? given.square("A");
  if (!system) requireSize(given.value("B"), "B", { rows: A.rows }, "with a row for each state");
  const B = system?.B ?? given.matrix("B");
  const Q = args.guard(() => readWeight(args, "Q", A.rows, "state", "semidefinite"));
  const R = args.guard(() => readWeight(args, "R", B.cols, "input", "definite"));
  if (!Q || !R) return { kind: "unknown" };
  const optimum = regulator({ A, B, Q, R, Ts: system?.Ts ?? Number(discrete) });
  if (optimum) return withFindings(matrixValue(optimum.K.scale(-1)), { details: { S: matrixValue(optimum.X) } });
  throw new InputError(
    "no-solution",
    "There is no stabilising regulator: an unstable mode is not controllable, or Q ignores a mode on the stability boundary.",
  );
}

function regulatorBuiltin(name: string, discrete: boolean): Builtin {
  return {
    name,
    doc: `The optimal state feedback${discrete ? " in discrete time" : ""}, with MATLAB's sign: u = −K x. \`${name}(P, Q, R)\` takes a system. The field \`S\` is the Riccati solution.`,
    parameters: [
      { name: "A", doc: "The state matrix, or a system." },
      { name: "B", doc: "The input matrix.", optional: true },
      { name: "Q", doc: "The weight on the state. A number is a multiple of the identity.", optional: true },
      { name: "R", doc: "The weight on the control.", optional: true },
    ],
    costly: cubicInStates("A", 200),
    call: (args) => optimalGain(args, discrete),
  };
}

export const classicalBuiltins: readonly Builtin[] = [
  {
    name: "margin",
    doc: "The gain margin, as a ratio. Its fields are `gain_margin`, `phase_margin` (degrees), `phase_crossover` and `gain_crossover` (rad/s). Of several crossovers, the least margin is given.",
    parameters: [LOOP],
    costly: cubicInStates("L", 500),
    worse: "smaller",
    call: margin,
  },
  {
    name: "diskmargin",
    doc: "The balanced disk margin, or 0 if the loop is unstable. Its fields are `gain_margin` (a ratio), `phase_margin` (degrees) and `frequency` (rad/s).",
    parameters: [LOOP],
    worse: "smaller",
    costly: cubicInStates("L", 200),
    call(args) {
      const { alpha, gain, phase, frequency } = diskMargin(singleLoop(args, "L"));
      return withFindings(numberValue(alpha), {
        details: numbers({ gain_margin: gain, phase_margin: phase, frequency }),
      });
    },
  },
  { name: "dcgain", doc: "The gain at rest.", parameters: [SYSTEM], costly: cubicInStates("G", 1), call: dcgain },
  {
    name: "freqresp",
    doc: "The complex response at one frequency.",
    parameters: [SYSTEM, { name: "frequency", doc: "In rad/s." }],
    costly: cubicInStates("G", 5),
    call: (args) => complexValue(new FrequencyResponse(args.plant("G")).at(args.number("frequency"))),
  },
  {
    name: "zero",
    doc: "The finite zeros of a system with one input and one output, as a column.",
    parameters: [SYSTEM],
    costly: cubicInStates("G", 50),
    call: (args) =>
      complexColumn(TransferFunction.of(args.value("G"))?.rational.zeros ?? sisoZeros(singleLoop(args, "G")) ?? []),
  },
  regulatorBuiltin("lqr", false),
  regulatorBuiltin("dlqr", true),
];
