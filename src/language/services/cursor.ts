import { parameterNamed } from "../arguments";
import type { Parameter, Signature } from "../builtins/builtin";
import { type Token, tokenize } from "../syntax/lexer";
import type { ParsedProgram } from "../syntax/parser";
import type { Block, Item } from "../syntax/tree";
import { statementsOf } from "../syntax/walk";
import { signatureOf } from "./symbols";

/** A bracket that is open at the cursor. */
export interface OpenBracket {
  readonly kind: "(" | "[";
  /** The name before a parenthesis. */
  readonly callee?: string;
  /** The arguments before the cursor's that have no name. */
  position: number;
  /** The name of the cursor's argument. */
  argument?: string;
  readonly named: string[];
}

/** What surrounds a cursor. It is read from tokens, since the statement that is being typed seldom parses. */
export interface Cursor {
  readonly item?: Item;
  /** The block between whose braces the cursor is. */
  readonly block?: Block;
  /** The word, number, string or comment that the cursor is in or at the end of. */
  readonly token?: Token;
  /** The statement's tokens before that. */
  readonly before: readonly Token[];
  /** Innermost last. */
  readonly brackets: readonly OpenBracket[];
}

export function cursorAt({ source, items }: ParsedProgram, offset: number): Cursor {
  const item = items.findLast(({ range }) => range.start <= offset);
  const statement = item && statementsOf(item).findLast(({ range }) => range.start <= offset);
  let inBlock = item?.kind === "block" && statement !== undefined;
  let before: Token[] = [];
  let brackets: OpenBracket[] = [];
  let current: Token | undefined;
  for (const token of tokenize(source, (statement ?? item)?.range.start ?? 0)) {
    if (token.start >= offset) break;
    if (holdsCursor(token, offset)) {
      current = token;
      break;
    }
    if (token.kind === "{" || token.kind === "}") inBlock = token.kind === "{";
    const ends = token.kind === "newline" || token.kind === ";" || token.kind === ",";
    if (token.kind === "{" || token.kind === "}" || (ends && brackets.length === 0)) [before, brackets] = [[], []];
    else if (token.kind !== "comment" && token.kind !== "continuation" && token.kind !== "newline") {
      track(brackets, token, before.at(-1), before.at(-2));
      before.push(token);
    }
  }
  const block = inBlock && item?.kind === "block" ? item : undefined;
  const inItem = block !== undefined || (item?.kind === "assignment" && before[0]?.start === item.range.start);
  return { item: inItem ? item : undefined, block, token: current, before, brackets };
}

function holdsCursor({ kind, end }: Token, offset: number): boolean {
  if (kind === "string" || kind === "continuation") return offset < end;
  return ["name", "number", "imaginary", "open-string", "comment"].includes(kind) && offset <= end;
}

function track(brackets: OpenBracket[], { kind }: Token, previous?: Token, earlier?: Token): void {
  const open = brackets.at(-1);
  const name = previous?.kind === "name" && earlier?.kind !== "." ? previous.text : undefined;
  if (kind === "(" || kind === "[")
    brackets.push({ kind, callee: kind === "(" ? name : undefined, position: 0, named: [] });
  else if (kind === ")" || kind === "]") brackets.pop();
  else if (open !== undefined && kind === "=" && name !== undefined) open.named.push((open.argument = name));
  else if (open !== undefined && kind === ",") {
    if (open.argument === undefined) open.position++;
    open.argument = undefined;
  }
}

export interface ActiveCall {
  readonly signature: Signature;
  readonly bracket: OpenBracket;
  readonly parameter?: Parameter;
}

/** The innermost call of a known function around the cursor. */
export function activeCall({ brackets, item }: Cursor): ActiveCall | undefined {
  for (const bracket of brackets.toReversed()) {
    const signature = bracket.callee === undefined ? undefined : signatureOf(bracket.callee, item);
    if (signature === undefined) continue;
    const { parameters } = signature;
    const positional =
      parameters.slice(0, bracket.position + 1).find(({ rest }) => rest) ?? parameters[bracket.position];
    return {
      signature,
      bracket,
      parameter: bracket.argument === undefined ? positional : parameterNamed(parameters, bracket.argument),
    };
  }
  return undefined;
}
