/** A definition to insert in a .sof file. */
import type { Matrix } from "../../linalg/matrix";
import { matrixLiteral } from "../literal";
import { formatNumber } from "../numbers";
import { commented, matricesOf, preamble, type Sheet } from "./sheet";

function literal(M: Matrix): string {
  return matrixLiteral(M.toRows(), M.cols);
}

/** A static gain is a matrix, any other controller a system. */
export function sofSource(sheet: Sheet, name: string): string {
  const { controller } = sheet;
  const comment = commented(
    "#",
    preamble(sheet, (signal, k) => `${signal}(${k + 1})`),
  );
  if (controller.A.rows === 0) return `${comment}\n${name} = ${literal(controller.D)}\n`;
  const matrices = matricesOf(controller).map(([, M]) => literal(M));
  const parts = controller.Ts > 0 ? [...matrices, `Ts = ${formatNumber(controller.Ts)}`] : matrices;
  return `${comment}\n${name} = ss(${parts.join(", ")})\n`;
}
