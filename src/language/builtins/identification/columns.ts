/** Traces signals back to the table that they were loaded from, for their names, units and lines. */
import type { TableSource } from "../../../formats/data";
import { indexPositions } from "../../evaluation/indexing";
import type { Scope } from "../../scope";
import { sizeOf } from "../../shapes";
import type { Argument, Expression } from "../../syntax/tree";
import type { Value } from "../../values";

export type RecordValue = Extract<Value, { kind: "record" }>;

/** One column of a record, or some of its rows. */
export interface ColumnSource {
  readonly record: RecordValue;
  readonly name: string;
  /** Counted from 0. Absent means all. */
  readonly rows?: readonly number[];
  /** Whether arithmetic has changed the values, so that the name and the unit no longer describe them. */
  readonly computed?: boolean;
}

const MAX_DEPTH = 8;

/** The source of each column of `log.u`, `[log.u1 log.u2]`, `log.u(1:500)` or a name for these; otherwise undefined. */
export function traceColumns(node: Expression, scope: Scope, depth: number = 0): ColumnSource[] | undefined {
  if (depth > MAX_DEPTH) return undefined;
  const trace = (inner: Expression): ColumnSource[] | undefined => traceColumns(inner, scope, depth + 1);
  switch (node.kind) {
    case "name": {
      const item = scope.dependencies(node).includes(node.name) ? scope.declaration(node.name) : undefined;
      return item?.kind === "assignment" ? trace(item.value) : undefined;
    }
    case "unary":
      return node.operator === "-" ? computedFrom([trace(node.operand)]) : undefined;
    case "binary":
      return computedFrom([trace(node.left), trace(node.right)]);
    case "field":
      return fieldOf(node.target, node.field.name, scope);
    case "matrix": {
      const parts = node.rows.length === 1 ? node.rows[0].map(trace) : [undefined];
      return parts.includes(undefined) ? undefined : parts.flatMap((part) => part ?? []);
    }
    case "call": {
      const [first] = node.args;
      if (first?.value.kind === "string") return fieldOf(node.callee, first.value.text, scope);
      const whole = trace(node.callee);
      return whole && plainColumns(whole) && first && indexed(whole, node.args, scope);
    }
    default:
      return undefined;
  }
}

/** After a change of scale or offset, or a difference of columns, the rows are still those of the table. */
function computedFrom(operands: (ColumnSource[] | undefined)[]): ColumnSource[] | undefined {
  return operands.find((columns) => columns !== undefined)?.map((column) => ({ ...column, computed: true }));
}

function fieldOf(target: Expression, name: string, scope: Scope): ColumnSource[] | undefined {
  const record = target.kind === "name" ? scope.lookup(target.name) : undefined;
  const field = record?.kind === "record" ? record.fields.get(name) : undefined;
  return record?.kind === "record" && field && sizeOf(field)?.cols === 1 ? [{ record, name }] : undefined;
}

function indexed(whole: ColumnSource[], args: readonly Argument[], scope: Scope): ColumnSource[] | undefined {
  if (args.length === 1 && whole.length > 1) return undefined;
  const picked = indexPositions(args[0], rowCountOf(whole[0]), scope);
  const columns = args.length === 1 ? whole : indexPositions(args[1], whole.length, scope).map((j) => whole[j]);
  return columns.map((column) => ({ ...column, rows: picked.map((k) => column.rows?.[k] ?? k) }));
}

export function rowCountOf({ record, name, rows }: ColumnSource): number {
  const field = record.fields.get(name);
  return rows?.length ?? (field && sizeOf(field)?.rows) ?? 0;
}

export function unitOf({ record, name, computed }: ColumnSource): string | undefined {
  return computed ? undefined : record.table?.units.get(name);
}

/** "line 58" of the file if that is known, or else "row 57". */
export function placeOf(row: number, source?: ColumnSource): string {
  const table: TableSource | undefined = source?.record.table;
  const original = source?.rows?.[row] ?? row;
  return table?.lines[original] === undefined ? `row ${original + 1}` : `line ${table.lines[original]}`;
}

/** The sources, if each is a column as it stands in the table. */
export function plainColumns(sources: readonly ColumnSource[] | undefined): readonly ColumnSource[] | undefined {
  return sources?.some(({ computed }) => computed) ? undefined : sources;
}
