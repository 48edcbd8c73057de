import { BoundArguments, parameterNamed } from "../arguments";
import type { Parameter } from "../builtins/builtin";
import { type Diagnostic, errorAt } from "../diagnostic";
import type { Scope } from "../scope";
import { listed, withSuggestion } from "../suggest";
import type { Assignment, Block, Expression, Name, Statement } from "../syntax/tree";

export interface Settings {
  /** By the keys' own names, whichever alias was written. */
  readonly args: BoundArguments;
  /** In the order of the text. */
  readonly assignments: ReadonlyMap<string, Assignment>;
  /** False after any mistake in the block's syntax or keys. What seems to be missing may then be misspelt. */
  readonly sound: boolean;
}

/**
 * Reads a block's `key = value` lines. It reports unknown and repeated keys, missing keys that are not optional,
 * and statements of a kind that is not `allowed`. It evaluates nothing.
 */
export function readSettings(
  block: Block,
  keys: readonly Parameter[],
  scope: Scope,
  allowed: readonly Statement["kind"][] = [],
): Settings {
  const assignments = new Map<string, Assignment>();
  const mistakes = misplacedStatements(block, allowed);
  for (const statement of block.statements) {
    if (statement.kind !== "assignment") continue;
    const key = parameterNamed(keys, statement.name.name);
    const earlier = assignments.get(key?.name ?? "");
    if (key !== undefined && earlier === undefined) assignments.set(key.name, statement);
    else if (statement.value.kind === "error") continue;
    else mistakes.push(earlier ? repeatedKey(statement.name, earlier.name) : unknownKey(statement.name, block, keys));
  }

  const missing = keys.filter((key) => !key.optional && !assignments.has(key.name)).map((key) => `\`${key.name} = …\``);
  if (missing.length > 0 && mistakes.length === 0 && !block.damaged) {
    mistakes.push(errorAt(block.name.range, "missing-key", `This ${block.keyword} block needs ${listed(missing)}.`));
  }
  for (const mistake of mistakes) scope.report(mistake);

  const bound = new Map<string, Expression>([...assignments].map(([key, { value }]) => [key, value]));
  const args = new BoundArguments(scope, keys, bound, block.name.range);
  return { args, assignments, sound: mistakes.length === 0 && !block.damaged };
}

export function misplacedStatements(block: Block, allowed: readonly Statement["kind"][]): Diagnostic[] {
  return block.statements
    .filter(({ kind, value }) => kind !== "assignment" && !allowed.includes(kind) && value.kind !== "error")
    .map((statement) => {
      const word = statement.kind === "objective" ? statement.sense : statement.kind;
      const { start } = statement.range;
      const form = statement.kind === "initial" ? "initial NAME = …" : word;
      const message = `\`${form}\` has no meaning in this ${block.keyword} block.`;
      return errorAt({ start, end: start + word.length }, "misplaced-statement", message);
    });
}

export function repeatedKey(name: Name, earlier: Name): Diagnostic {
  const alias = name.name === earlier.name ? "" : `, as ${earlier.name}`;
  return {
    ...errorAt(
      name.range,
      "duplicate-key",
      `${name.name} is already given in this block${alias}. Remove one of the two.`,
    ),
    related: [{ range: earlier.range, message: "It is first given here." }],
  };
}

function unknownKey(name: Name, block: Block, keys: readonly Parameter[]): Diagnostic {
  const diagnostic = errorAt(name.range, "unknown-key", `${name.name} is not a key of ${block.keyword} blocks.`);
  const otherwise = `The keys are ${listed(keys.map((key) => key.name))}. Define anything else outside the block.`;
  const spellings = keys.flatMap((key) => [key.name, ...(key.aliases ?? [])]);
  return withSuggestion(diagnostic, name.name, spellings, { otherwise });
}
