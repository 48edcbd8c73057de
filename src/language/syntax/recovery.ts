import type { Token, TokenKind } from "./lexer";
import type { Tokens } from "./tokens";
import type { Expression, Name } from "./tree";

/** How far, in characters, named arguments on further lines are followed in search of the closing parenthesis. */
const MAX_LOOK_AHEAD = 10_000;
const MAX_NAMES = 100_000;

/**
 * Skips the rest of a statement that did not parse, from its token `first` on, and gives it as an error node.
 * An open bracket reaches over line ends, but only up to a line that looks like a new statement.
 */
export function skipDamaged(tokens: Tokens, first: Token): Expression {
  tokens.rewind(first);
  const names: Name[] = [];
  let [depth, braces, end] = [0, 0, first.start];
  let previous: TokenKind | undefined;
  /** The line end at which the statement stops, unless its brackets turn out to close. */
  let fallback: { lineEnd: Token; end: number } | undefined;

  while (!tokens.at("end-of-text") && !(tokens.atStatementEnd() && depth === 0 && braces === 0)) {
    if (tokens.at("}") && braces === 0) break;
    const token = tokens.take();
    if (token.kind === "newline") {
      if (tokens.atStatementStart()) {
        fallback ??= { lineEnd: token, end };
        const mayBeArgument = (previous === "," || previous === "(") && tokens.peek(1).kind === "=";
        if (!mayBeArgument || token.start > fallback.end + MAX_LOOK_AHEAD) break;
      }
      continue;
    }
    if (token.kind === "(" || token.kind === "[") depth++;
    else if (token.kind === ")" || token.kind === "]") depth = Math.max(0, depth - 1);
    else if (token.kind === "{") braces++;
    else if (token.kind === "}") braces--;
    else if (token.kind === "name" && previous !== "." && !tokens.at("=") && names.length < MAX_NAMES) {
      names.push({ kind: "name", name: token.text, range: { start: token.start, end: token.end } });
    }
    if (depth === 0 && braces === 0) fallback = undefined;
    [previous, end] = [token.kind, token.end];
  }

  if (fallback !== undefined) {
    tokens.rewind(fallback.lineEnd);
    end = fallback.end;
  }
  tokens.previousEnd = end;
  return { kind: "error", range: { start: first.start, end }, names: names.filter(({ range }) => range.end <= end) };
}
