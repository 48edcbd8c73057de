export interface BacktrackOptions {
  /** The first step length. */
  initial?: number;
  factor?: number;
  maxSteps?: number;
}

/**
 * Shortens a step until `trial` accepts it by returning a value. The acceptance rule (Armijo, stability, a filter)
 * is the caller's. Undefined if no length was accepted.
 */
export function backtrack<T>(
  trial: (step: number) => T | undefined,
  { initial = 1, factor = 0.5, maxSteps = 50 }: BacktrackOptions = {},
): { step: number; value: T } | undefined {
  for (let k = 0, step = initial; k < maxSteps; k++, step *= factor) {
    const value = trial(step);
    if (value !== undefined) return { step, value };
  }
  return undefined;
}
