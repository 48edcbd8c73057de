import type { Diagnostic, Fix } from "../diagnostic";
import { Lexer, type Token, type TokenKind } from "./lexer";
import type { Name, Range } from "./tree";

export const BLOCK_KEYWORDS = ["plant", "design", "analyze", "optimize"] as const;
export const STATEMENT_KEYWORDS = ["minimize", "maximize", "require", "variable", "initial", "sweep"] as const;

/** Ends the parsing of one statement. */
export class SyntaxFault {
  readonly diagnostic: Diagnostic;

  constructor(code: string, { start, end }: Range, message: string, fixes?: Fix[]) {
    this.diagnostic = { severity: "error", code, message, range: { start, end }, ...(fixes && { fixes }) };
  }
}

/** The tokens that matter to the grammar, with look-ahead. It collects the comments on the way. */
export class Tokens {
  readonly comments: Range[] = [];
  current: Token;
  /** Where the last token taken ends. */
  previousEnd = 0;
  private ahead: Token[] = [];
  private lexer: Lexer;

  constructor(readonly source: string) {
    this.lexer = new Lexer(source);
    this.current = this.read();
  }

  at(kind: TokenKind): boolean {
    return this.current.kind === kind;
  }

  atWord(word: string): boolean {
    return this.current.kind === "name" && this.current.text === word;
  }

  peek(distance: number): Token {
    while (this.ahead.length < distance) this.ahead.push(this.read());
    return distance === 0 ? this.current : this.ahead[distance - 1];
  }

  take(): Token {
    const token = this.current;
    this.previousEnd = token.end;
    this.current = this.ahead.shift() ?? this.read();
    return token;
  }

  accept(kind: TokenKind): boolean {
    if (!this.at(kind)) return false;
    this.take();
    return true;
  }

  takeName(): Name {
    if (!this.at("name")) throw this.unexpected("a name");
    const { text, start, end } = this.take();
    return { kind: "name", name: text, range: { start, end } };
  }

  /** Goes back to a token that has been read. */
  rewind(token: Token): void {
    this.lexer = new Lexer(this.source, token.end, token.kind);
    this.ahead = [];
    this.current = token;
    this.previousEnd = token.start;
  }

  rangeFrom(start: number): Range {
    return { start, end: Math.max(start, this.previousEnd) };
  }

  atStatementEnd(): boolean {
    return this.at("newline") || this.at(";") || this.at("}") || this.at("end-of-text");
  }

  /** Whether the line looks like a new statement, which tells that a bracket above was left open. */
  atStatementStart(): boolean {
    if (!this.at("name")) return this.at("}") || this.at("end-of-text");
    const next = this.peek(1);
    if (next.kind === "=") return true;
    if (this.atWord("minimize") || this.atWord("maximize") || this.atWord("require")) return true;
    return next.kind === "name" && (this.peek(2).kind === "=" || this.peek(2).kind === "{");
  }

  /** The fault of finding the current token where `expected` should be. */
  unexpected(expected: string): SyntaxFault {
    const token = this.current;
    if (token.kind === "open-string") {
      return new SyntaxFault("unclosed-string", token, "This text has no closing quote on its line.");
    }
    if (token.kind === "invalid") {
      const code = (token.text.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, "0");
      const shown = /\p{C}/u.test(token.text) ? `U+${code}` : `${token.text} (U+${code})`;
      return new SyntaxFault("unexpected-character", token, `The character ${shown} has no meaning here.`);
    }
    if (token.kind === "newline" || token.kind === "end-of-text") {
      const range = { start: Math.max(0, this.previousEnd - 1), end: this.previousEnd };
      return new SyntaxFault("syntax-error", range, `Expected ${expected}, but the line ends here.`);
    }
    const found = this.source.slice(token.start, Math.min(token.end, token.start + 40));
    return new SyntaxFault("syntax-error", token, `Expected ${expected}, but found \`${found}\`.`);
  }

  /** A run of line ends and comments gives one line end. */
  private read(): Token {
    const { afterLineEnd } = this.lexer;
    for (;;) {
      const token = this.lexer.next();
      if (token.kind === "comment") {
        if (token.start >= (this.comments.at(-1)?.end ?? 0)) this.comments.push({ start: token.start, end: token.end });
      } else if (token.kind !== "continuation" && !(token.kind === "newline" && afterLineEnd)) return token;
    }
  }
}
