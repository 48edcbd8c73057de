import { attempt } from "../../../linalg/errors";
import { isStable } from "../../systems/stability";
import type { DesignProblem } from "../problem";
import { fixedMode } from "./fixed-modes";
import { hiddenMode } from "./hidden-modes";
import type { Obstruction, ObstructionTest } from "./obstruction";
import { parityInterlacing, rootLocus } from "./single-loop";
import { immovableTrace } from "./trace";

/** The deepest cause comes first. */
const TESTS: readonly ObstructionTest[] = [hiddenMode, fixedMode, immovableTrace, parityInterlacing, rootLocus];

/** A proof that the problem has no stabilising controller. Finding none proves nothing. */
export function findObstruction({
  plants,
  structure,
}: Pick<DesignProblem, "plants" | "structure">): Obstruction | undefined {
  for (const [k, plant] of plants.entries()) {
    if (attempt(() => isStable(plant.A, plant.Ts)) !== false) continue;
    for (const test of TESTS) {
      const found = attempt(() => test(plant, structure));
      if (found) return plants.length > 1 ? { ...found, message: `Model ${k + 1}: ${found.message}` } : found;
    }
  }
  return undefined;
}
