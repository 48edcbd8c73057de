import { join } from "node:path";
import * as vscode from "vscode";
import type { LanguageClient } from "vscode-languageclient/node";
import { Solver } from "../runner/solver";
import { TaskLenses } from "./code-lens";
import { registerCommands, serve, type Services } from "./commands";
import { findDocument } from "./documents";
import { log, reporting } from "./errors";
import { Exporter } from "./export";
import { Findings } from "./findings";
import { Panel, PANEL_TYPE } from "./panel";
import { registerPaste } from "./paste";
import { showProgress } from "./status-bar";
import { Store } from "./store";
import { Studio } from "./studio";
import { Tuning } from "./tuning";

let client: LanguageClient | undefined;
let store: Store | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const bundle = (name: string): string => context.asAbsolutePath(join("dist", name));
  const threads = vscode.workspace.getConfiguration("sof").get("threads", 0);
  const solver = new Solver({ workerPath: bundle("worker.js"), threads });
  const storage = join((context.storageUri ?? context.globalStorageUri).fsPath, "results");
  store = new Store(storage, (error) => log().warn(`Results could not be kept for the next start: ${String(error)}`));
  const studio = new Studio(solver, store, new Findings());
  const tuning = new Tuning(studio, context.workspaceState);
  const panel = new Panel(
    context.extensionUri,
    studio,
    tuning,
    (id, message) => void reporting(() => serve(services, id, message)),
  );
  const services: Services = { studio, panel, tuning, exporter: new Exporter(studio, solver, bundle("webview.js")) };
  const lenses = new TaskLenses(studio);

  context.subscriptions.push(
    solver,
    studio,
    studio.findings,
    tuning,
    showProgress(studio),
    registerPaste(),
    vscode.languages.registerCodeLensProvider({ language: "sof" }, lenses),
    vscode.window.registerWebviewPanelSerializer(PANEL_TYPE, panel),
    vscode.workspace.onDidGrantWorkspaceTrust(() => reporting(() => client?.restart())),
    ...registerCommands(context, services),
    ...watchFiles(services, lenses),
  );

  // Neither the server nor the worker is needed for the editor to be usable.
  setTimeout(() => {
    void reporting(async () => {
      client = (await import("./language-client")).createLanguageClient(bundle("server.js"));
      solver.warm();
      await client.start();
    });
  });
}

export async function deactivate(): Promise<void> {
  await store?.save();
  if (client?.isRunning()) await client.stop();
}

/** Keeps the results, the panel and the lenses in step with the user's files. */
function watchFiles({ studio, panel, tuning }: Services, lenses: TaskLenses): vscode.Disposable[] {
  const { workspace } = vscode;
  const data = workspace.createFileSystemWatcher("**/*.{mat,csv,tsv,txt,json,npy,npz,mtx,dat,dat-s,gz}");
  const dataChanged = (): void => {
    lenses.refresh();
    panel.refresh();
    if (panel.id && studio.isStale(panel.id) && !studio.runs.get(panel.id)) tuning.edited(panel.id);
  };
  const moved = (from: string, to: string): void => {
    studio.store.copy(from, to);
    if (panel.id?.uri === from) panel.follow({ ...panel.id, uri: to });
  };
  return [
    data,
    data.onDidChange(dataChanged),
    data.onDidCreate(dataChanged),
    data.onDidDelete(dataChanged),
    workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
      if (document.languageId !== "sof" || contentChanges.length === 0) return;
      studio.findings.clear(document.uri);
      if (panel.id?.uri !== document.uri.toString()) return;
      studio.preview = undefined;
      panel.refresh();
      tuning.edited(panel.id);
    }),
    workspace.onDidOpenTextDocument(({ languageId }) => languageId === "sof" && panel.refresh()),
    workspace.onDidCloseTextDocument(({ uri, languageId }) => {
      if (languageId !== "sof") return;
      studio.findings.clear(uri);
      void studio.store.release(uri.toString());
      panel.refresh();
    }),
    workspace.onDidRenameFiles(({ files }) => {
      for (const { oldUri, newUri } of files)
        if (oldUri.path.endsWith(".sof")) moved(oldUri.toString(), newUri.toString());
    }),
    workspace.onDidSaveTextDocument((saved) => {
      const from = panel.id?.uri;
      if (from?.startsWith("untitled:") && findDocument(from)?.getText() === saved.getText())
        moved(from, saved.uri.toString());
    }),
    vscode.languages.onDidChangeDiagnostics(({ uris }) => uris.forEach((uri) => studio.findings.removeRepeats(uri))),
    workspace.onDidChangeConfiguration((change) => change.affectsConfiguration("sof.codeLens") && lenses.refresh()),
  ];
}
