import * as vscode from "vscode";
import type { RunOutput } from "../language/result";
import { findDocument, rangeIn, sameTask, sourceOf, type TaskId } from "./documents";
import type { Problem } from "./protocol";

const SHOWN_PROBLEMS = 5;

const severities = {
  error: vscode.DiagnosticSeverity.Error,
  warning: vscode.DiagnosticSeverity.Warning,
  info: vscode.DiagnosticSeverity.Information,
};

/** The diagnostics of the last run. Those that only a run can find are underlined until the next edit. */
export class Findings {
  private readonly collection = vscode.languages.createDiagnosticCollection("sof run");
  private last?: { id: TaskId; problems: Problem[] };

  record(id: TaskId, text: string, { diagnostics }: RunOutput): void {
    const errors = diagnostics.filter(({ severity }) => severity === "error");
    this.last = { id, problems: errors.slice(0, SHOWN_PROBLEMS).map(({ message, line }) => ({ message, line })) };
    const document = findDocument(id.uri);
    if (!document || sourceOf(document).text !== text) return;
    const marks = diagnostics.map(({ range, message, severity, code }) =>
      Object.assign(new vscode.Diagnostic(rangeIn(document, range), message, severities[severity]), {
        code,
        source: "sof run",
      }),
    );
    this.collection.set(document.uri, withoutRepeats(document.uri, marks));
  }

  /** The language server may report the same mistake after the run did. */
  removeRepeats(uri: vscode.Uri): void {
    const marks = this.collection.get(uri) ?? [];
    const kept = marks.length > 0 ? withoutRepeats(uri, marks) : marks;
    if (kept.length < marks.length) this.collection.set(uri, kept);
  }

  problemsOf(id: TaskId): Problem[] {
    return this.last && sameTask(this.last.id, id) ? this.last.problems : [];
  }

  clear(uri: vscode.Uri): void {
    if (this.collection.has(uri)) this.collection.delete(uri);
    if (this.last?.id.uri === uri.toString()) this.last = undefined;
  }

  dispose(): void {
    this.collection.dispose();
  }
}

function withoutRepeats(uri: vscode.Uri, marks: readonly vscode.Diagnostic[]): vscode.Diagnostic[] {
  const known = vscode.languages.getDiagnostics(uri).filter(({ source }) => source !== "sof run");
  return marks.filter(
    (mark) => !known.some(({ range, message }) => message === mark.message && range.isEqual(mark.range)),
  );
}
