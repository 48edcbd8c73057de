/** The limits of the language. docs/limits.md lists them. */

export const MAX_SOURCE_LENGTH = 16_000_000;
/** Brackets, parentheses and signs inside one another. */
export const MAX_NESTING = 100;
/** The height of an expression's tree, which a chain of operators raises by one for each. */
export const MAX_EXPRESSION_HEIGHT = 1000;
/** Blocks that wait for one another. */
export const MAX_DEPENDENCY_DEPTH = 100;
export const MAX_DIAGNOSTICS = 100;
/** Each row of a dense value is an array of its own, so rows cost memory even when they are short. */
export const MAX_DENSE_ROWS = 2_000_000;
/** The total size on disk of the loaded files that are kept in memory. */
export const MAX_CACHED_BYTES = 64_000_000;

/** Floating-point operations that one step, and one whole check, may take while the user types. */
export const STEP_WORK = 3e7;
export const CHECK_WORK = 4e8;
/** What making one entry of a matrix counts for, so that the work allowed also bounds the memory. */
export const ENTRY_WORK = 40;
