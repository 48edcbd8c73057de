import type { Range } from "./syntax/tree";

export type Severity = "error" | "warning" | "info";

export interface Edit {
  readonly range: Range;
  readonly text: string;
}

export interface Fix {
  readonly title: string;
  readonly edits: readonly Edit[];
}

export interface Diagnostic {
  readonly severity: Severity;
  /** Each code has a section in docs/diagnostics. */
  readonly code: string;
  readonly message: string;
  /** The smallest range at fault. */
  readonly range: Range;
  /** The other half of a conflict. */
  readonly related?: readonly { readonly range: Range; readonly message: string }[];
  readonly fixes?: readonly Fix[];
}

/** Lines and columns count from 1. */
export interface LocatedDiagnostic extends Diagnostic {
  readonly line: number;
  readonly column: number;
}
