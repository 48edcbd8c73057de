/** The exports that are data rather than code: JSON and MAT. */
import { Matrix } from "../../linalg/matrix";
import { writeMat, type MatValue } from "../mat/write";
import { matricesOf, SIGN_CONVENTION, type Sheet } from "./sheet";

export function jsonSource(sheet: Sheet): string {
  const { controller } = sheet;
  const document = {
    format: 1,
    name: sheet.name,
    convention: SIGN_CONVENTION,
    controller: { ...Object.fromEntries(matricesOf(controller)), Ts: controller.Ts, pid: controller.pid },
    y_names: sheet.measurements,
    u_names: sheet.controls,
    notes: sheet.notes,
    warnings: sheet.warnings,
  };
  const text = JSON.stringify(document, (_, item: unknown) => (item instanceof Matrix ? item.toRows() : item), 2);
  // One line for each row of numbers. A text cannot match, since it holds no line end.
  return `${text.replace(/\[\n([-+\d.e,\s]+)\]/g, (_, row: string) => `[${row.trim().split(/\s+/).join(" ")}]`)}\n`;
}

export function matBytes(sheet: Sheet): Uint8Array {
  const { controller } = sheet;
  return writeMat([
    ...matricesOf(controller),
    ...Object.entries<MatValue>({
      Ts: controller.Ts,
      ...controller.pid,
      convention: SIGN_CONVENTION,
      y_names: sheet.measurements,
      u_names: sheet.controls,
      notes: sheet.notes,
      warnings: sheet.warnings,
    }),
  ]);
}
