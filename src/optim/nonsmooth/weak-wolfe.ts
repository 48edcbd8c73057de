const SUFFICIENT_DECREASE = 1e-4;
const CURVATURE = 0.5;

/** A point on the line, with the derivative along the line. */
export interface LinePoint {
  readonly value: number;
  readonly slope: number;
}

/**
 * The line search of Lewis and Overton (Mathematical Programming 141, 2013): doubles, then bisects, until the value
 * has fallen enough and the slope has risen enough. It asks for no small slope, which a kink would never give.
 *
 * @param trial The point at step t, or undefined if its value is not below `limit` (as outside the domain).
 * @returns The accepted point. If `wolfe` is false, the trials ran out and it only lowers the value.
 */
export function weakWolfe<P extends LinePoint>(
  start: LinePoint,
  trial: (t: number, limit: number) => P | undefined,
  maxTrials: number,
  stopped: () => boolean,
): { point: P; step: number; wolfe: boolean } | undefined {
  let [low, high, t] = [0, Infinity, 1];
  let lower: P | undefined;
  for (let count = 0; count < maxTrials && !stopped(); count++) {
    const point = trial(t, start.value + SUFFICIENT_DECREASE * t * start.slope);
    if (point === undefined) high = t;
    else if (point.slope >= CURVATURE * start.slope) return { point, step: t, wolfe: true };
    else [low, lower] = [t, point];
    t = high === Infinity ? 2 * t : (low + high) / 2;
  }
  return lower && { point: lower, step: low, wolfe: false };
}
