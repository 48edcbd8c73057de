import type { Complex } from "../../linalg/complex";
import { eigenvalues } from "../../linalg/eigen";
import { EPSILON, Matrix } from "../../linalg/matrix";
import { qr } from "../../linalg/qr";
import { balanceStates } from "./state-space";
import type { StateSpace } from "./types";

/**
 * The finite zeros of a system with one input and one output, hidden modes included; undefined if its transfer
 * function is zero. While D = 0, the state that u drives directly is taken as the input of the remaining states
 * (Emami-Naeini and Van Dooren, Automatica 18, 1982).
 */
export function sisoZeros(system: StateSpace): Complex[] | undefined {
  let { A, B, C, D } = balanceStates(system);
  const [negligibleB, negligibleD] = [A, C].map((M) => 100 * A.rows * EPSILON * M.norm());
  for (let n = A.rows; D.data[0] === 0; n--) {
    if (n === 0 || B.norm() <= (n === system.A.rows ? 0 : negligibleB)) return undefined;
    const { Q } = qr(B, { full: true });
    const [rotatedA, rotatedC] = [Q.tmul(A).mul(Q), C.mul(Q)];
    [A, B, C] = [rotatedA.block(1, 1, n - 1, n - 1), rotatedA.block(1, 0, n - 1, 1), rotatedC.block(0, 1, 1, n - 1)];
    D = Matrix.column([Math.abs(rotatedC.data[0]) > negligibleD ? rotatedC.data[0] : 0]);
  }
  return eigenvalues(A.add(B.mul(C), -1 / D.data[0]));
}
