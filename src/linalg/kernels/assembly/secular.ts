import { Vec } from "./memory";
import { EPSILON, both, high, laneSum, low, minus, plusTimes } from "./scalar";

const MAX_STEPS = 400;
/** After this many steps, every other one is a bisection. */
const PATIENCE = 12;

/**
 * The root of f(λ) = 1 / ρ + Σ z[i]² / (poles[i] − λ) just above poles[k], or NaN if the search fails. The poles ascend,
 * ρ > 0 and ‖z‖ ≤ 1. `gaps` receives poles − λ, each to full relative accuracy, since λ is held as an offset from its
 * nearer pole. The steps are Li's "middle way" (LAPACK Working Note 89, 1994), kept within a bracket.
 */
export function secularRoot(poles: Vec, z: Vec, rho: f64, n: i32, k: i32, gaps: Vec): f64 {
  const isLast = k === n - 1;
  let origin = poles[k];
  let below = 0.0;
  let above = isLast ? 2 * rho : poles[k + 1] - origin;
  let offset = 0.5 * above;
  for (let step = 0; step < MAX_STEPS; step++) {
    const left = sumAndSlope(poles, z, origin, offset, gaps, 0, k + 1);
    const right = sumAndSlope(poles, z, origin, offset, gaps, k + 1, n);
    const f = 1 / rho + low(left) + low(right);
    const leftSlope = high(left);
    const rightSlope = high(right);
    const noise = 1 / rho + 4 * (low(right) - low(left)) + abs(offset) * (leftSlope + rightSlope);
    if (abs(f) <= EPSILON * noise || above - below <= 2 * EPSILON * abs(offset)) return origin + offset;

    if (step === 0 && f < 0 && !isLast) {
      origin = poles[k + 1];
      offset = -offset;
      above = 0;
    }
    if (f < 0) below = offset;
    else above = offset;
    const change = isLast
      ? (gaps[k] * f) / (f - gaps[k] * leftSlope)
      : middleWay(f, gaps[k], leftSlope, gaps[k + 1], rightSlope);
    const trusted = offset + change > below && offset + change < above && (step < PATIENCE || step % 2 === 0);
    offset = trusted ? offset + change : 0.5 * (below + above);
  }
  return NaN;
}

/** The terms first ≤ i < end of f and of its derivative, as a pair. */
function sumAndSlope(poles: Vec, z: Vec, origin: f64, offset: f64, gaps: Vec, first: i32, end: i32): v128 {
  let sums = both(0);
  let slopes = sums;
  let i = first;
  for (; i + 1 < end; i += 2) {
    const gap = minus(minus(poles.pair(i), both(origin)), both(offset));
    const ratio = f64x2.div(z.pair(i), gap);
    gaps.setPair(i, gap);
    sums = plusTimes(sums, ratio, z.pair(i));
    slopes = plusTimes(slopes, ratio, ratio);
  }
  let sum = laneSum(sums);
  let slope = laneSum(slopes);
  if (i < end) {
    gaps[i] = poles[i] - origin - offset;
    const ratio = z[i] / gaps[i];
    sum += ratio * z[i];
    slope += ratio * ratio;
  }
  return f64x2.replace_lane(both(sum), 1, slope);
}

/** The step to the root of a model with the two neighbouring poles, which matches f and the slope from each side. */
function middleWay(f: f64, leftGap: f64, leftSlope: f64, rightGap: f64, rightSlope: f64): f64 {
  const a = (leftGap + rightGap) * f - leftGap * rightGap * (leftSlope + rightSlope);
  const b = leftGap * rightGap * f;
  const c = f - leftGap * leftSlope - rightGap * rightSlope;
  const root = sqrt(abs(a * a - 4 * b * c));
  return a <= 0 ? (a - root) / (2 * c) : (2 * b) / (a + root);
}
