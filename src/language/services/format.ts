import { type Token, tokenize } from "../syntax/lexer";
import type { ParsedProgram } from "../syntax/parser";
import type { Expression, Range } from "../syntax/tree";
import { expressionsOf, statementsOf, textOf, walk } from "../syntax/walk";

/** A comment further right than this is not lined up with its neighbours. */
const MAX_COMMENT_COLUMN = 80;

interface Line {
  code: string;
  comment?: string;
}

/**
 * The file with regular indentation and spacing, the columns of its matrices aligned, and its comments lined up.
 * Only white space changes, and never whether two tokens of an expression touch, since that has a meaning in a
 * matrix. A statement with a syntax error stays as it is.
 */
export function format(program: ParsedProgram, indent: string = "  "): string {
  if (!program.complete) return program.source;
  const tokens = [...tokenize(program.source)];
  const gaps = tokens.map((token, k) => gapBetween(tokens[k - 1], token));
  const padding = columnPadding(program, tokens, gaps);
  const lines = layOut(program, tokens, (k) => ({ gap: gaps[k], padding: " ".repeat(padding.get(k) ?? 0) }), indent);
  const lineEnd = /\r\n?|\n/.exec(program.source)?.[0] ?? "\n";
  const kept = withComments(lines).filter((line, k, all) => line !== "" || (k > 0 && all[k - 1] !== ""));
  const text = kept
    .join(lineEnd)
    .replace(/\r\n?|\n/g, lineEnd)
    .trimEnd();
  return (program.source.startsWith("\ufeff") ? "\ufeff" : "") + (text === "" ? "" : text + lineEnd);
}

function gapBetween(previous: Token | undefined, { kind, spaced }: Token): string {
  if (previous === undefined || kind === "," || kind === ";" || kind === ")" || kind === "]") return "";
  if (previous.kind === "(" || previous.kind === "[") return "";
  const around = [previous.kind, kind].some((side) => side === "=" || side === "{" || side === "}");
  return spaced || around || previous.kind === "," || previous.kind === ";" ? " " : "";
}

/** The spaces to put before the first token of each entry, in matrices that have one row on each line. */
function columnPadding(
  { items }: ParsedProgram,
  tokens: readonly Token[],
  gaps: readonly string[],
): Map<number, number> {
  const padding = new Map<number, number>();
  const indexAt = (offset: number): number => {
    let [low, high] = [0, tokens.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (tokens[middle].start < offset) low = middle + 1;
      else high = middle;
    }
    return low;
  };
  const breaksIn = (first: number, end: number): boolean =>
    tokens.slice(first, end).some(({ kind }) => kind === "newline" || kind === "continuation");
  const cell = ({ range }: Expression): { first: number; end: number; width: number } => {
    let [first, end] = [indexAt(range.start), indexAt(range.end)];
    while (tokens[first - 1].kind === "(") first--;
    while (tokens[end].kind === ")") end++;
    let width = -gaps[first].length;
    for (let k = first; k < end; k++) width += gaps[k].length + tokens[k].end - tokens[k].start;
    return { first, end, width };
  };

  const align = (node: Expression): void => {
    if (
      node.kind !== "matrix" ||
      node.rows.length < 2 ||
      node.rows.some((row) => row.length === 0 || row.length !== node.rows[0].length)
    )
      return;
    const rows = node.rows.map((row) => row.map(cell));
    const last = node.rows[0].length - 1;
    if (
      rows.some(
        (row, i) => breaksIn(row[0].first, row[last].end) || (i > 0 && !breaksIn(rows[i - 1][last].end, row[0].first)),
      )
    )
      return;
    for (let j = 0; j <= last; j++) {
      const width = rows.reduce((widest, row) => Math.max(widest, row[j].width), 0);
      for (const row of rows) padding.set(row[j].first, width - row[j].width);
    }
  };
  for (const expression of items.flatMap(statementsOf).flatMap(expressionsOf)) walk(expression, align);
  return padding;
}

/** Finds the range that holds an offset. The ranges ascend, and so must the offsets that it is asked. */
function rangeFinder<T extends { range: Range }>(nodes: readonly T[]): (offset: number) => T | undefined {
  let next = 0;
  return (offset) => {
    while (next < nodes.length && nodes[next].range.end <= offset) next++;
    return nodes[next]?.range.start <= offset ? nodes[next] : undefined;
  };
}

function layOut(
  { source, items }: ParsedProgram,
  tokens: readonly Token[],
  spacing: (k: number) => { gap: string; padding: string },
  unit: string,
): Line[] {
  const [itemAt, statementAt] = [rangeFinder(items), rangeFinder(items.flatMap(statementsOf))];
  const lines: Line[] = [];
  let line: Line = { code: "" };
  /** For each open bracket, the indentation of the lines inside it and of a line that starts with its closer. */
  const open: { inside: string; closer: string }[] = [];
  const endLine = (): void => {
    lines.push(line);
    line = { code: "" };
  };

  tokens.forEach((token, k) => {
    const [item, statement] = [itemAt(token.start), statementAt(token.start)];
    const text = textOf(source, token);
    const continues = statement !== undefined && token.start > statement.range.start;
    const damaged = statement !== undefined && expressionsOf(statement).some(({ kind }) => kind === "error");
    if (continues && damaged) return void (line.code += source.slice(tokens[k - 1].end, token.end));
    if (token.kind === "newline") return endLine();
    if (token.kind === "comment" && line.code !== "") return void (line.comment = text.trimEnd());

    const closed = continues && (token.kind === ")" || token.kind === "]") ? open.pop() : undefined;
    const inBlock =
      item?.kind === "block" && token.start > item.name.range.end && token.kind !== "{" && token.kind !== "}";
    const indentation = closed?.closer ?? open.at(-1)?.inside ?? (inBlock ? unit : "") + (continues ? unit + unit : "");
    const { gap, padding } = spacing(k);
    line.code += (line.code === "" ? indentation : gap) + padding + text.trimEnd();
    if (token.kind === "continuation") endLine();
    if (continues && (token.kind === "(" || token.kind === "[")) {
      const own = /^\s*/.exec(line.code)?.[0] ?? "";
      const hangs = ["newline", "comment", "continuation"].includes(tokens[k + 1].kind);
      const beside = own + " ".repeat(line.code.length - own.length);
      open.push(hangs ? { inside: own + unit, closer: own } : { inside: beside, closer: beside.slice(0, -1) });
    }
  });
  endLine();
  return lines;
}

/** The comments at the ends of neighbouring lines start in one column. */
function withComments(lines: readonly Line[]): string[] {
  // A statement that is left alone may span lines.
  const width = (code: string): number => code.length - Math.max(code.lastIndexOf("\n"), code.lastIndexOf("\r")) - 1;
  let column = 0;
  return lines.map(({ code, comment }, k) => {
    if (comment === undefined) return code;
    if (lines[k - 1]?.comment === undefined) {
      column = 0;
      for (let next = k; lines[next]?.comment !== undefined; next++) {
        if (width(lines[next].code) <= MAX_COMMENT_COLUMN) column = Math.max(column, width(lines[next].code));
      }
    }
    return `${code}${" ".repeat(Math.max(0, column - width(code)))}  ${comment}`;
  });
}
