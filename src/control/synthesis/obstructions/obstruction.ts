import type { Plant } from "../../systems/types";
import type { Structure } from "../problem";

/** A reason why no controller of the chosen structure stabilises a plant. */
export interface Obstruction {
  readonly code: "uncontrollable-mode" | "unobservable-mode" | "fixed-mode" | "no-static-gain";
  /** One or more sentences, with the way out. */
  readonly message: string;
}

/** Gives an obstruction only if it is certain within rounding: a false alarm is worse than silence. */
export type ObstructionTest = (plant: Plant, structure: Structure) => Obstruction | undefined;

export function isStatic(structure: Structure): boolean {
  return structure.kind === "state-space" && structure.order === 0;
}

export const RAISE_ORDER = "Raise order, or measure more signals.";
