import assert from "node:assert/strict";
import { checkSource } from "../../src/language/check";
import type { Edit, LocatedDiagnostic } from "../../src/language/diagnostic";
import type { AnalyzeResult, RunOutput, RunRequest } from "../../src/language/result";
import { runSource } from "../../src/language/run";

export function runSof(source: string, request: Partial<RunRequest> = {}): RunOutput {
  return runSource({ source, directory: process.cwd(), ...request });
}

/** What the editor shows, the slow checks included. */
export function diagnosticsOf(source: string, directory = process.cwd()): LocatedDiagnostic[] {
  return checkSource(source, { directory, review: true }).diagnostics;
}

export function codesOf(source: string, directory?: string): string[] {
  return diagnosticsOf(source, directory).map(({ code }) => code);
}

/** The JSON of an expression in an analyze block, after these definitions. Any error fails the test. */
export function valueOf(expression: string, definitions = ""): any {
  const { diagnostics, results } = runSof(`${definitions}\nanalyze probe {\nanswer = ${expression}\n}`, {
    tasks: ["probe"],
  });
  assert.deepEqual(
    diagnostics.filter(({ severity }) => severity === "error").map(({ message }) => message),
    [],
  );
  return (results.probe as AnalyzeResult).values.answer.value;
}

export function applyEdits(source: string, edits: readonly Edit[]): string {
  return edits
    .toSorted((a, b) => b.range.start - a.range.start)
    .reduce((text, { range, text: inserted }) => text.slice(0, range.start) + inserted + text.slice(range.end), source);
}

/** The text after the first quick fix of its first diagnostic. */
export function fixed(source: string): string {
  const fix = diagnosticsOf(source)[0]?.fixes?.[0];
  assert.ok(fix, "There is no quick fix.");
  return applyEdits(source, fix.edits);
}
