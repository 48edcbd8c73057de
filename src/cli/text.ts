/** Results and diagnostics as text for a terminal. */
import type { LocatedDiagnostic } from "../language/diagnostic";
import type { AnalyzeResult, DesignResult, Json, OptimizeResult, Rows, Table, TaskResult } from "../language/result";

type Cell = string | number;

/** Larger matrices are only described; --json has them whole. */
const MAX_SHOWN_SIZE = 24;
const MAX_QUOTED_LINE = 160;

/** Users' text must not reach the terminal as control codes. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, "\ufffd");
}

export function diagnosticText(
  file: string,
  lines: readonly string[],
  { severity, code, message, line, column, range }: LocatedDiagnostic,
): string {
  const head = `${file}:${line}:${column}: ${severity}: ${message} [${code}]`;
  const text = lines[line - 1];
  if (!text || text.length > MAX_QUOTED_LINE || range.end === range.start) return head;
  const marker = "^".repeat(Math.max(1, Math.min(range.end - range.start, text.length - column + 1)));
  return `${head}\n    ${text}\n    ${text.slice(0, column - 1).replace(/[^\t]/g, " ")}${marker}`;
}

export function resultText(name: string, result: TaskResult): string {
  const how = result.kind === "analyze" ? "" : `${result.method}, ${result.iterations} iterations, `;
  const body = [
    ...(result.message ? [result.message] : []),
    ...(result.kind === "design"
      ? designLines(result)
      : result.kind === "analyze"
        ? analyzeLines(result)
        : optimizeLines(result)),
    ...(result.tables ?? []).flatMap(tableLines),
    ...((result.kind !== "analyze" && result.notes) || []),
    ...(result.warnings ?? []).map((warning) => `Warning: ${warning}`),
  ];
  return [`${result.kind} ${name}: ${result.status} (${how}${result.seconds.toFixed(2)} s)`, ...indented(body)].join(
    "\n",
  );
}

function designLines({
  goal,
  objective,
  lower_bound,
  gap,
  controller,
  certificate,
  signals,
  sweep,
}: DesignResult): string[] {
  const facts: Cell[][] = [];
  if (objective !== undefined)
    facts.push([
      goal ?? "objective",
      figure(objective, 10) +
        (certificate?.frequency === undefined ? "" : ` at ${figure(certificate.frequency)} rad/s`),
    ]);
  if (lower_bound !== undefined) facts.push(["lower bound", figure(lower_bound, 10)]);
  if (certificate) {
    const { radius, abscissa = NaN, requirements } = certificate;
    facts.push([
      "closed loop",
      `stable, spectral ${radius === undefined ? `abscissa ${figure(abscissa)}` : `radius ${figure(radius)}`}`,
    ]);
    facts.push(
      ...requirements.map(({ label, relation, bound, value, met }) => [
        `${label} ${relation} ${figure(bound)}`,
        `${met ? "met" : "MISSED"}: ${figure(value)}`,
      ]),
    );
  }
  const lines = [...aligned(facts), ...(gap ? [gap] : [])];
  const gain = (title: string, rows: Rows): string[] => [
    title,
    ...indented(matrixLines(rows, signals.inputs, signals.outputs)),
  ];
  if (controller?.pid) {
    const { Kp, Ki, Kd, Tf } = controller.pid;
    lines.push(
      `u = +(Kp + Ki/s + Kd s/(Tf s + 1)) y, Tf = ${figure(Tf)} s`,
      ...gain("Kp", Kp),
      ...gain("Ki", Ki),
      ...gain("Kd", Kd),
    );
  } else if (controller?.A.length) {
    const { A, B, C, D } = controller;
    lines.push(
      "u = +K y, K = (A, B, C, D)",
      ...valueLines("A", A),
      ...valueLines("B", B),
      ...valueLines("C", C),
      ...gain("D", D),
    );
  } else if (controller) {
    lines.push(...gain("u = +F y, F =", controller.D));
  }
  const points = sweep?.points.map(({ value, result }) => [value, result.objective ?? "", result.status]);
  return points && sweep
    ? [...lines, ...tableLines({ title: "Sweep", columns: [sweep.parameter, goal ?? "", "status"], rows: points })]
    : lines;
}

/** Each value with its figures and notes. Texts and matrices that a function found are left to its notes and to --json. */
function analyzeLines({ values, notes = [] }: AnalyzeResult): string[] {
  return Object.entries(values).flatMap(([name, { value, ...details }]) => {
    const unit = (key: string): string => (/frequency|crossover/.test(key) ? " rad/s" : "");
    const figures = Object.entries(details)
      .filter(([, detail]) => typeof detail === "number" || detail === "inf")
      .filter(([key, detail]) => !(["lower", "upper"].includes(key) && cellText(detail) === cellText(value)))
      .map(([key, detail]) => `${key} ${cellText(detail)}${unit(key)}`);
    const [first, ...rest] = valueLines(name, value);
    const own = notes.filter((note) => note.startsWith(`${name}: `)).map((note) => note.slice(name.length + 2));
    return [figures.length > 0 ? `${first}   (${figures.join(", ")})` : first, ...rest, ...indented(own)];
  });
}

function optimizeLines({ objective, variables = {} }: OptimizeResult): string[] {
  const lines = Object.entries(variables).flatMap(([name, rows]) => valueLines(name, rows));
  return objective === undefined ? lines : [`objective = ${figure(objective, 10)}`, ...lines];
}

function valueLines(name: string, value: Json | undefined): string[] {
  if (value === undefined || value === null) return [];
  if (typeof value !== "object") return [`${name} = ${typeof value === "number" ? figure(value, 10) : value}`];
  if (!Array.isArray(value) && value.re !== undefined && value.im !== undefined)
    return valueLines(name, complexText(value.re, value.im));
  if (!Array.isArray(value))
    return [`${name}:`, ...indented(Object.entries(value).flatMap(([key, field]) => valueLines(key, field)))];
  if (value.every((row) => Array.isArray(row))) return [`${name} =`, ...indented(matrixLines(value))];
  return value.flatMap((item, k) => valueLines(`${name}(${k + 1})`, item));
}

/** Joins real and imaginary parts, entry by entry. */
function complexText(re: Json, im: Json): Json {
  if (Array.isArray(re) && Array.isArray(im)) return re.map((part, k) => complexText(part, im[k]));
  return im === 0 ? re : `${cellText(re)}${Number(im) < 0 ? "" : "+"}${cellText(im)}i`;
}

function matrixLines(rows: readonly (readonly Json[])[], rowNames?: string[], columnNames?: string[]): string[] {
  const width = rows[0]?.length ?? 0;
  if (width === 0) return ["[]"];
  if (Math.max(rows.length, width) > MAX_SHOWN_SIZE) return [`a ${rows.length} × ${width} matrix; --json lists it`];
  const cells = rows.map((row, i) => [...(rowNames ? [rowNames[i]] : []), ...row.map(cellText)]);
  return aligned(columnNames ? [["", ...columnNames], ...cells] : cells, "right");
}

function tableLines({ title, columns, rows }: Table): string[] {
  return [title, ...indented(aligned([columns, ...rows]))];
}

function aligned(rows: readonly (readonly Cell[])[], side: "left" | "right" = "left"): string[] {
  const texts = rows.map((row) => row.map(cellText));
  const widths = (texts[0] ?? []).map((_, j) =>
    texts.reduce((widest, row) => Math.max(widest, row[j]?.length ?? 0), 0),
  );
  return texts.map((row) =>
    row
      .map((text, j) => (side === "left" ? text.padEnd(widths[j]) : text.padStart(widths[j])))
      .join("  ")
      .trimEnd(),
  );
}

function indented(lines: readonly string[]): string[] {
  return lines.map((line) => `  ${line}`);
}

function cellText(cell: Json): string {
  return typeof cell === "number" ? figure(cell) : String(cell);
}

function figure(x: number, digits: number = 6): string {
  if (!Number.isFinite(x)) return Number.isNaN(x) ? "nan" : x > 0 ? "inf" : "-inf";
  const rounded = Number(x.toPrecision(digits));
  return rounded !== 0 && (Math.abs(rounded) < 1e-4 || Math.abs(rounded) >= 10 ** digits)
    ? rounded.toExponential()
    : String(rounded);
}
