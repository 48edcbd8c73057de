/** Controllers as the plain data of a result, and back. */
import type { Controller } from "../../../control/synthesis/problem";
import { Matrix } from "../../../linalg/matrix";
import type { ControllerData } from "../../result";

export function controllerData({ A, B, C, D, Ts, pid }: Controller): ControllerData {
  const gains = pid && { Kp: pid.Kp.toRows(), Ki: pid.Ki.toRows(), Kd: pid.Kd.toRows(), Tf: pid.Tf };
  return {
    A: A.toRows(),
    B: B.toRows(),
    C: A.rows > 0 ? C.toRows() : [],
    D: D.toRows(),
    Ts,
    ...(gains && { pid: gains }),
  };
}

/** Undefined unless the data fit a plant with this D and sample time. */
export function controllerFor(
  data: ControllerData | undefined,
  plant: { D: { rows: number; cols: number }; Ts: number },
): Controller | undefined {
  const { rows: ny, cols: nu } = plant.D;
  if (data?.D.length !== nu || data.D[0].length !== ny || (data.A.length > 0 && data.Ts !== plant.Ts)) return undefined;
  const { A, B, C, D, pid } = data;
  return {
    A: Matrix.fromRows(A),
    B: Matrix.fromRows(B, ny),
    C: A.length > 0 ? Matrix.fromRows(C) : Matrix.zeros(nu, 0),
    D: Matrix.fromRows(D),
    Ts: plant.Ts,
    pid: pid && { Kp: Matrix.fromRows(pid.Kp), Ki: Matrix.fromRows(pid.Ki), Kd: Matrix.fromRows(pid.Kd), Tf: pid.Tf },
  };
}
