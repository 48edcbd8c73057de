export type Interval = readonly [number, number];

/** The common part of two unions of intervals. */
export function intersect(first: readonly Interval[], second: readonly Interval[]): Interval[] {
  return first
    .flatMap(([a, b]) => second.map(([c, d]): Interval => [Math.max(a, c), Math.min(b, d)]))
    .filter(([lower, upper]) => lower < upper);
}
