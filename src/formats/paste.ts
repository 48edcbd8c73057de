/** Matrices as MATLAB, Octave, NumPy, Julia and spreadsheets print them. */
import { matrixLiteral } from "./literal";
import { parseNumber, plainSigns } from "./numbers";

export interface PastedMatrix {
  /** The matrix as a .sof literal. */
  readonly literal: string;
  /** The variable's name, if the paste starts with "A =". */
  readonly name?: string;
  /** Set if printing rounded the entries to few digits. */
  readonly warning?: string;
}

interface Printout {
  /** The entries as printed, with decimal points. */
  readonly cells: string[][];
  /** The exponent of MATLAB's common factor, 1.0e+03. */
  readonly power?: number;
  /** Whether a program chose the number of digits. */
  readonly rounded: boolean;
}

const MAX_LENGTH = 10_000_000;
/** Entries printed with no more digits than this get a warning. */
const FEW_DIGITS = 6;
const COLUMN_HEADING = /^Columns? \d+(?: (?:through|and) \d+)?:?$/;

function linesOf(text: string): string[] {
  return text.split("\n").filter((line) => line.trim() !== "");
}

function words(line: string): string[] {
  return line.trim().split(/\s+/);
}

/** print and repr: rows in brackets, which may wrap. A nested list with commas is a literal already. */
function fromNumPy(text: string): Printout | undefined {
  const called = /^(?:np\.)?(?:array|matrix)\((\[.*\])(?:,\s*dtype=[\w.]+)?\)$/s.exec(text)?.[1];
  if (called === undefined && /[,;]/.test(text)) return undefined;
  const body = /^\[\[(.*)\]\]$/s.exec(called ?? text)?.[1] ?? called?.slice(1, -1);
  const rows = body?.split(called === undefined ? /\]\n\s*\[/ : /\],\s*\[/);
  return rows && { cells: rows.map((row) => words(row.replaceAll(",", " "))), rounded: false };
}

function fromJuliaRepl(text: string): Printout | undefined {
  const [heading, ...lines] = linesOf(text);
  const size = /^(\d+)(?:×\d+|-element) .*:$/.exec(heading.trim());
  return size && Number(size[1]) === lines.length ? { cells: lines.map(words), rounded: true } : undefined;
}

/** One line, with a decimal point in every entry. Other bracketed text is taken to be .sof. */
function fromJuliaPrint(text: string): Printout | undefined {
  const cells = /^\[(.*; .*)\]$/.exec(text)?.[1].split("; ").map(words);
  return cells?.every((row) => row.every((cell) => cell.includes("."))) ? { cells, rounded: false } : undefined;
}

function fromSpreadsheet(text: string): Printout | undefined {
  const cells = linesOf(text).map((line) =>
    line
      .trim()
      .split("\t")
      .map((cell) => cell.trim()),
  );
  if (cells[0].length < 2) return undefined;
  // 1,234 is a thousand in one country and about one in another, unless another entry settles it.
  const withComma = cells.flat().filter((cell) => cell.includes(","));
  if (withComma.length === 0) return { cells, rounded: false };
  if (text.includes(".") || withComma.every((cell) => /^-?[1-9]\d{0,2},\d{3}$/.test(cell))) return undefined;
  return { cells: cells.map((row) => row.map((cell) => cell.replace(",", "."))), rounded: false };
}

/** MATLAB and Octave: perhaps a common factor, then the rows, perhaps in blocks of columns. */
function fromConsole(text: string): Printout | undefined {
  const lines = linesOf(text).map((line) => line.trim());
  const factor = /^(?:1\.0+e([+-]\d+)\s*\*|Common scale factor is\s+(\S+))$/.exec(lines[0]);
  const power = factor ? Number(factor[1] ?? Math.round(Math.log10(Number(factor[2])))) : undefined;
  const blocks: string[][][] = [];
  for (const line of lines.slice(factor ? 1 : 0)) {
    if (blocks.length === 0 || COLUMN_HEADING.test(line)) blocks.push([]);
    if (!COLUMN_HEADING.test(line)) blocks[blocks.length - 1].push(words(line));
  }
  if (blocks.length === 0 || blocks.some((block) => block.length !== blocks[0].length)) return undefined;
  return { cells: blocks[0].map((_, i) => blocks.flatMap((block) => block[i])), power, rounded: true };
}

/** Shifts the decimal exponent, which unlike a product does not round. */
function valueOf(cell: string, power: number = 0): number | undefined {
  const x = parseNumber(cell);
  if (x === undefined || !Number.isFinite(x)) return x;
  const [digits, exponent] = x.toExponential().split("e");
  return Number(`${digits}e${Number(exponent) + power}`);
}

function roundingWarning({ cells, power = 0, rounded }: Printout): string | undefined {
  if (!rounded) return undefined;
  const mantissas = cells.flat().flatMap((cell) => /^[+-]?(\d*\.\d+)/.exec(cell)?.[1] ?? []);
  const decimals = (mantissa: string): number => mantissa.length - mantissa.indexOf(".") - 1;
  const remedy = "For full precision, load the matrix from a file, or print it with more digits (format long).";

  // An exact zero is printed as 0, and Julia prints it as 0.0.
  const vanished = mantissas.filter((mantissa) => Number(mantissa) === 0 && decimals(mantissa) >= 4);
  if (
    vanished.length > 0 &&
    cells.flat().every((cell) => !/e/i.test(cell)) &&
    (power !== 0 || cells.flat().includes("0"))
  ) {
    const step = Number(`1e${power - decimals(vanished[0])}`);
    const lost = vanished.length === 1 ? "1 small entry" : `${vanished.length} small entries`;
    return `Printing rounded every entry to a multiple of ${step}, and ${lost} became 0. ${remedy}`;
  }
  const significant = (mantissa: string): number => mantissa.replace(".", "").replace(/^0+/, "").length;
  const digits = mantissas.reduce((most, mantissa) => Math.max(most, significant(mantissa)), 0);
  const full = mantissas.some(
    (mantissa) => !mantissa.endsWith("0") && (decimals(mantissa) >= 4 || significant(mantissa) >= 5),
  );
  if (digits > FEW_DIGITS || !(full || power > 0)) return undefined;
  return `Printing rounded the entries to ${digits} significant digits or fewer. ${remedy}`;
}

/** Undefined for any text that is not a printed matrix of two entries or more. */
export function parsePastedMatrix(pasted: string): PastedMatrix | undefined {
  if (pasted.length > MAX_LENGTH) return undefined;
  const whole = plainSigns(pasted).replace(/\r\n?/g, "\n").trim();
  const [heading = "", name] = /^(?:>> ?\w+\n\s*)?([A-Za-z]\w*) =[ \t]*\n/.exec(whole) ?? [];
  const text = whole.slice(heading.length).replace(/\n>>$/, "").trim();
  if (text === "") return undefined;

  for (const read of [fromNumPy, fromJuliaRepl, fromJuliaPrint, fromSpreadsheet, fromConsole]) {
    const printout = read(text);
    if (printout === undefined) continue;
    const { cells, power } = printout;
    const rows = cells.map((row) => row.flatMap((cell) => valueOf(cell, power) ?? []));
    const width = cells[0]?.length ?? 0;
    if (rows.some((row, i) => row.length !== width || cells[i].length !== width) || rows.length * width < 2) continue;
    // A few bare numbers on one line are more likely part of an expression.
    if (read === fromConsole && rows.length === 1 && name === undefined && !text.includes("\n")) continue;
    return {
      literal: matrixLiteral(rows),
      name: name === "ans" ? undefined : name,
      warning: roundingWarning(printout),
    };
  }
  return undefined;
}
