import { readFileSync } from "node:fs";
import { homedir } from "node:os";
import { basename, dirname } from "node:path";
import * as vscode from "vscode";
import { decodeText } from "../formats/text";
import type { RunRequest } from "../language/result";
import type { Range } from "../language/syntax/tree";
import { Source } from "./source";

/** A task of a file, which need not be open. */
export interface TaskId {
  uri: string;
  task: string;
}

export function sameTask(a: TaskId | undefined, b: TaskId): boolean {
  return a?.uri === b.uri && a.task === b.task;
}

const sources = new WeakMap<vscode.TextDocument, { version: number; source: Source }>();

export function sourceOf(document: vscode.TextDocument): Source {
  const known = sources.get(document);
  if (known?.version === document.version) return known.source;
  const source = new Source(document.getText(), directoryOf(document.uri.toString()));
  sources.set(document, { version: document.version, source });
  return source;
}

/** The open file's text or else the saved one. Undefined if the file is gone. */
export function sourceAt(uri: string): Source | undefined {
  const document = findDocument(uri);
  if (document) return sourceOf(document);
  try {
    return new Source(decodeText(readFileSync(vscode.Uri.parse(uri).fsPath)), directoryOf(uri));
  } catch {
    return undefined;
  }
}

export function findDocument(uri: string): vscode.TextDocument | undefined {
  return vscode.workspace.textDocuments.find((document) => document.uri.toString() === uri);
}

export async function openDocument(uri: string): Promise<vscode.TextDocument> {
  return findDocument(uri) ?? vscode.workspace.openTextDocument(vscode.Uri.parse(uri));
}

/** Where the file is on view already, or else in the first column. */
export async function showDocument(uri: string, selection?: vscode.Range): Promise<vscode.TextEditor> {
  const document = await openDocument(uri);
  const column = vscode.window.visibleTextEditors.find((editor) => editor.document === document)?.viewColumn;
  return vscode.window.showTextDocument(document, { viewColumn: column ?? vscode.ViewColumn.One, selection });
}

export function activeEditor(): vscode.TextEditor | undefined {
  const editor = vscode.window.activeTextEditor;
  return editor?.document.languageId === "sof" ? editor : undefined;
}

export function rangeIn(document: vscode.TextDocument, { start, end }: Range): vscode.Range {
  return new vscode.Range(document.positionAt(start), document.positionAt(end));
}

export function fileNameOf(uri: string): string {
  return basename(vscode.Uri.parse(uri).path);
}

/** A file that has not been saved belongs to the workspace's first folder. */
export function directoryOf(uri: string): string {
  const { scheme, fsPath } = vscode.Uri.parse(uri);
  return scheme === "untitled" ? (workspaceFolders()[0] ?? homedir()) : dirname(fsPath);
}

/** What every run of this text needs. */
export function requestFor({ uri, task }: TaskId, source: string): RunRequest {
  const confineTo = vscode.workspace.isTrusted ? undefined : workspaceFolders();
  return { source, directory: directoryOf(uri), confineTo, tasks: [task] };
}

function workspaceFolders(): string[] {
  return (vscode.workspace.workspaceFolders ?? []).map((folder) => folder.uri.fsPath);
}
