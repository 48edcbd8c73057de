import { Matrix } from "../../../linalg/matrix";
import { singularValues } from "../../../linalg/svd";
import type { Plant, StateSpace } from "../../systems/types";

/** The system from [w; u] to [z; y]. */
export function jointSystem({ A, B, C, D, B1, C1, D11, D12, D21, Ts }: Plant): StateSpace {
  return {
    A,
    B: Matrix.hcat(B1, B),
    C: Matrix.vcat(C1, C),
    D: Matrix.blocks([
      [D11, D12],
      [D21, D],
    ]),
    Ts,
  };
}

/** The inverse of `jointSystem`, for the sizes of the plant `like`. */
export function splitSystem({ A, B, C, D, Ts }: StateSpace, like: Plant): Plant {
  const [n, nz, nw, nu, ny] = [A.rows, like.C1.rows, like.B1.cols, like.B.cols, like.C.rows];
  return {
    A,
    B1: B.block(0, 0, n, nw),
    B: B.block(0, nw, n, nu),
    C1: C.block(0, 0, nz, n),
    C: C.block(nz, 0, ny, n),
    D11: D.block(0, 0, nz, nw),
    D12: D.block(0, nw, nz, nu),
    D21: D.block(nz, 0, ny, nw),
    D: D.block(nz, nw, ny, nu),
    Ts,
  };
}

/** The transposed plant, whose control problem is this one's estimation problem. */
export function dualPlant({ A, B, C, D, B1, C1, D11, D12, D21, Ts }: Plant): Plant {
  return { A: A.T, B: C.T, C: B.T, D: D.T, B1: C1.T, C1: B1.T, D11: D11.T, D12: D21.T, D21: D12.T, Ts };
}

/** Whether z feels every direction of u at once, clearly enough for a Riccati equation to be trusted. */
export function penalisesControl({ D12 }: Plant): boolean {
  const values = singularValues(D12);
  return D12.rows >= D12.cols && values[values.length - 1] > 1e-7 * values[0];
}

/** The name of the optimum that the control and the estimation equation give, together or alone. */
export function optimumName(control: boolean, estimation: boolean): string {
  if (control) return estimation ? "the full-order optimum" : "the state-feedback optimum";
  return "the optimum with an actuator on every state";
}
