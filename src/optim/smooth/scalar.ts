import { EPSILON } from "../../linalg/matrix";

export interface Sample {
  readonly x: number;
  readonly value: number;
}

const GOLDEN = (3 - Math.sqrt(5)) / 2;
const MAX_EVALUATIONS = 120;

/**
 * A local maximum of f on [lower, upper] that is no lower than f(start), by Brent's mix of parabolic and
 * golden-section steps. The resolution follows the peak's width: the search ends when the values at both ends of
 * the bracket agree with the best to `tolerance`, relatively.
 */
export function maximizeScalar(
  f: (x: number) => number,
  lower: number,
  upper: number,
  start: Sample | number = (lower + upper) / 2,
  tolerance: number = 1e-11,
): Sample {
  const sample = (x: number): Sample => ({ x, value: f(x) });
  let best = typeof start === "number" ? sample(start) : start;
  if (best.x <= lower || best.x >= upper) {
    const inward = (best.x <= lower ? upper : lower) - best.x;
    const higher = [GOLDEN, 1e-2, 1e-5]
      .map((fraction) => sample(best.x + fraction * inward))
      .find(({ value }) => value > best.value);
    if (!higher) return best;
    best = higher;
  }

  let [left, right]: Sample[] = [
    { x: lower, value: -Infinity },
    { x: upper, value: -Infinity },
  ];
  let [second, third] = [best, best];
  let [step, previousStep] = [0, 0];
  let resolution = 1e-6 * (upper - lower);
  for (let k = 0; k < MAX_EVALUATIONS; k++) {
    if (best.value - Math.min(left.value, right.value) <= tolerance * Math.abs(best.value)) break;
    const far = (best.x - left.x > right.x - best.x ? left.x : right.x) - best.x;
    if (Math.abs(far) <= 4 * EPSILON * Math.abs(best.x)) break;
    if (Math.abs(far) <= 2 * resolution) resolution = Math.abs(far) / 100;

    const vertex = vertexOffset(best, second, third);
    const parabolic =
      Math.abs(vertex) < Math.abs(previousStep) / 2 && best.x + vertex > left.x && best.x + vertex < right.x;
    [previousStep, step] = parabolic ? [step, vertex] : [far, GOLDEN * far];
    if (Math.abs(step) < resolution) step = Math.sign(far) * resolution;

    const next = sample(best.x + step);
    if (next.value > best.value) {
      if (step > 0) left = best;
      else right = best;
      [best, second, third] = [next, best, second];
    } else {
      if (step > 0) right = next;
      else left = next;
      if (next.value >= second.value || second === best) [second, third] = [next, second];
      else if (next.value >= third.value || third === best || third === second) third = next;
    }
  }
  return best;
}

/** From a to the vertex of the parabola through the three samples; not finite if they lie on a line. */
function vertexOffset(a: Sample, b: Sample, c: Sample): number {
  const r = (a.x - b.x) * (a.value - c.value);
  const q = (a.x - c.x) * (a.value - b.value);
  return ((a.x - c.x) * q - (a.x - b.x) * r) / (2 * (r - q));
}

/**
 * A root of f between two points where its signs differ, by the Illinois form of regula falsi with a bisection at
 * every third step. It ends when the bracket is narrower than `tolerance` relative to the root.
 */
export function findRoot(
  f: (x: number) => number,
  lower: number,
  upper: number,
  tolerance: number = 4 * EPSILON,
): number {
  let [a, b, fa, fb] = [lower, upper, f(lower), f(upper)];
  if (fa === 0) return a;
  for (let k = 1; k <= 300 && fb !== 0 && Math.abs(b - a) > tolerance * Math.abs(b); k++) {
    const secant = b - (fb * (b - a)) / (fb - fa);
    const x = k % 3 !== 0 && (secant - a) * (secant - b) < 0 ? secant : (a + b) / 2;
    const fx = f(x);
    if (fx > 0 !== fb > 0) [a, fa] = [b, fb];
    else fa /= 2;
    [b, fb] = [x, fx];
  }
  return b;
}
