import { dirname } from "node:path";
import { fileURLToPath } from "node:url";
import {
  type Connection,
  type Diagnostic as EditorDiagnostic,
  DiagnosticSeverity,
  DidChangeWorkspaceFoldersNotification,
  type InitializeParams,
  TextDocuments,
} from "vscode-languageserver/node";
import { TextDocument } from "vscode-languageserver-textdocument";
import type { CheckOptions } from "../language/check";
import type { Diagnostic } from "../language/diagnostic";
import type { Manual } from "./manual";
import { OpenFile } from "./open-file";
import type { Reviewer } from "./reviews";

/** Edits that arrive together are checked once. The slow checks wait for a pause in the typing. */
const CHECK_DELAY_MS = 5;
const REVIEW_DELAY_MS = 15;
const SEVERITIES = {
  error: DiagnosticSeverity.Error,
  warning: DiagnosticSeverity.Warning,
  info: DiagnosticSeverity.Information,
};

/** The open files, each checked again whenever it or a file that it loads changes. */
export class Workspace {
  private readonly files = new Map<string, OpenFile>();
  private readonly timers = new Map<string, NodeJS.Timeout>();
  private folders: string[] = [];
  private trusted = true;
  private refreshesHints = false;

  constructor(
    private readonly connection: Connection,
    private readonly reviewer: Reviewer,
    private readonly manual: Manual,
  ) {
    const documents = new TextDocuments(TextDocument);
    documents.onDidChangeContent(({ document }) => this.changed(this.files.get(document.uri) ?? this.open(document)));
    documents.onDidClose(({ document }) => this.close(document.uri));
    documents.listen(connection);
  }

  initialize({ initializationOptions, workspaceFolders, rootUri, capabilities }: InitializeParams): void {
    this.trusted = (initializationOptions as { trusted?: unknown } | null | undefined)?.trusted !== false;
    this.folders = (workspaceFolders?.map(({ uri }) => uri) ?? (rootUri ? [rootUri] : [])).flatMap(pathsOf);
    this.refreshesHints = capabilities.workspace?.inlayHint?.refreshSupport === true;
    this.connection.onInitialized(() =>
      this.connection.onNotification(DidChangeWorkspaceFoldersNotification.type, ({ event }) => {
        const [added, removed] = [event.added, event.removed].map((folders) =>
          folders.flatMap(({ uri }) => pathsOf(uri)),
        );
        this.folders = [...this.folders.filter((folder) => !removed.includes(folder)), ...added];
        for (const file of this.files.values()) this.changed(file);
      }),
    );
  }

  file(uri: string): OpenFile | undefined {
    return this.files.get(uri);
  }

  toEditor(file: OpenFile, { severity, code, message, range, related }: Diagnostic): EditorDiagnostic {
    const href = this.manual.linkFor(code);
    const { uri } = file.document;
    return {
      source: "sof",
      severity: SEVERITIES[severity],
      code,
      message,
      range: file.range(range),
      codeDescription: href === undefined ? undefined : { href },
      relatedInformation: related?.map((other) => ({
        location: { uri, range: file.range(other.range) },
        message: other.message,
      })),
    };
  }

  dispose(): void {
    for (const uri of [...this.files.keys()]) this.forget(uri);
    this.reviewer.dispose();
  }

  private open(document: TextDocument): OpenFile {
    const file: OpenFile = new OpenFile(
      document,
      () => this.optionsFor(document.uri),
      () => {
        this.changed(file);
        if (this.refreshesHints) void this.connection.languages.inlayHint.refresh().catch(() => undefined);
      },
    );
    this.files.set(document.uri, file);
    return file;
  }

  /** A file that is opened without a workspace is confined to its own folder. */
  private optionsFor(uri: string): CheckOptions {
    const own = pathsOf(uri).map((path) => dirname(path));
    const directory = own[0] ?? this.folders[0] ?? process.cwd();
    return { directory, confineTo: this.trusted ? undefined : this.folders.length > 0 ? this.folders : own };
  }

  private changed(file: OpenFile): void {
    const { uri } = file.document;
    file.invalidate();
    this.reviewer.cancel(uri);
    this.later(uri, CHECK_DELAY_MS, () => {
      this.publish(file);
      this.later(uri, REVIEW_DELAY_MS, () => this.review(file));
    });
  }

  private review(file: OpenFile): void {
    const done = (diagnostics: readonly Diagnostic[]): void => void (file.reviewed(diagnostics) && this.publish(file));
    const { source, items, complete } = file.checked.program;
    if (complete && items.some(({ kind }) => kind === "block"))
      this.reviewer.request(file.document.uri, { source, options: file.options(), done });
    else done([]);
  }

  private publish(file: OpenFile): void {
    const { uri, version } = file.document;
    void this.connection.sendDiagnostics({
      uri,
      version,
      diagnostics: file.diagnostics.map((found) => this.toEditor(file, found)),
    });
  }

  private later(uri: string, delay: number, action: () => void): void {
    clearTimeout(this.timers.get(uri));
    this.timers.set(uri, setTimeout(action, delay));
  }

  private close(uri: string): void {
    this.forget(uri);
    void this.connection.sendDiagnostics({ uri, diagnostics: [] });
  }

  private forget(uri: string): void {
    clearTimeout(this.timers.get(uri));
    this.reviewer.cancel(uri);
    this.files.get(uri)?.dispose();
    this.timers.delete(uri);
    this.files.delete(uri);
  }
}

/** None for a document that is not on the disk, such as an untitled one. */
function pathsOf(uri: string): string[] {
  try {
    return [fileURLToPath(uri)];
  } catch {
    return [];
  }
}
