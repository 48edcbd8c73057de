import { InputError } from "../../../linalg/errors";
import { vectorFrom } from "../../convert";
import { DiagnosticError, errorAt } from "../../diagnostic";
import type { Scope } from "../../scope";
import { withSuggestion } from "../../suggest";
import type { Block } from "../../syntax/tree";
import { expressionsOf } from "../../syntax/walk";
import { requireOrder } from "./structure";

/** The design is repeated for each value of `order` or of a definition. */
export interface Sweep {
  readonly parameter: string;
  readonly values: readonly number[];
}

const MAX_SWEEP_POINTS = 500;

export function readSweep(block: Block, scope: Scope): Sweep | undefined {
  const [sweep, ...others] = block.statements.flatMap((statement) => (statement.kind === "sweep" ? [statement] : []));
  for (const { range } of others)
    scope.report(
      errorAt(range, "invalid-sweep", "A design sweeps one parameter. Put this one in a design of its own."),
    );
  if (!sweep) return undefined;

  const { name: parameter, range } = sweep.name;
  return scope.guard(sweep.value.range, () => {
    const used = block.statements
      .filter((statement) => statement !== sweep)
      .flatMap(expressionsOf)
      .flatMap((expression) => scope.dependencies(expression));
    const definitions = used.filter((name) => scope.declaration(name)?.kind === "assignment");
    if (parameter !== "order" && !definitions.includes(parameter)) {
      const diagnostic = errorAt(
        range,
        "invalid-sweep",
        `${parameter} is neither order nor a definition that this design uses.`,
      );
      throw new DiagnosticError(
        withSuggestion(diagnostic, parameter, ["order", ...definitions], {
          otherwise: "Define it above, and use it in the plant or a goal.",
        }),
      );
    }
    const values = vectorFrom(scope.evaluate(sweep.value), "The sweep");
    if (values.length === 0 || values.length > MAX_SWEEP_POINTS) {
      throw new InputError("invalid-sweep", `A sweep takes 1 to ${MAX_SWEEP_POINTS} values, not ${values.length}.`);
    }
    return { parameter, values: parameter === "order" ? values.map(requireOrder) : values };
  });
}
