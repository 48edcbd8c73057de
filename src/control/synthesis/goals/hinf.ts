import { ComplexMatrix } from "../../../linalg/complex";
import { OUTSIDE } from "../../../optim/nonsmooth/problem";
import { closeWithGain } from "../../systems/closed-loop";
import { topFrequency } from "../../systems/frequency-response";
import { performanceChannel } from "../../systems/state-space";
import type { Goal } from "../problem";
import { GainCurve } from "./gain-curve";
import { type GoalDefinition, outerGradient } from "./goal";
import { stabilityTest } from "./margin";
import { PeakTracker } from "./peak-tracker";

/** The peak gain. Its gradient is that of the largest singular value at the peak's frequency, held fixed. */
export const hinfGoal: GoalDefinition<Extract<Goal, { kind: "hinf" }>> = {
  needsStability: true,
  nonnegative: true,
  measure: ({ channel, band = [0, Infinity] }, whole) => {
    const plant = performanceChannel(whole, channel);
    const { B, C, D12, D21, Ts } = plant;
    const tracker = new PeakTracker(
      [Math.min(band[0], topFrequency(Ts)), Math.min(band[1], topFrequency(Ts))],
      stabilityTest(plant),
    );
    return (F, request) => {
      const peak = tracker.highest(new GainCurve(closeWithGain(plant, F), request.meter), request);
      if (peak === undefined) return OUTSIDE;
      return {
        value: peak.value,
        gradient: () => {
          const { u, v, left, right } = peak.vectors();
          return outerGradient(
            new ComplexMatrix(B.tmul(left.re).add(D12.tmul(u.re)), B.tmul(left.im).add(D12.tmul(u.im))),
            new ComplexMatrix(C.mul(right.re).add(D21.mul(v.re)), C.mul(right.im).add(D21.mul(v.im))),
          );
        },
      };
    };
  },
};
