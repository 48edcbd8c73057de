// A complex number is a pair of doubles (re, im).
import { both, high, hypot, isSafeSquare, laneSum, low, plusTimes, times } from "./scalar";

export function complex(re: f64, im: f64): v128 {
  return f64x2.replace_lane(f64x2.splat(re), 1, im);
}

export function conjugate(z: v128): v128 {
  return v128.xor(z, i64x2(0, i64.MIN_VALUE));
}

/** i z */
export function timesI(z: v128): v128 {
  return v128.xor(v128.shuffle<f64>(z, z, 1, 0), i64x2(i64.MIN_VALUE, 0));
}

export function complexTimes(a: v128, b: v128): v128 {
  return plusTimes(times(both(low(a)), b), both(high(a)), timesI(b));
}

/** a / b by Smith's rule, which does not square b. */
export function complexOver(a: v128, b: v128): v128 {
  if (abs(low(b)) >= abs(high(b))) {
    const ratio = high(b) / low(b);
    return f64x2.div(plusTimes(a, both(-ratio), timesI(a)), both(low(b) + high(b) * ratio));
  }
  const ratio = low(b) / high(b);
  return f64x2.div(f64x2.sub(times(both(ratio), a), timesI(a)), both(high(b) + low(b) * ratio));
}

export function reciprocal(z: v128): v128 {
  const squares = laneSum(times(z, z));
  return isSafeSquare(squares) ? f64x2.div(conjugate(z), both(squares)) : complexOver(complex(1, 0), z);
}

export function modulus(z: v128): f64 {
  return hypot(low(z), high(z));
}

/** |re| + |im|, which serves for comparing sizes. */
export function magnitude(z: v128): f64 {
  return abs(low(z)) + abs(high(z));
}

/** z, or `floor` if z is smaller. */
export function atLeast(z: v128, floor: f64): v128 {
  return magnitude(z) < floor ? complex(floor, 0) : z;
}

/** One of the two square roots. */
export function complexRoot(z: v128): v128 {
  const larger = sqrt(0.5 * (abs(low(z)) + modulus(z)));
  if (larger === 0) return both(0);
  const smaller = high(z) / (2 * larger);
  return low(z) >= 0 ? complex(larger, smaller) : complex(smaller, larger);
}
