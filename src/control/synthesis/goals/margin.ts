import type { Complex } from "../../../linalg/complex";
import { eigenvalues } from "../../../linalg/eigen";
import type { Matrix } from "../../../linalg/matrix";
import { growth, isStable } from "../../systems/stability";
import type { StateSpace } from "../../systems/types";

/** A loop must decay by this share of the speed of the plant's median pole. */
const LEAST_DECAY = 1e-8;

export type StabilityTest = (A: Matrix, poles: readonly Complex[]) => boolean;

/**
 * A search whose optimum lies at the edge of stability would go on until only rounding is left, and another
 * eigenvalue routine might then call the loop unstable. This test stops it earlier, though never so early as to
 * reject a slow stable pole of the plant itself.
 */
export function stabilityTest({ A, Ts }: Pick<StateSpace, "A" | "Ts">): StabilityTest {
  const open = eigenvalues(A);
  const speeds = open.map(({ re, im }) => Math.hypot(Ts > 0 ? re - 1 : re, im)).filter((speed) => speed > 0);
  const median = speeds.sort((a, b) => a - b)[Math.floor(speeds.length / 2)] ?? 0;
  const decays = open.map((pole) => -growth([pole], Ts)).filter((decay) => decay > 1e-15 * median);
  const margin = Math.min(LEAST_DECAY * median, ...decays.map((decay) => 0.1 * decay));
  return (closed, poles) => growth(poles, Ts) < -margin && isStable(closed, Ts, poles);
}
