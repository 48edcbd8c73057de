import type { GainCurve, Probe } from "./gain-curve";

const MAX_STEPS = 30;
/** In log ω. */
const LONGEST_STEP = 1;

/** A point on the way to a peak. */
export interface Climber {
  readonly probe: Probe;
  /** The peak's curvature: that of −log σ in log ω at its top. */
  readonly sharpness: number;
}

/** The share by which the gain should still rise, if the peak is as sharp as it was. */
function expectedRise({ probe: { slope }, sharpness }: Climber): number {
  return (slope * slope) / (2 * sharpness);
}

/** Where the top should be. */
export function expectedFrequency({ probe: { frequency, slope }, sharpness }: Climber): number {
  return frequency * Math.exp(Math.max(-LONGEST_STEP, Math.min(LONGEST_STEP, slope / sharpness)));
}

/**
 * Climbs to a local maximum of the gain σ by safeguarded secant steps on 1 / σ², which near a resonance is a parabola.
 *
 * @param edges The gain at both ends of the band.
 * @param rival The climb ends early once it has no prospect of this gain.
 * @returns Undefined if the slope only leads to an end of the band.
 */
export function climb(
  curve: GainCurve,
  start: Climber,
  edges: readonly Probe[],
  rival: number,
  tolerance: number,
): Climber | undefined {
  let at = start;
  let [below, above] = [edges[0].frequency, edges[1].frequency];
  let strides = 0;
  for (let count = 0; count < MAX_STEPS; count++) {
    const { probe } = at;
    const rise = expectedRise(at);
    if (rise <= tolerance || probe.value * (1 + 8 * rise) < rival) break;
    const edge = edges[probe.slope > 0 ? 1 : 0];
    if (probe.slope > 0) below = probe.frequency;
    else above = probe.frequency;

    let frequency = expectedFrequency(at);
    const limit = probe.slope > 0 ? above : below;
    const overshoots = frequency <= below || frequency >= above;
    if (limit === edge.frequency && probe.value <= edge.value && (overshoots || strides >= 3)) return undefined;
    if (overshoots) frequency = Math.sqrt(probe.frequency * limit);
    const step = Math.log(frequency / probe.frequency);
    if (!(Math.abs(step) > 1e-14)) break;

    const next = curve.at(frequency);
    const ratio = (probe.value / next.value) ** 2;
    const secant = (probe.slope - next.slope * ratio) / step;
    if (next.value > probe.value) {
      at = {
        probe: next,
        sharpness: secant > 0 ? secant / ratio : Math.min(at.sharpness / 3, Math.abs(next.slope) + 1e-300),
      };
      strides = Math.abs(step) > 0.25 ? strides + 1 : 0;
    } else {
      if (step > 0) above = frequency;
      else below = frequency;
      const parabola = (ratio - 1 + 2 * probe.slope * step) / (step * step);
      at = { probe, sharpness: Math.min(parabola, 100 * Math.abs(probe.slope / step)) };
    }
  }
  return at;
}
