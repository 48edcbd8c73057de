import { dirname, join } from "node:path";
import {
  CodeActionKind,
  createConnection,
  type ServerCapabilities,
  TextDocumentSyncKind,
} from "vscode-languageserver/node";
import { Manual } from "./manual";
import { serveFeatures } from "./features";
import { Reviewer } from "./reviews";
import { Workspace } from "./workspace";

const CAPABILITIES: ServerCapabilities = {
  textDocumentSync: TextDocumentSyncKind.Incremental,
  completionProvider: { triggerCharacters: [".", '"', "/"] },
  hoverProvider: true,
  signatureHelpProvider: { triggerCharacters: ["(", ","] },
  inlayHintProvider: true,
  definitionProvider: true,
  referencesProvider: true,
  documentHighlightProvider: true,
  renameProvider: { prepareProvider: true },
  documentSymbolProvider: true,
  foldingRangeProvider: true,
  documentFormattingProvider: true,
  documentLinkProvider: {},
  codeActionProvider: { codeActionKinds: [CodeActionKind.QuickFix] },
  workspace: { workspaceFolders: { supported: true, changeNotifications: true } },
};

/**
 * Serves the Language Server Protocol until the client ends it.
 *
 * @param bundlePath The path of dist/server.js, which runs the slow checks in a worker thread.
 * @param streams The default is the transport that the command line names: `--stdio` or `--node-ipc`.
 */
export function startLanguageServer(
  bundlePath: string,
  streams?: { input: NodeJS.ReadableStream; output: NodeJS.WritableStream },
): void {
  const connection = streams ? createConnection(streams.input, streams.output) : createConnection();
  const manual = new Manual(join(dirname(bundlePath), "..", "docs", "diagnostics"));
  const workspace = new Workspace(connection, new Reviewer(bundlePath), manual);

  connection.onInitialize((parameters) => {
    workspace.initialize(parameters);
    return { capabilities: CAPABILITIES, serverInfo: { name: "SOF Studio" } };
  });
  connection.onShutdown(() => workspace.dispose());
  serveFeatures(connection, workspace);
  connection.listen();
}
