import { Random } from "../../linalg/random";
import type { Monitor } from "../../optim/monitor";
import { maximizeScalar } from "../../optim/smooth/scalar";

export interface WorstCase {
  readonly point: readonly number[];
  readonly value: number;
}

const MAX_CORNERS = 64;
const POINTS_ON_A_LINE = 5;
const MAX_PASSES = 4;
const TOLERANCE = 1e-7;

/**
 * The highest value of f found on the box [−1, 1]ᵏ: its centre, its corners (or 64 of them) and random points are
 * tried, and the best is then improved one coordinate at a time. It is a search and proves nothing. NaN is ignored.
 *
 * @param passes Through the coordinates. At 0 the points tried do not depend on f.
 */
export function searchBox(
  f: (point: readonly number[]) => number,
  k: number,
  seed: number,
  monitor: Monitor,
  passes: number = MAX_PASSES,
): WorstCase {
  const random = new Random(seed);
  let best: WorstCase = { point: new Array<number>(k).fill(0), value: -Infinity };
  const visit = (point: readonly number[]): number => {
    const value = best.value === Infinity || monitor.stopped() ? NaN : f(point);
    if (value > best.value) best = { point, value };
    return Number.isNaN(value) ? -Infinity : value;
  };

  visit(best.point);
  for (let corner = 0; corner < Math.min(2 ** k, MAX_CORNERS); corner++) {
    visit(best.point.map((_, i) => (2 ** k <= MAX_CORNERS ? 2 * ((corner >> i) & 1) - 1 : Math.sign(random.normal()))));
  }
  for (let count = 0; count < Math.min(8 * k, 32); count++) visit(best.point.map(() => 2 * random.uniform() - 1));

  for (let pass = 0; pass < passes && Number.isFinite(best.value); pass++) {
    const before = best.value;
    for (let i = 0; i < k; i++) {
      const { point } = best;
      const along = (x: number): number => visit(point.with(i, x));
      const spacing = 2 / (POINTS_ON_A_LINE - 1);
      for (let step = 0; step < POINTS_ON_A_LINE; step++)
        if (point[i] !== step * spacing - 1) along(step * spacing - 1);
      const x = best.point[i];
      if (Number.isFinite(best.value))
        maximizeScalar(along, Math.max(-1, x - spacing), Math.min(1, x + spacing), { x, value: best.value }, TOLERANCE);
    }
    if (k === 1 || best.value - before <= TOLERANCE * Math.abs(before)) break;
  }
  return best;
}
