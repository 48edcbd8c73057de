import type { Status } from "../optim/monitor";
import type { TaskResult } from "./result";
import type { TaskKeyword } from "./syntax/tree";

/** The result of a task that has nothing to show. */
export function unfinishedResult(kind: TaskKeyword, status: Status, message: string): TaskResult {
  const base = { status, message, seconds: 0 };
  if (kind === "analyze") return { kind, ...base, values: {} };
  const solver = { ...base, method: "none", applicable_methods: [], iterations: 0 };
  return kind === "optimize" ? { kind, ...solver } : { kind, ...solver, signals: { inputs: [], outputs: [] } };
}
