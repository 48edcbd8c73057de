import { parse } from "./syntax/parser";
import type { Range, TaskKeyword } from "./syntax/tree";

export interface OutlineTask {
  readonly name: string;
  readonly keyword: TaskKeyword;
  /** The whole block. */
  readonly range: Range;
}

/** A top-level definition whose value is a plain number, such as `mass = 1.5`. */
export interface OutlineNumber {
  readonly name: string;
  readonly value: number;
  /** The number's text, with its sign. */
  readonly range: Range;
}

export interface Outline {
  readonly tasks: OutlineTask[];
  readonly numbers: OutlineNumber[];
}

/** What a file offers to run and to tune, from its syntax alone. It imports no numerics. */
export function outline(source: string): Outline {
  const found: Outline = { tasks: [], numbers: [] };
  for (const item of parse(source).items) {
    const { name } = item.name;
    if (item.kind === "block") {
      if (item.keyword !== "plant" && name !== "") found.tasks.push({ name, keyword: item.keyword, range: item.range });
    } else if (item.value.kind === "number" && !item.value.imaginary) {
      found.numbers.push({ name, value: item.value.value, range: item.value.range });
    }
  }
  return found;
}
