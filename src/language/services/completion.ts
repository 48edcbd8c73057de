import { readdirSync } from "node:fs";
import { parameterNamed, signatureLabel } from "../arguments";
import type { Parameter, Signature } from "../builtins/builtin";
import { BUILTIN_GROUPS } from "../builtins/index";
import { type CheckedSource, taskKindOf } from "../check";
import { CONSTANTS } from "../evaluation/constants";
import { fieldsOf } from "../evaluation/fields";
import { describe } from "../shapes";
import { isName, type Token } from "../syntax/lexer";
import type { Block, Range } from "../syntax/tree";
import { contains } from "../syntax/walk";
import type { Value } from "../values";
import { activeCall, type Cursor, cursorAt } from "./cursor";
import { BLOCK_DOCS, STATEMENT_DOCS, STATEMENTS_OF } from "./keywords";
import { keysOf, symbolsOf } from "./symbols";

export interface Completion {
  readonly label: string;
  readonly kind: "keyword" | "key" | "variable" | "field" | "function" | "constant" | "choice" | "file" | "folder";
  readonly detail?: string;
  /** Markdown. */
  readonly doc?: string;
  /** The default is the label. */
  readonly insert?: string;
}

/** What may be typed at the offset, likeliest first, and the text that it replaces. */
export function complete(checked: CheckedSource, offset: number): { range: Range; items: Completion[] } {
  const cursor = cursorAt(checked.program, offset);
  const { token } = cursor;
  if (token?.kind === "string" || token?.kind === "open-string") return inString(checked, cursor, token, offset);
  const range = { start: token?.start ?? offset, end: offset };
  return { range, items: token === undefined || token.kind === "name" ? words(checked, cursor, offset) : [] };
}

function words(checked: CheckedSource, cursor: Cursor, offset: number): Completion[] {
  const { before, block } = cursor;
  if (before.length === 0) {
    if (block !== undefined) return statementStarts(block, offset);
    return Object.entries(BLOCK_DOCS).map(([label, doc]) => ({ label, kind: "keyword", doc }));
  }
  if (before.at(-1)?.kind === ".") return fields(checked, cursor, offset);
  const namesSomethingNew =
    before.length === 1 && (block ? before[0].text === "variable" : before[0].text in BLOCK_DOCS);
  if (namesSomethingNew) return [];

  const symbols = symbolsOf(checked);
  const variables = symbols.visible(cursor.item, offset).map((definition): Completion => {
    const value = symbols.valueOf(definition);
    return { label: definition.name.name, kind: "variable", detail: value && describe(value) };
  });
  const vocabulary = (taskKindOf(block)?.vocabulary ?? []).map(callable);
  const statesGoal = STATEMENTS_OF.design.includes(before[0].text) && before.length === 1;
  const all = [
    ...(expected(cursor)?.choices ?? []).map((choice): Completion => ({ label: `"${choice}"`, kind: "choice" })),
    ...argumentNames(cursor),
    ...(statesGoal ? [...vocabulary, ...variables] : [...variables, ...vocabulary]),
    ...BUILTIN_GROUPS.flatMap(({ builtins }) => builtins.map(callable)),
    ...[...CONSTANTS].map(([label, { doc }]): Completion => ({ label, kind: "constant", doc })),
  ];
  const seen = new Set<string>();
  return all.filter(({ label, insert = label }) => seen.size < seen.add(insert).size);
}

function callable(signature: Signature): Completion {
  return { label: signature.name, kind: "function", detail: signatureLabel(signature), doc: signature.doc };
}

function keyCompletion({ name, doc }: Parameter): Completion {
  return { label: name, kind: "key", doc, insert: `${name} = ` };
}

function statementStarts(block: Block, offset: number): Completion[] {
  const keys = keysOf(block);
  const given = block.statements.flatMap((statement) =>
    statement.kind === "assignment" && !contains(statement.name.range, offset)
      ? [parameterNamed(keys, statement.name.name)]
      : [],
  );
  return [
    ...keys.filter((key) => !given.includes(key)).map(keyCompletion),
    ...STATEMENTS_OF[block.keyword].map((label): Completion => ({
      label,
      kind: "keyword",
      doc: STATEMENT_DOCS[label],
      insert: `${label} `,
    })),
  ];
}

function argumentNames(cursor: Cursor): Completion[] {
  const call = activeCall(cursor);
  const last = cursor.before.at(-1)?.kind;
  if (call === undefined || call.bracket !== cursor.brackets.at(-1) || (last !== "(" && last !== ",")) return [];
  const { position, named } = call.bracket;
  return call.signature.parameters
    .filter(({ name, optional, rest }, k) => !rest && !named.includes(name) && k >= position && (optional || k > 0))
    .map(keyCompletion);
}

/** The parameter or key whose value is being typed. */
function expected(cursor: Cursor): Parameter | undefined {
  const { block, before, brackets } = cursor;
  if (brackets.length > 0) return activeCall(cursor)?.parameter;
  return block !== undefined && before.length === 2 && before[1].kind === "="
    ? parameterNamed(keysOf(block), before[0].text)
    : undefined;
}

function fields(checked: CheckedSource, { before, item }: Cursor, offset: number): Completion[] {
  const path: string[] = [];
  for (let k = before.length - 1; before[k]?.kind === "."; k -= 2) {
    if (before[k - 1]?.kind !== "name") return [];
    path.unshift(before[k - 1].text);
  }
  const symbols = symbolsOf(checked);
  const root = symbols.visible(item, offset).find(({ name }) => name.name === path[0]);
  const list = (): Completion[] => {
    const value = path
      .slice(1)
      .reduce<Value | undefined>(
        (outer, name) => outer && fieldsOf(outer).get(name)?.(),
        root && symbols.valueOf(root),
      );
    const found = value === undefined ? [] : [...fieldsOf(value)].filter(([name]) => isName(name));
    return found.map(([label, field]) => ({ label, kind: "field", detail: describe(field()) }));
  };
  return checked.environment.scope.guard({ start: offset, end: offset }, list) ?? [];
}

function inString(
  checked: CheckedSource,
  cursor: Cursor,
  token: Token,
  offset: number,
): { range: Range; items: Completion[] } {
  const end = token.kind === "string" ? token.end - 1 : offset;
  const call = activeCall(cursor);
  if (call?.signature.name !== "load" || call.parameter !== call.signature.parameters[0]) {
    const items = (expected(cursor)?.choices ?? []).map((label): Completion => ({ label, kind: "choice" }));
    return { range: { start: token.start + 1, end }, items };
  }
  const folder = checked.program.source.slice(token.start + 1, offset).replace(/[^/\\]*$/, "");
  return { range: { start: token.start + 1 + folder.length, end }, items: folderContents(checked, folder) };
}

function folderContents(checked: CheckedSource, folder: string): Completion[] {
  try {
    return readdirSync(checked.environment.scope.files.locate(folder), { withFileTypes: true })
      .filter(({ name }) => !name.startsWith(".") && !name.endsWith(".sof"))
      .map((entry) =>
        entry.isDirectory() ? { label: `${entry.name}/`, kind: "folder" } : { label: entry.name, kind: "file" },
      );
  } catch {
    // A folder that is missing or out of bounds has nothing to offer.
    return [];
  }
}
