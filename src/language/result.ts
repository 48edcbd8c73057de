/** What a run gives back: plain data that the command line prints, the panel draws and the report embeds. */
import type { Iteration, Status } from "../optim/monitor";
import type { LocatedDiagnostic } from "./diagnostic";

export type Rows = number[][];
export type Json = number | string | boolean | null | Json[] | { [key: string]: Json | undefined };
export type HistoryRow = Omit<Iteration, "point">;

export interface Axis {
  label: string;
  unit?: string;
  log?: boolean;
}

export interface Series {
  label: string;
  x: number[];
  /** NaN breaks a line. */
  y: number[];
  /** The default is "line". A "path" is a thin line whose x need not ascend. */
  style?: "line" | "dashed" | "path" | "steps" | "bars" | "dots" | "crosses" | "circles";
  /** Series with the same number share a colour; "muted" is for context, such as the open loop. */
  colour?: number | "muted";
  /** Hover text for each point. */
  hints?: string[];
  /** The series is shown only at this position of the plot's slider. */
  frame?: number;
}

/** A marked point (x and y), or a line across the plot (only one of them). */
export interface Mark {
  label: string;
  x?: number;
  y?: number;
  frame?: number;
}

export interface Plot {
  /** Stays the same from run to run, so that zoom survives an update. */
  id: string;
  title: string;
  /** Plots of one group are shown together: "Spectrum", "Frequency", "Time" and so on. */
  group: string;
  x: Axis;
  y: Axis;
  series: Series[];
  marks?: Mark[];
  /** Draws a stability boundary in the complex plane. */
  boundary?: "imaginary-axis" | "unit-circle";
  equalAxes?: boolean;
  slider?: { label: string; values: number[]; initial: number };
}

export interface Table {
  title: string;
  /** Shows the table beside the plots of this group. */
  group?: string;
  columns: string[];
  rows: (string | number)[][];
}

/** What any part of a result can add to the panel. Tables and notes are printed by the command line too. */
export interface View {
  notes?: string[];
  tables?: Table[];
  plots?: Plot[];
}

interface BaseResult extends View {
  status: Status;
  message?: string;
  warnings?: string[];
  /** The task's own wall time. */
  seconds: number;
  history?: HistoryRow[];
}

interface SolverResult extends BaseResult {
  method: string;
  /** The named methods that can take this problem. */
  applicable_methods: string[];
  objective?: number;
  iterations: number;
}

/** u = +K y. A static gain is D. */
export interface ControllerData {
  A: Rows;
  B: Rows;
  C: Rows;
  D: Rows;
  Ts: number;
  pid?: { Kp: Rows; Ki: Rows; Kd: Rows; Tf: number };
}

export interface RequirementCheck {
  label: string;
  value: number;
  relation: "<=" | ">=";
  bound: number;
  met: boolean;
}

/** Recomputed from the controller alone. Over several models each figure is the worst one. */
export interface CertificateData {
  stable: boolean;
  /** The spectral abscissa in continuous time, the spectral radius in discrete time. */
  abscissa?: number;
  radius?: number;
  /** [real part, imaginary part] */
  poles: [number, number][];
  objective?: number;
  /** Where an H∞ objective peaks, in rad/s. */
  frequency?: number;
  /** The relative residual of the Lyapunov equation behind an LQ or H2 objective. */
  residual?: number;
  gain_norm: number;
  requirements: RequirementCheck[];
}

export interface DesignResult extends SolverResult {
  kind: "design";
  /** The objective as the user wrote it. */
  goal?: string;
  lower_bound?: number;
  /** Where the bound comes from, and the gap, in words. */
  gap?: string;
  controller?: ControllerData;
  /** Names of the controller's rows (u) and columns (y). */
  signals: { inputs: string[]; outputs: string[] };
  certificate?: CertificateData;
  sweep?: { parameter: string; points: { value: number; result: DesignResult }[] };
}

export interface AnalyzeResult extends BaseResult {
  kind: "analyze";
  /** Beside `value`: `frequency`, `lower`, `upper`, a witness and whatever else the function found. */
  values: Record<string, { value: Json; [detail: string]: Json }>;
}

export interface OptimizeResult extends SolverResult {
  kind: "optimize";
  variables?: Record<string, Rows>;
  certificate?: { [key: string]: Json | undefined };
}

export type TaskResult = DesignResult | AnalyzeResult | OptimizeResult;

export type ExportFormat = "c" | "python" | "matlab" | "json" | "mat" | "html" | "sof" | "sdpa";

export interface ExportRequest {
  format: ExportFormat;
  /** Of C code. The default is "double". */
  precision?: "float" | "double";
  /** Seconds between steps, for C code of a continuous dynamic controller. */
  sampleTime?: number;
}

export interface ExportedFile {
  /** Without the dot. */
  extension: string;
  content: Uint8Array;
  warnings: string[];
}

export interface RunRequest {
  source: string;
  /** The folder against which `load` resolves a relative path. */
  directory: string;
  /** If given, `load` reads only inside these folders. */
  confineTo?: string[];
  /** The default is all. The tasks that these depend on run too. */
  tasks?: string[];
  /** Replaces definitions: name → the text of an expression. */
  set?: Record<string, string>;
  seed?: number;
  /** Replaces the method of the requested tasks. */
  method?: string;
  /** By task: descend from this controller instead of searching afresh. */
  warmStarts?: Record<string, ControllerData>;
  /** By task: verify this controller instead of solving. */
  controllers?: Record<string, ControllerData>;
  plots?: boolean;
  /** Exports the one requested task. */
  export?: ExportRequest;
}

export interface RunOutput {
  format: 1;
  diagnostics: LocatedDiagnostic[];
  results: Record<string, TaskResult>;
  exported?: ExportedFile;
}

export type RunEvent =
  | { type: "started"; task: string }
  | { type: "iterations"; task: string; rows: HistoryRow[] }
  /** The best verified result so far. It stands if the run has to be killed. */
  | { type: "checkpoint"; task: string; result: TaskResult }
  | { type: "finished"; task: string; result: TaskResult };
