import { type Diagnostic, errorAt } from "./diagnostic";
import { listed, withSuggestion } from "./suggest";
import { parse } from "./syntax/parser";
import type { Assignment, Range } from "./syntax/tree";
import { textOf } from "./syntax/walk";

/** For a mistake in the request, which has no place in the text. */
export const FILE_START: Range = { start: 0, end: 0 };

/** The text with other expressions in these definitions. Every line keeps its number. */
export function withDefinitions(
  source: string,
  definitions: Record<string, string>,
): { source: string; diagnostics: Diagnostic[] } {
  const diagnostics: Diagnostic[] = [];
  if (Object.keys(definitions).length === 0) return { source, diagnostics };
  const assignments = parse(source).items.filter((item): item is Assignment => item.kind === "assignment");
  const edits: { range: Range; text: string }[] = [];
  for (const [name, expression] of Object.entries(definitions)) {
    const target = assignments.find((item) => item.name.name === name.normalize("NFKC"));
    const { items, comments, diagnostics: mistakes } = parse(`${name} = ${expression}`);
    if (target === undefined) {
      const names = assignments.map((item) => item.name.name);
      const diagnostic = errorAt(
        FILE_START,
        "unknown-name",
        `${name} cannot be set, since the file does not define it.`,
      );
      const otherwise = names.length > 0 ? `It defines ${listed(names)}.` : undefined;
      diagnostics.push({ ...withSuggestion(diagnostic, name, names, { otherwise }), fixes: [] });
    } else if (mistakes.length > 0 || items.length !== 1 || comments.length > 0) {
      const cause = mistakes[0]?.message ?? "It must be one expression.";
      diagnostics.push(
        errorAt(target.name.range, "syntax-error", `${name} cannot be set to \`${expression}\`. ${cause}`),
      );
    } else {
      const lineEnds = textOf(source, target.range).replace(/[^\r\n]/g, "");
      edits.push({ range: target.range, text: `${name} = ${expression}${lineEnds}` });
    }
  }
  if (diagnostics.length > 0) return { source, diagnostics };
  edits.sort((a, b) => b.range.start - a.range.start);
  return {
    source: edits.reduce(
      (text, edit) => text.slice(0, edit.range.start) + edit.text + text.slice(edit.range.end),
      source,
    ),
    diagnostics,
  };
}
