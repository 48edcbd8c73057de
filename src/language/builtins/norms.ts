import { h2Norm } from "../../control/norms/h2";
import { hinfNorm, linfNorm, type NormOptions, type PeakGain } from "../../control/norms/hinf";
import type { StateSpace } from "../../control/systems/types";
import { BAND, readBand } from "../signals";
import { systemFrom } from "../systems";
import { numberValue, type Shape, type Value, withFindings } from "../values";
import { gainPlot, peakMark, singularValueSeries } from "../views/frequency";
import type { Arguments, Builtin, Parameter } from "./builtin";
import { NUMBER_SHAPE } from "./support";

const SYSTEM: Parameter = { name: "P", doc: "A system. Of a plant, its u → y channel is taken." };

function costly(args: Arguments): boolean {
  return !args.scope.affords(200 * systemFrom(args.value("P"), "P").plant.A.rows ** 3);
}

function shape(args: Arguments): Shape {
  readBand(args);
  systemFrom(args.value("P"), "P");
  return NUMBER_SHAPE;
}

function peakValue(
  args: Arguments,
  norm: (system: StateSpace, options: NormOptions) => PeakGain,
  whenInfinite: string,
): Value {
  const system = args.plant("P");
  const peak = norm(system, { band: readBand(args), monitor: args.scope.monitor });
  const { gain, frequency, certified } = peak;
  const series =
    args.scope.plots && gain > 0 && gain < Infinity
      ? singularValueSeries("Largest singular value", system, 0, { all: true, include: [frequency] })
      : [];
  return withFindings(numberValue(gain), {
    details: { frequency: numberValue(frequency) },
    notes: gain === Infinity ? [whenInfinite] : [],
    outcome: certified
      ? undefined
      : { status: "stopped", iterations: 0, message: "The search was cut short, so the value is only a lower bound." },
    plots: series.length > 0 ? [gainPlot("gain", "Singular values", series, [peakMark(peak, series[0])])] : [],
  });
}

export const normBuiltins: readonly Builtin[] = [
  {
    name: "hinfnorm",
    doc: "The H∞ norm: the peak gain over frequency, or inf if the system is not stable. Its field `frequency` is the peak's, in rad/s.",
    parameters: [SYSTEM, BAND],
    costly,
    shape,
    call: (args) => peakValue(args, hinfNorm, "The system is not stable. linfnorm gives its peak gain all the same."),
  },
  {
    name: "linfnorm",
    doc: "The L∞ norm: the peak gain over frequency, stable or not. It is inf only for a pole on the stability boundary.",
    parameters: [SYSTEM, BAND],
    costly,
    shape,
    call: (args) => peakValue(args, linfNorm, "A pole lies on the stability boundary."),
  },
  {
    name: "h2norm",
    doc: "The H2 norm: the RMS of the output under unit white noise. It is inf if the system is not stable or, in continuous time, if D is not zero.",
    parameters: [SYSTEM],
    costly,
    shape,
    call: (args) => numberValue(h2Norm(args.plant("P"))),
  },
];
