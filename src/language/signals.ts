/** How the user picks out and names signals and frequencies. */
import { InputError } from "../linalg/errors";
import type { Arguments, Parameter } from "./builtins/builtin";
import { textsFrom, vectorFrom } from "./convert";
import { counted, didYouMean, listed } from "./suggest";
import type { Value } from "./values";

/** The positions, counted from 0, of signals chosen by their numbers or their names. */
export function signalPositions(
  value: Value,
  subject: string,
  count: number,
  noun: string,
  names: readonly string[] = [],
): number[] {
  if (value.kind === "text" || value.kind === "texts") {
    return textsFrom(value, subject).map((name) => {
      if (names.includes(name) && names.indexOf(name) < count) return names.indexOf(name);
      const guess = didYouMean(name, names);
      const known =
        names.length > 0 ? `The names are ${listed(names)}.` : "Name them in the plant block, or use numbers.";
      throw new InputError(
        "unknown-signal",
        `No ${noun} is named "${name}". ${guess ? `Did you mean "${guess}"?` : known}`,
        subject,
      );
    });
  }
  const numbers = vectorFrom(value, subject);
  if (numbers.length > 0 && numbers.every((k) => Number.isInteger(k) && k >= 1 && k <= count))
    return numbers.map((k) => k - 1);
  throw new InputError(
    "unknown-signal",
    `${subject} must hold whole numbers from 1 to ${count}, since the plant has ${counted(count, noun)}.`,
    subject,
  );
}

/** The given names, or u1, u2, … */
export function signalLabels(names: readonly string[] | undefined, letter: string, count: number): string[] {
  return Array.from({ length: count }, (_, k) => names?.[k] ?? (count === 1 ? letter : `${letter}${k + 1}`));
}

export const BAND: Parameter = {
  name: "band",
  doc: "[low, high] in rad/s. The default is all frequencies.",
  optional: true,
};

export function readBand(args: Arguments): [number, number] | undefined {
  if (!args.has("band")) return undefined;
  const band = vectorFrom(args.value("band"), "band", "infinite");
  if (band.length === 2 && band[0] >= 0 && band[0] < band[1]) return [band[0], band[1]];
  throw new InputError(
    "invalid-value",
    "band must be [low, high] in rad/s, with 0 ≤ low < high. high may be inf.",
    "band",
  );
}
