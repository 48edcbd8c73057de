/** The top of the panel: what was found, and whether it can be trusted. */
import type { ExportFormat, Json } from "../src/language/result";
import type { AnalyzeResult, ControllerData, DesignResult, OptimizeResult, TaskResult } from "../src/language/result";
import { objectiveOf } from "./comparison";
import { button, card, type Child, element, message } from "./dom";
import { inEditor, send } from "./host";
import { formatComplex, formatNumber, formatSeconds } from "./numbers";
import { caption, type Cell, grid, matrix } from "./tables";
import { fieldsView, folded, rowsView, valueView } from "./values";

type Tone = "good" | "bad" | "doubtful";

const tones: Record<TaskResult["status"], Tone> = {
  converged: "good",
  stopped: "doubtful",
  infeasible: "bad",
  unbounded: "bad",
  failed: "bad",
};

const mainDetails = ["guarantee", "error", "lower", "upper", "frequency"];

const designExports: [ExportFormat, string, string][] = [
  ["c", "C", "Export C99 code"],
  ["python", "Python", "Export a Python module"],
  ["matlab", "MATLAB", "Export a MATLAB script"],
  ["json", "JSON", "Export as JSON"],
  ["mat", "MAT", "Export a MAT file"],
  ["sof", "Insert", "Insert the controller into the file as a literal"],
];

/** The verdict in a row of tiles, with whatever the run has to say. */
export function verdict(result: TaskResult, pinned: TaskResult | undefined): Child[] {
  const tiles = result.kind === "design" ? designTiles(result, pinned) : [objectiveTile(result, pinned)];
  return [
    result.kind !== "analyze" && element("div", { class: "tiles" }, ...tiles, statusTile(result)),
    result.message && message(tones[result.status] === "bad" ? "error" : "warning", result.message),
    ...(result.warnings ?? []).map((warning) => message("warning", warning)),
  ];
}

/** The cards that hold the answer itself. */
export function findings(result: TaskResult): Child[] {
  if (result.kind === "analyze") return [valuesCard(result)];
  if (result.kind === "optimize") return [variablesCard(result)];
  return [result.controller && controllerCard(result, result.controller), requirementsCard(result)];
}

export function certificateCard(result: TaskResult): Child {
  if (result.kind === "analyze" || !result.certificate) return undefined;
  const explanation = caption("Recomputed from the answer alone, without the solver's own figures.");
  if (result.kind === "optimize") {
    // The result's tables hold the same figures in a form for reading.
    const { certificate } = result;
    return card(
      "Certificate",
      explanation,
      folded("All figures", () => fieldsView(certificate)),
    );
  }
  const { abscissa, radius, objective, frequency, residual, gain_norm, poles } = result.certificate;
  const list = (): HTMLElement =>
    grid(
      [],
      poles.map(([re, im]) => [formatComplex(re, im, 6)]),
    );
  const figures = [
    [result.goal ?? "Objective", objective],
    ["Peak frequency (rad/s)", frequency],
    ["Spectral abscissa", abscissa],
    ["Spectral radius", radius],
    ["Lyapunov residual", residual === undefined ? undefined : Number(residual.toPrecision(2))],
    ["Norm of the gain", gain_norm],
  ] as const;
  const rows = figures.flatMap(([name, value]) => (value === undefined ? [] : [[name, value]]));
  return card(
    "Certificate",
    element("div", { class: "narrow" }, grid([], rows, 8)),
    folded(`${poles.length} closed-loop poles`, list),
    explanation,
  );
}

function tile(id: string, label: string, value: string, tone: Tone | undefined, ...details: Child[]): HTMLElement {
  return element(
    "div",
    { class: `tile ${tone ?? ""}`, id },
    element("div", { class: "label", title: label }, label),
    element("div", { class: "value" }, value),
    ...details.map((detail) => detail && element("div", { class: "detail" }, detail)),
  );
}

function designTiles(result: DesignResult, pinned: TaskResult | undefined): Child[] {
  const { certificate } = result;
  if (!certificate) return [tile("stability", "Closed loop", "No controller", "bad")];
  const { stable, abscissa, radius, requirements } = certificate;
  const margin =
    radius === undefined ? `abscissa ${formatNumber(abscissa ?? NaN, 4)}` : `radius ${formatNumber(radius)}`;
  const met = requirements.filter((requirement) => requirement.met).length;
  return [
    tile("stability", "Closed loop", stable ? "Stable" : "Unstable", stable ? "good" : "bad", margin),
    objectiveTile(result, pinned),
    requirements.length > 0 &&
      tile(
        "requirements",
        "Requirements",
        `${met} of ${requirements.length} met`,
        met === requirements.length ? "good" : "bad",
      ),
  ];
}

function objectiveTile(result: TaskResult, pinned: TaskResult | undefined): Child {
  const [objective, earlier] = [objectiveOf(result), objectiveOf(pinned)];
  if (objective === undefined) return undefined;
  const {
    goal = "Objective",
    lower_bound: bound,
    gap,
  } = result.kind === "design" ? result : ({} as Partial<DesignResult>);
  const node = tile(
    "objective",
    goal,
    formatNumber(objective, 6),
    undefined,
    bound !== undefined && `lower bound ${formatNumber(bound)}${relative(objective, bound)}`,
    earlier !== undefined && `pinned ${formatNumber(earlier)}${relative(objective, earlier)}`,
  );
  node.title = gap ?? "";
  return node;
}

/** How far the value lies above the reference, where a percentage means something. */
function relative(value: number, reference: number): string {
  const percent = (100 * (value - reference)) / Math.abs(reference);
  if (!(Math.abs(percent) < 1e4)) return "";
  return ` (${percent < 0 ? "−" : "+"}${formatNumber(Number(Math.abs(percent).toFixed(2)), 3)}%)`;
}

function statusTile(result: DesignResult | OptimizeResult): HTMLElement {
  const { status, method, iterations, seconds } = result;
  const effort = `${iterations} ${iterations === 1 ? "iteration" : "iterations"}, ${formatSeconds(seconds)}`;
  return tile("status", method, status[0].toUpperCase() + status.slice(1), tones[status], effort);
}

function controllerCard({ signals }: DesignResult, controller: ControllerData): HTMLElement {
  const { inputs, outputs } = signals;
  const { A, B, C, D, Ts, pid } = controller;
  const sampling = Ts > 0 ? `, Ts = ${formatNumber(Ts)} s` : "";
  const states = A.map((_, k) => `xk${k + 1}`);
  const realization = (): HTMLElement =>
    matrix([...A.map((row, i) => [...row, ...B[i]]), ...D.map((row, i) => [...(C[i] ?? []), ...row])], {
      rows: [...states.map((state) => state + (Ts > 0 ? "⁺" : "′")), ...inputs],
      columns: [...states, ...outputs],
    });
  const form = pid
    ? `PID, u = +K y, filter Tf = ${formatNumber(pid.Tf)} s`
    : A.length > 0
      ? `Order ${A.length}, u = +K y, as [Ak Bk; Ck Dk]`
      : "Static gain, u = +F y";
  const node = card(
    "Controller",
    caption(form + sampling),
    pid ? pidGains(pid, inputs, outputs) : realization(),
    pid && folded("State-space form", realization),
    inEditor && exportButtons(),
  );
  node.id = "controller";
  node.classList.add("fitted");
  return node;
}

function pidGains(
  { Kp, Ki, Kd }: NonNullable<ControllerData["pid"]>,
  inputs: string[],
  outputs: string[],
): HTMLElement {
  const loops = inputs.flatMap((input, i) =>
    outputs.map((output, j) => ({ name: `${output} → ${input}`, gains: [Kp[i][j], Ki[i][j], Kd[i][j]] })),
  );
  const names = { rows: loops.map((loop) => loop.name), columns: ["Kp", "Ki", "Kd"] };
  return matrix(
    loops.map((loop) => loop.gains),
    names,
  );
}

function exportButtons(): HTMLElement {
  const buttons = designExports.map(([format, label, title]) =>
    button(label, { class: "chip", id: `export-${format}`, title }, () => send({ type: "export", format })),
  );
  return element(
    "div",
    { class: "exports", role: "group", "aria-label": "Export" },
    element("span", {}, "Export"),
    ...buttons,
  );
}

function requirementsCard({ certificate }: DesignResult): Child {
  if (!certificate?.requirements.length) return undefined;
  const rows = certificate.requirements.map(({ label, value, relation, bound, met }) => [
    element("span", { class: met ? "good" : "bad" }, met ? "✓ met" : "✗ missed"),
    label,
    value,
    `${relation === "<=" ? "≤" : "≥"} ${formatNumber(bound)}`,
  ]);
  return card("Requirements", grid(["", "Goal", "Value", "Limit"], rows));
}

function valuesCard({ values }: AnalyzeResult): Child {
  const rows = Object.entries(values).map(([name, { value, ...details }]) => [
    element("code", {}, name),
    element("div", {}, element("div", { class: "figure" }, valueView(value)), detailsView(details)),
  ]);
  return rows.length > 0 && listCard("Values", rows);
}

/** What qualifies a value: the main points in a line, which unfolds into all of them. */
function detailsView(details: Record<string, Json>): Child {
  const keys = Object.keys(details);
  const exact = details.lower === details.upper;
  const main = mainDetails.filter((key) => key in details && !(exact && (key === "lower" || key === "upper")));
  const line = main.map((key) => `${key === "guarantee" ? "" : key} ${String(valueView(details[key]))}`).join(" · ");
  if (main.length === keys.length) return line !== "" && caption(line);
  return folded(line || "details", () => fieldsView(details));
}

function variablesCard({ variables = {} }: OptimizeResult): Child {
  const rows = Object.entries(variables).map(([name, value]) => [element("code", {}, name), rowsView(value)]);
  return rows.length > 0 && listCard("Variables", rows);
}

function listCard(title: string, rows: Cell[][]): HTMLElement {
  const node = card(title, grid([], rows));
  node.classList.add("fitted", "list");
  return node;
}
