import { labelled, type Status } from "../../optim/monitor";
import { fieldsJson, valueJson } from "../json";
import type { AnalyzeResult } from "../result";
import type { Scope } from "../scope";
import { shapeOf } from "../shapes";
import type { Assignment, Block } from "../syntax/tree";
import type { Value } from "../values";
import { misplacedStatements, repeatedKey } from "./settings";
import type { TaskKind } from "./task";
import { withWorstCase } from "./worst-case";

/** The block ends with the first of these that one of its lines ends with. */
const ENDINGS: readonly Status[] = ["failed", "infeasible", "unbounded", "stopped"];

/** A list of named values, each of which may use the ones above it. */
export const analyzeTask: TaskKind = {
  keys: [],
  vocabulary: [],

  check(block, scope) {
    for (const mistake of misplacedStatements(block, [])) scope.report(mistake);
    const fields = new Map(evaluateLines(block, scope));
    return block.damaged ? undefined : shapeOf({ kind: "record", fields });
  },

  run(block, scope, context) {
    const fields = new Map<string, Value>();
    let result: AnalyzeResult = { kind: "analyze", status: "converged", seconds: 0, values: {} };
    for (const [name, value] of evaluateLines(block, scope)) {
      fields.set(name, value);
      if (value.kind !== "unknown") result = withLine(result, name, value);
      if (fields.size === block.statements.length) break;
      const partial: AnalyzeResult = { ...result, status: "stopped", message: `The run was stopped after ${name}.` };
      if (scope.monitor.stopped()) return { result: partial };
      if (value.findings !== undefined) context.checkpoint(partial);
    }
    return { result, value: { kind: "record", fields } };
  },
};

function* evaluateLines(block: Block, outer: Scope): Generator<[string, Value]> {
  const locals = new Map<string, Value>();
  const lines = new Map<string, Assignment>();
  const scope = outer.child(locals);
  for (const statement of block.statements) {
    if (statement.kind !== "assignment") continue;
    const { name } = statement.name;
    const earlier = lines.get(name)?.name;
    if (earlier !== undefined) {
      if (statement.value.kind !== "error") scope.report(repeatedKey(statement.name, earlier));
      continue;
    }
    const nominal = scope.monitored(labelled(scope.monitor, { phase: name })).evaluate(statement.value);
    const value = withWorstCase(nominal, statement, [...lines.values()], outer);
    lines.set(name, statement);
    locals.set(name, value);
    yield [name, value];
  }
}

/** Adds a value and all that its function found, each under the value's name. */
function withLine(result: AnalyzeResult, name: string, value: Value): AnalyzeResult {
  const { details = {}, outcome, warnings, notes, tables, plots } = value.findings ?? {};
  const named = (text: string): string => `${name}: ${text}`;
  const next: AnalyzeResult = {
    ...result,
    values: { ...result.values, [name]: { value: valueJson(value), ...fieldsJson(Object.entries(details)) } },
  };
  if (warnings?.length) next.warnings = [...(result.warnings ?? []), ...warnings.map(named)];
  if (notes?.length) next.notes = [...(result.notes ?? []), ...notes.map(named)];
  if (tables?.length)
    next.tables = [...(result.tables ?? []), ...tables.map((table) => ({ ...table, title: named(table.title) }))];
  if (plots?.length) {
    const own = plots.map((plot) => ({ ...plot, id: `${name}.${plot.id}`, title: named(plot.title) }));
    next.plots = [...(result.plots ?? []), ...own];
  }
  if (outcome !== undefined && outcome.status !== "converged") {
    next.status = ENDINGS.find((status) => status === outcome.status || status === result.status) ?? outcome.status;
    next.message = `${result.message ?? ""} ${named(outcome.message ?? `${outcome.status}.`)}`.trim();
  }
  return next;
}
