import { eigenvalues } from "../../src/linalg/eigen";
import { Matrix } from "../../src/linalg/matrix";
import type { Random } from "../../src/linalg/random";
import { spectralAbscissa, spectralRadius } from "../../src/control/systems/stability";
import { asPlant } from "../../src/control/systems/state-space";
import type { Plant } from "../../src/control/systems/types";

type Rows = number[][];

export function plantOf({ A, B, C, D, Ts = 0 }: { A: Rows; B: Rows; C: Rows; D?: Rows; Ts?: number }): Plant {
  const inputs = B[0]?.length ?? D![0].length;
  const feedthrough = D ? Matrix.fromRows(D) : Matrix.zeros(C.length, inputs);
  return asPlant({ A: Matrix.fromRows(A), B: Matrix.fromRows(B, inputs), C: Matrix.fromRows(C), D: feedthrough, Ts });
}

/** Its slowest pole lies `margin` inside the stability boundary. */
export function stableSystem(
  random: Random,
  states: number,
  inputs: number,
  outputs: number,
  Ts = 0,
  margin = 0.1,
): Plant {
  const M = random.normalMatrix(states, states);
  const poles = eigenvalues(M);
  const A = Ts > 0 ? M.scale((1 - margin) / spectralRadius(poles)) : M.shift(-spectralAbscissa(poles) - margin);
  return asPlant({
    A,
    B: random.normalMatrix(states, inputs),
    C: random.normalMatrix(outputs, states),
    D: random.normalMatrix(outputs, inputs),
    Ts,
  });
}
