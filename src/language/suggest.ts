import type { Diagnostic } from "./diagnostic";
import type { Range } from "./syntax/tree";

const MAX_WORD_LENGTH = 64;

/** The candidate that `word` most likely misspells, if any is near enough. Letter case hardly counts. */
export function didYouMean(word: string, candidates: Iterable<string>): string | undefined {
  if (word.length > MAX_WORD_LENGTH) return undefined;
  const allowed = word.length <= 2 ? 0 : word.length <= 5 ? 1 : word.length <= 11 ? 2 : 3;
  let best: string | undefined;
  let least = allowed + 1;
  for (const candidate of candidates) {
    if (candidate === word || Math.abs(candidate.length - word.length) >= least) continue;
    const distance = editDistance(word.toLowerCase(), candidate.toLowerCase());
    if (distance < least) [best, least] = [candidate, distance];
  }
  return best;
}

/**
 * Adds "Did you mean" and its quick fix to a diagnostic about an unknown word, or else the sentence `otherwise`.
 * The fix replaces `range`, with the word in quotes if `quoted`.
 */
export function withSuggestion(
  diagnostic: Diagnostic,
  word: string,
  candidates: Iterable<string>,
  { otherwise, quoted, range = diagnostic.range }: { otherwise?: string; quoted?: boolean; range?: Range } = {},
): Diagnostic {
  const suggestion = didYouMean(word, candidates);
  if (suggestion === undefined) {
    return otherwise === undefined ? diagnostic : { ...diagnostic, message: `${diagnostic.message} ${otherwise}` };
  }
  const text = quoted ? `"${suggestion}"` : suggestion;
  return {
    ...diagnostic,
    message: `${diagnostic.message} Did you mean ${text}?`,
    fixes: [{ title: `Change to ${text}`, edits: [{ range, text }] }],
  };
}

/** "a, b and c", cut short after twenty. */
export function listed(words: Iterable<string>, conjunction: "and" | "or" = "and"): string {
  const all = [...words];
  if (all.length > 20) return `${all.slice(0, 20).join(", ")} and ${all.length - 20} more`;
  return all.length <= 1 ? all.join("") : `${all.slice(0, -1).join(", ")} ${conjunction} ${all.at(-1)}`;
}

/** "1 row", "2 rows". */
export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/** Insertions, deletions, replacements and swaps of neighbours. */
function editDistance(a: string, b: string): number {
  let older: number[] = [];
  let previous = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(previous[j] + 1, row[j - 1] + 1, previous[j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1));
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1]) row[j] = Math.min(row[j], older[j - 2] + 1);
    }
    [older, previous] = [previous, row];
  }
  return previous[b.length];
}
