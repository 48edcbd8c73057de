/**
 * A smooth map of the whole line onto [low, high], so that every method keeps to bounds without knowing of them.
 * It is the identity in the middle, bends into a parabola near each bound and is mirrored beyond it. An active bound
 * thereby becomes an ordinary minimum.
 */
export class Box {
  /** The parabola starts this far inside a bound, and has its vertex this far outside. */
  private readonly bend: number;

  /** @param size A typical size of the quantity. Either bound may be infinite. */
  constructor(
    private readonly low: number,
    private readonly high: number,
    size: number,
  ) {
    this.bend = Math.min(high - low, size) / 20;
  }

  fold(t: number): { value: number; slope: number } {
    const { low, high, bend } = this;
    if (bend === 0) return { value: low, slope: 0 };
    const [left, right] = [low - bend, high + bend];
    const period = 2 * (right - left);
    if (period < Infinity && (t < left || t > right)) t -= period * Math.floor((t - left) / period);
    const mirrored = t < left || t > right;
    if (mirrored) t = 2 * (t < left ? left : right) - t;
    const sign = mirrored ? -1 : 1;
    if (t < low + bend) return { value: low + (t - left) ** 2 / (4 * bend), slope: (sign * (t - left)) / (2 * bend) };
    if (t > high - bend)
      return { value: high - (right - t) ** 2 / (4 * bend), slope: (sign * (right - t)) / (2 * bend) };
    return { value: t, slope: sign };
  }

  /** A t that folds to the nearest allowed value. It stays a hair off the vertex, where no gradient could move it. */
  unfold(value: number): number {
    const { low, high, bend } = this;
    const fromVertex = (distance: number): number => 2 * Math.sqrt(bend * Math.max(distance, 1e-8 * bend));
    if (value < low + bend) return low - bend + fromVertex(value - low);
    if (value > high - bend) return high + bend - fromVertex(high - value);
    return value;
  }
}
