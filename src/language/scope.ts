import type { Monitor } from "../optim/monitor";
import type { Diagnostic } from "./diagnostic";
import type { Files } from "./files";
import type { Assignment, Block, Expression, Range } from "./syntax/tree";
import type { Value } from "./values";

/** Gives expressions their values. Checking and running use the same scope; checking leaves costly values unknown. */
export interface Scope {
  readonly source: string;
  readonly mode: "check" | "run";
  readonly monitor: Monitor;
  readonly seed: number;
  /** Whether anyone will look at plots. */
  readonly plots: boolean;
  readonly files: Files;

  /** Never throws for bad input: it reports a diagnostic and gives an unknown value. */
  evaluate(expression: Expression): Value;
  report(diagnostic: Diagnostic): void;
  /** The value of `compute`, or undefined after reporting its `InputError` at the range. */
  guard<T>(range: Range, compute: () => T): T | undefined;
  /** Whether this many floating-point operations may be spent now; if so, they count as spent. A run affords all. */
  affords(work: number): boolean;

  /** The value of a local name, a definition or a constant; undefined if there is none. Call it inside `guard`. */
  lookup(name: string): Value | undefined;
  /** The local and top-level names. */
  names(): string[];
  /** The top-level definition or block of this name. */
  declaration(name: string): Assignment | Block | undefined;
  /** The top-level names on which the expression depends, directly or not. */
  dependencies(expression: Expression): string[];
  /** A scope with local names added. The map is read at each look-up, so it may grow. */
  child(locals: ReadonlyMap<string, Value>): Scope;
  /** The same scope with another monitor. */
  monitored(monitor: Monitor): Scope;
  /** A scope for values whose plots nobody will see. */
  withoutPlots(): Scope;
  /** A scope without the local names. */
  topLevel(): Scope;
  /** A scope in which these definitions are replaced, and all that depends on them is evaluated again. */
  overriding(definitions: ReadonlyMap<string, Value>): Scope;
}
