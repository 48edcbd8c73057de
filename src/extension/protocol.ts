/** What the extension and the webview say to each other. Messages to the webview travel as tagged JSON. */
import type { AnalyzeResult, ExportFormat, HistoryRow, TaskResult } from "../language/result";

export interface Slider {
  name: string;
  value: number;
  /** Whether it must stay a whole number. */
  whole?: boolean;
}

/** A mistake that kept a task from running. Lines count from 1. */
export interface Problem {
  message: string;
  line?: number;
}

export interface MethodTrial {
  method: string;
  result: TaskResult;
}

/** The part of the panel that changes with every keystroke. It is small. */
export interface TaskState {
  uri: string;
  file: string;
  task: string;
  /** All tasks of the file. */
  tasks: string[];
  /** What is running, in words. */
  activity?: string;
  /** Whether the result belongs to an earlier text. */
  stale: boolean;
  live: boolean;
  sliders: Slider[];
  problems: Problem[];
}

export interface TaskResults {
  result?: TaskResult;
  /** The index of the chosen point of a sweep. */
  point?: number;
  pinned?: TaskResult;
  comparison?: MethodTrial[];
  robustness?: AnalyzeResult;
}

export type ToWebview =
  | { type: "state"; state: TaskState }
  | { type: "results"; results: TaskResults }
  /** More rows of the running solver's history; with `first`, all rows so far. */
  | { type: "iterations"; rows: HistoryRow[]; first: boolean }
  | { type: "tab"; tab: "Compare" | "Robustness" };

export type PanelAction = "solve" | "cancel" | "compare" | "pin" | "analyzeRobustness" | "toggleLive";

export type FromWebview =
  | { type: "ready" }
  | { type: "action"; action: PanelAction }
  | { type: "export"; format: ExportFormat }
  | { type: "task"; task: string }
  | { type: "point"; point: number }
  | { type: "reveal"; line: number }
  /** The text is edited only once the slider is `released`. */
  | { type: "slide"; name: string; value: number; released: boolean }
  | { type: "save"; name: string; content: string; encoding: "utf8" | "base64" };
