import * as vscode from "vscode";
import { LanguageClient, TransportKind } from "vscode-languageclient/node";
import { log } from "./errors";

/** The server runs in a process of its own, so that no check can hold up the editor. */
export function createLanguageClient(module: string): LanguageClient {
  return new LanguageClient(
    "sof",
    "SOF Studio",
    { module, transport: TransportKind.ipc },
    {
      documentSelector: [{ language: "sof" }],
      initializationOptions: () => ({ trusted: vscode.workspace.isTrusted }),
      outputChannel: log(),
    },
  );
}
