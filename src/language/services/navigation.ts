import { builtinNamed } from "../builtins/index";
import { type CheckedSource, taskKindOf } from "../check";
import type { Edit } from "../diagnostic";
import { isName } from "../syntax/lexer";
import { STATEMENT_KEYWORDS } from "../syntax/tokens";
import type { Range } from "../syntax/tree";
import { expressionsOf, namesIn, statementsOf } from "../syntax/walk";
import { type Definition, symbolsOf } from "./symbols";

export function definitionAt(checked: CheckedSource, offset: number): Range | undefined {
  return symbolsOf(checked).at(offset)?.definition.name.range;
}

/** Every place of the name at the offset, its definition included. */
export function referencesAt(checked: CheckedSource, offset: number): Range[] {
  const symbols = symbolsOf(checked);
  const definition = symbols.at(offset)?.definition;
  return definition === undefined ? [] : symbols.occurrencesOf(definition).map(({ range }) => range);
}

/** The name at the offset, or why it cannot be renamed. */
export function prepareRename(checked: CheckedSource, offset: number): Range | { refusal: string } {
  const occurrence = symbolsOf(checked).at(offset);
  if (occurrence === undefined) return { refusal: "Only a name that this file defines can be renamed." };
  return occurrence.definition.key
    ? { refusal: `${occurrence.name.name} is a key of its block.` }
    : occurrence.name.range;
}

/** Refuses a new name that would change what any name in the file means. */
export function rename(checked: CheckedSource, offset: number, newName: string): Edit[] | { refusal: string } {
  const prepared = prepareRename(checked, offset);
  const definition = symbolsOf(checked).at(offset)?.definition;
  if ("refusal" in prepared) return prepared;
  if (!isName(newName))
    return { refusal: "A name starts with a letter, and goes on with letters, digits and underscores." };
  const normal = newName.normalize("NFKC");
  if (["end", "for", "in", ...STATEMENT_KEYWORDS].includes(normal)) return { refusal: `${newName} is a keyword.` };
  if (definition !== undefined && normal !== definition.name.name && clashes(checked, definition, normal)) {
    return { refusal: `${newName} already has a meaning here.` };
  }
  return referencesAt(checked, offset).map((range) => ({ range, text: newName }));
}

function clashes(checked: CheckedSource, definition: Definition, newName: string): boolean {
  const symbols = symbolsOf(checked);
  const { items } = checked.program;
  if (symbols.siblings(definition).some(({ name }) => name.name === newName)) return true;

  const isLocal = definition.item.name !== definition.name;
  const reach = isLocal ? [definition.item] : items;
  const used = reach.flatMap(statementsOf).flatMap(expressionsOf).flatMap(namesIn);
  const defined = new Set(symbols.occurrences.map(({ name }) => name));
  const isPredefined = builtinNamed(newName) !== undefined || checked.environment.scope.lookup(newName) !== undefined;
  // A use of the new name would be captured. One that means nothing so far is mended by the renaming.
  if (used.some((name) => name.name === newName && (defined.has(name) ? isLocal : isPredefined))) return true;

  // A use of the old name would be captured by a block's own meaning of the new one.
  return symbols.occurrencesOf(definition).some(({ range }) => {
    const item = items.findLast((candidate) => candidate.range.start <= range.start);
    const hidden = symbols
      .visible(item, range.start)
      .some((other) => other.name.name === newName && other.item.name !== other.name);
    return (
      hidden ||
      (range !== definition.name.range && (taskKindOf(item)?.vocabulary ?? []).some(({ name }) => name === newName))
    );
  });
}
