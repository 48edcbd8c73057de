/** Tells a table's titles, names and units from its data. */
import { identifier } from "../literal";
import { plainSigns } from "../numbers";
import { malformed } from "../reader";
import { ambiguousNumber, isValue, type Row, type Separator } from "./dialect";

export interface ColumnHeader {
  /** An identifier; empty if the header's cell is. */
  readonly name: string;
  readonly unit?: string;
}

export interface Layout {
  /** The file's line on which the data start. */
  readonly firstLine: number;
  readonly columns?: ColumnHeader[];
  /** Columns before a matrix that are empty or only label its rows. */
  readonly margin: number;
}

const BRACKETED = /^([^([]*)[([]([^()[\]]*)[)\]]$/;
const UNIT =
  /^(?:[kMmµμucn]?(?:s|V|A|W|N|Nm|m|g|Hz|Pa|K|J|l|L|rad|bar)|sec|seconds?|min|h|deg|°[CF]?|deg[CF]|rpm|[Vv]olts?|%|-)(?:[/*·^²³].*)?$/;

/** Without the empty cells of trailing separators. */
export function widthOf({ cells }: Row): number {
  return cells.findLastIndex((cell) => cell !== "") + 1;
}

/** "Motor speed (rad/s)" gives Motor_speed. */
function columnHeader(cell: string): ColumnHeader {
  const text = plainSigns(cell.slice(0, 200));
  const [, label = text, unit] = BRACKETED.exec(text) ?? /^(.*) \/ (.*)$/.exec(text) ?? [];
  return { name: identifier(label), unit: unit?.trim() || undefined };
}

function isUnitRow({ cells }: Row): boolean {
  return cells.every((cell) => cell === "" || UNIT.test(cell) || BRACKETED.exec(cell)?.[1] === "");
}

/** Between blanks, "t (s)" is split in two. */
function joinUnits(row: Row): Row {
  const cells: string[] = [];
  for (const cell of row.cells) {
    if (/^[([]/.test(cell) && /^[^([]+$/.test(cells.at(-1) ?? "")) cells[cells.length - 1] += cell;
    else cells.push(cell);
  }
  return { ...row, cells };
}

/** The columns that hold values in most of the later rows, where titles cannot outvote the data. */
function valueColumns(rows: readonly Row[]): number[] {
  const filled = rows.filter((row) => !row.comment && row.cells.some(isValue));
  const later = filled.slice(Math.floor(filled.length / 2));
  const counts: number[] = [];
  for (const row of later) row.cells.forEach((cell, j) => (counts[j] = (counts[j] ?? 0) + Number(isValue(cell))));
  return counts.flatMap((count, j) => (2 * count >= later.length ? [j] : []));
}

/** pandas names the columns of a plain matrix 0, 1, 2, after an empty corner. */
function isIndexHeader({ cells }: Row, next: Row | undefined): boolean {
  return cells.length > 1 && next?.cells[0] === "0" && cells.every((cell, j) => cell === (j === 0 ? "" : `${j - 1}`));
}

/** Refuses a header that fits only if commas are decimal marks. */
function requireNoDecimalCommas(header: Row, data: readonly Row[]): void {
  const pieces = data.every(({ cells }) => cells.every((cell) => /^[+-]?\d*(e[+-]?\d+)?$/i.test(cell)));
  const wide = data.find((row) => widthOf(row) > widthOf(header));
  if (!pieces || wide === undefined || data.some((row) => widthOf(row) > 2 * widthOf(header))) return;
  if (header.cells.length === 1 && data.every(({ cells }) => /^(\d.*)?$/.test(cells[1] ?? "")))
    throw ambiguousNumber(wide.line, wide.cells.join(","));
}

/** @param sample The first rows of the table. */
export function findLayout(sample: readonly Row[], separator: Separator, decimalGiven: boolean): Layout {
  const numeric = valueColumns(sample);
  const values = (row: Row): number => numeric.filter((j) => isValue(row.cells[j] ?? "")).length;
  const isData = (row: Row): boolean =>
    !row.comment && (isValue(row.cells[numeric[0]] ?? "") || 2 * values(row) > numeric.length);
  // Oscilloscopes number their channels in a row above the units: "x-axis,1,2".
  const namesChannels = (k: number): boolean =>
    !isValue(sample[k].cells[0]) && numeric[0] === 0 && k + 2 < sample.length && !sample[k + 1].cells.some(isValue);
  const start = sample.findIndex((row, k) => isData(row) && !namesChannels(k));
  if (start < 0)
    throw malformed(
      `It has no rows of numbers up to line ${sample.at(-1)?.line ?? 1}. Save it as CSV, with one row of the table on each line.`,
    );
  if (isIndexHeader(sample[start], sample[start + 1])) return { firstLine: sample[start + 1].line, margin: 1 };

  const data = sample.slice(start).filter(isData);
  const above = sample.slice(0, start).map((row) => (separator === " " ? joinUnits(row) : row));
  const width = numeric[numeric.length - 1] + 1;
  const widest = Math.max(...data.map(({ cells }) => cells.length));
  const isWords = (row: Row): boolean => values(row) === 0;
  const isPlain = (row: Row): boolean =>
    !row.comment && row.cells.every((cell) => !/\s/.test(cell.replace(/ ?[([].*/, "")));
  const fits = (row: Row): boolean =>
    widthOf(row) >= width ? widthOf(row) <= widest || (separator !== " " && isPlain(row)) : false;
  const candidates = above.filter((row) => isWords(row) && fits(row));
  const last = above.findLast(isWords);
  const units = last !== undefined && last !== candidates[0] && isUnitRow(last) ? last : undefined;
  const header = candidates.findLast(
    (row) => row !== units && (!row.comment || candidates.every((other) => other.comment)),
  );

  if (header === undefined && last !== undefined && !last.comment && separator === ",") {
    if (!decimalGiven) requireNoDecimalCommas(last, data);
    if (widthOf(last) > 1 && isPlain(last))
      throw malformed(
        `Line ${last.line} names ${widthOf(last)} columns, but line ${data[0].line} has ${widthOf(data[0])}. ` +
          "Name every column; with decimal commas, separate the columns by semicolons.",
      );
  }
  // A row that is partly numbers is data with a mistake in it, unless it reads "Rate: 100" or stands above the header.
  const spoilt = above.find(
    (row) =>
      !row.comment &&
      row.line > (header?.line ?? 0) &&
      !isWords(row) &&
      widthOf(row) === width &&
      !/[:=]$/.test(row.cells[0]),
  );
  const firstLine = (spoilt ?? sample[start]).line;
  if (header?.cells[0] === "" && data.every(({ cells }) => cells[0] !== "" && !isValue(cells[0])))
    return { firstLine, margin: 1 };
  if (header === undefined)
    return { firstLine, margin: Math.min(...data.map(({ cells }) => cells.findIndex((cell) => cell !== ""))) };
  const columns = header.cells.slice(0, widthOf(header)).map((cell, j) => {
    const { name, unit } = columnHeader(cell);
    return { name, unit: unit ?? (units?.cells[j]?.replace(/^[([]|[)\]]$|^-$/g, "") || undefined) };
  });
  return { firstLine, columns, margin: 0 };
}
