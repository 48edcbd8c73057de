import type { Plot } from "../src/language/result";
import { axisTitle } from "./numbers";

/** Numbers keep every digit. Text that a spreadsheet would take for a formula gets a leading apostrophe. */
export function toCsv(rows: (string | number)[][]): string {
  const byteOrderMark = "\uFEFF"; // Excel takes a file without it for a legacy code page.
  return byteOrderMark + rows.map((row) => row.map(cell).join(",") + "\r\n").join("");
}

function cell(value: string | number): string {
  if (typeof value === "number") return Number.isNaN(value) ? "" : String(value).replace("Infinity", "Inf");
  if (value === "") return "";
  return `"${value.replace(/^(?=\s*[=+\-@]|[\t\r])/, "'").replaceAll('"', '""')}"`;
}

/** One row per point, with the slider's value in a column of its own. */
export function plotToCsv({ series, slider, x, y }: Plot): string {
  const header = ["Series", axisTitle(x), axisTitle(y), ...(slider ? [slider.label] : [])];
  const rows = series.flatMap((line) => {
    const frame = slider ? [line.frame === undefined ? "" : slider.values[line.frame]] : [];
    return line.x.map((value, index) => [line.label, value, line.y[index], ...frame]);
  });
  return toCsv([header, ...rows]);
}
