import { InputError } from "../../linalg/errors";
import type { Monitor } from "../../optim/monitor";
import { type Diagnostic, DiagnosticError, errorAt } from "../diagnostic";
import type { Files } from "../files";
import type { Scope } from "../scope";
import type { Expression, Item, Range } from "../syntax/tree";
import { Unavailable, UNKNOWN, type Value } from "../values";
import { CONSTANTS } from "./constants";
import type { Environment } from "./environment";
import { evaluateExpression } from "./evaluate";

type Locals = ReadonlyMap<string, Value>;

/** Local names, innermost first, over the top-level ones. */
export class LocalScope implements Scope {
  readonly source: string;
  readonly mode: "check" | "run";
  readonly seed: number;
  readonly files: Files;

  constructor(
    private readonly environment: Environment,
    readonly monitor: Monitor,
    private readonly locals: readonly Locals[] = [],
    readonly plots: boolean = environment.evaluation.options.plots,
  ) {
    const { program, options } = environment.evaluation;
    this.source = program.source;
    ({ mode: this.mode, seed: this.seed, files: this.files } = options);
  }

  evaluate(expression: Expression): Value {
    const { observed, full } = this.environment.evaluation;
    if (full && this.mode === "check") return UNKNOWN;
    const value = this.guard(expression.range, () => evaluateExpression(expression, this)) ?? UNKNOWN;
    if (this.mode === "check" && !observed.has(expression)) observed.set(expression, value);
    return value;
  }

  report(diagnostic: Diagnostic): void {
    this.environment.evaluation.report(diagnostic);
  }

  guard<T>(range: Range, compute: () => T): T | undefined {
    try {
      return compute();
    } catch (error) {
      if (!(error instanceof Unavailable)) this.report(diagnose(error, range));
      return undefined;
    }
  }

  affords(work: number): boolean {
    return this.environment.evaluation.affords(work);
  }

  lookup(name: string): Value | undefined {
    return (
      this.locals.find((locals) => locals.has(name))?.get(name) ??
      this.environment.lookup(name) ??
      CONSTANTS.get(name)?.value()
    );
  }

  names(): string[] {
    return [...this.locals, this.environment.evaluation.declarations].flatMap((names) => [...names.keys()]);
  }

  declaration(name: string): Item | undefined {
    return this.environment.evaluation.declarations.get(name);
  }

  dependencies(expression: Expression): string[] {
    const { evaluation } = this.environment;
    const isGlobal = (name: string): boolean => !this.locals.some((locals) => locals.has(name));
    return [...evaluation.withDependencies(evaluation.mentionedIn([expression]).filter(isGlobal))];
  }

  child(locals: Locals): Scope {
    return new LocalScope(this.environment, this.monitor, [locals, ...this.locals], this.plots);
  }

  monitored(monitor: Monitor): Scope {
    return new LocalScope(this.environment, monitor, this.locals, this.plots);
  }

  withoutPlots(): Scope {
    return new LocalScope(this.environment, this.monitor, this.locals, false);
  }

  topLevel(): Scope {
    return new LocalScope(this.environment, this.monitor, [], this.plots);
  }

  overriding(definitions: Locals): Scope {
    return new LocalScope(this.environment.overriding(definitions), this.monitor, this.locals, this.plots);
  }
}

/** Any exception as a diagnostic, so that no stack trace reaches the user. */
export function diagnose(error: unknown, range: Range): Diagnostic {
  if (error instanceof DiagnosticError) return error.diagnostic;
  if (error instanceof InputError) return errorAt(range, error.code, error.message);
  const cause = error instanceof Error ? error.message : String(error);
  return errorAt(
    range,
    "internal-error",
    `SOF Studio failed here through a fault of its own (${cause}). Please report it with this file.`,
  );
}
