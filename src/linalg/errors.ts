/**
 * The input cannot be processed, for a reason that the user can act on. The message gives the cause and the way out;
 * the language adds the place. Any other exception is a fault of ours.
 */
export class InputError extends Error {
  /**
   * @param code The diagnostic's code, in kebab case.
   * @param subject The argument or key at fault, if the thrower knows it.
   */
  constructor(
    readonly code: string,
    message: string,
    readonly subject?: string,
  ) {
    super(message);
  }
}

/** A factorization or matrix equation has no usable answer. Optimisers catch it to reject a trial point. */
export class NumericalError extends InputError {
  constructor(
    override readonly code: "singular-matrix" | "not-finite" | "no-convergence" | "no-solution",
    message: string,
  ) {
    super(code, message);
  }
}

/** Throws if a number, such as the largest entry of a matrix, is NaN or infinite. */
export function requireFinite(value: number): void {
  if (Number.isFinite(value)) return;
  throw new NumericalError(
    "not-finite",
    "A matrix holds NaN or Inf, or a result is too large to represent. Check the data and its scaling.",
  );
}

/** The value of `compute`, or undefined if it breaks down numerically. */
export function attempt<T>(compute: () => T): T | undefined {
  try {
    return compute();
  } catch (error) {
    if (error instanceof NumericalError) return undefined;
    throw error;
  }
}
