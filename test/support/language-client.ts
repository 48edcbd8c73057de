import { type ChildProcess, spawn } from "node:child_process";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import {
  createMessageConnection,
  type Diagnostic,
  type MessageConnection,
  type PublishDiagnosticsParams,
} from "vscode-languageserver/node";

/** An editor's side of the protocol, over standard input and output. */
export class LanguageClient {
  private readonly server: ChildProcess;
  private readonly connection: MessageConnection;
  private readonly listeners = new Set<(published: PublishDiagnosticsParams) => void>();
  private readonly versions = new Map<string, number>();

  constructor(
    serverPath: string,
    private readonly folder: string,
  ) {
    this.server = spawn(process.execPath, [serverPath, "--stdio"], { stdio: ["pipe", "pipe", "inherit"] });
    this.connection = createMessageConnection(this.server.stdout!, this.server.stdin!);
    this.connection.onNotification("textDocument/publishDiagnostics", (published: PublishDiagnosticsParams) =>
      this.listeners.forEach((listener) => listener(published)),
    );
    this.connection.listen();
  }

  async initialize(initializationOptions?: object): Promise<void> {
    const workspaceFolders = [{ uri: pathToFileURL(this.folder).href, name: "work" }];
    await this.connection.sendRequest("initialize", {
      processId: process.pid,
      rootUri: null,
      capabilities: {},
      workspaceFolders,
      initializationOptions,
    });
    await this.connection.sendNotification("initialized", {});
  }

  uri(name: string): string {
    return pathToFileURL(join(this.folder, name)).href;
  }

  /** Opens or changes the file, and gives the first diagnostics of that text that `accept` takes. */
  edit(name: string, text: string, accept?: (diagnostics: Diagnostic[]) => boolean): Promise<Diagnostic[]> {
    const [uri, version] = [this.uri(name), (this.versions.get(name) ?? 0) + 1];
    this.versions.set(name, version);
    if (version === 1)
      void this.connection.sendNotification("textDocument/didOpen", {
        textDocument: { uri, version, languageId: "sof", text },
      });
    else
      void this.connection.sendNotification("textDocument/didChange", {
        textDocument: { uri, version },
        contentChanges: [{ text }],
      });
    return this.diagnostics(name, accept);
  }

  diagnostics(name: string, accept: (found: Diagnostic[]) => boolean = () => true): Promise<Diagnostic[]> {
    return new Promise((resolve) => {
      const listener = ({ uri, version, diagnostics }: PublishDiagnosticsParams) => {
        if (uri !== this.uri(name) || version !== this.versions.get(name) || !accept(diagnostics)) return;
        this.listeners.delete(listener);
        resolve(diagnostics);
      };
      this.listeners.add(listener);
    });
  }

  request(method: string, name: string, parameters: object = {}): Promise<any> {
    return this.connection.sendRequest(`textDocument/${method}`, {
      textDocument: { uri: this.uri(name) },
      ...parameters,
    });
  }

  /** Gives the server's exit status. */
  async stop(): Promise<number | null> {
    const exited = new Promise<number | null>((resolve) => this.server.once("exit", resolve));
    await this.connection.sendRequest("shutdown");
    await this.connection.sendNotification("exit");
    const status = await exited;
    this.connection.dispose();
    return status;
  }
}
