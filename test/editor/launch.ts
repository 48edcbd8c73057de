/** Starts VS Code on a fresh profile, with the packed extension installed and an empty folder open. */
import { execFileSync, spawn } from "node:child_process";
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { _electron, type Page } from "playwright-core";
import { launchBrowser } from "../support/browser";

interface Setup {
  kind: "desktop" | "code-server";
  vsix: string;
  command: string[];
  executable?: string;
}

export interface Window {
  page: Page;
  /** The open folder. */
  folder: string;
  /** Holds the settings, the logs and the extension's storage. */
  profile: string;
  extensions: string;
  vsix: string;
  close(): Promise<void>;
}

const settings = {
  "workbench.startupEditor": "none",
  "workbench.secondarySideBar.defaultVisibility": "hidden",
  "workbench.enableExperiments": false,
  "workbench.tips.enabled": false,
  "workbench.editor.enablePreview": false,
  "workbench.welcomePage.walkthroughs.openOnInstall": false,
  "workbench.reduceMotion": "on",
  "telemetry.telemetryLevel": "off",
  "chat.disableAIFeatures": true,
  "extensions.autoUpdate": false,
  "extensions.autoCheckUpdates": false,
  "extensions.ignoreRecommendations": true,
  "update.mode": "none",
  "security.workspace.trust.startupPrompt": "never",
  "git.enabled": false,
  "editor.minimap.enabled": false,
  "editor.cursorBlinking": "solid",
  "files.autoSave": "off",
  "files.simpleDialog.enable": true,
  "window.dialogStyle": "custom",
};

export async function launch(options: { trusted?: boolean; environment?: NodeJS.ProcessEnv } = {}): Promise<Window> {
  const { trusted = true, environment = {} } = options;
  const printed = execFileSync(process.execPath, ["scripts/editor-setup.js"], {
    env: { ...process.env, ...environment },
    stdio: ["ignore", "pipe", "inherit"],
  });
  const setup: Setup = JSON.parse(printed.toString());
  const home = realpathSync(mkdtempSync(join(tmpdir(), "sof-editor-")));
  const [folder, profile, extensions] = ["designs", "data", "extensions"].map((name) => join(home, name));
  mkdirSync(folder);
  mkdirSync(join(profile, "User"), { recursive: true });
  writeFileSync(join(profile, "User", "settings.json"), JSON.stringify(settings, null, 2));

  const env = { ...process.env, HOME: home, EXTENSIONS_GALLERY: "{}" };
  const places = ["--user-data-dir", profile, "--extensions-dir", extensions];
  const [command, ...entry] = setup.command;
  const cleanUp: (() => unknown)[] = [() => rmSync(home, { recursive: true, force: true, maxRetries: 5 })];
  const close = async () => {
    for (const step of cleanUp.splice(0).reverse()) await step();
  };
  try {
    execFileSync(command, [...entry, ...places, "--install-extension", setup.vsix], {
      env,
      shell: command.endsWith(".cmd"),
    });
    const args = [...places, "--disable-telemetry", ...(trusted ? ["--disable-workspace-trust"] : [])];
    const start = setup.kind === "desktop" ? startDesktop : startCodeServer;
    const page = await start(setup, args, env, folder, cleanUp);
    page.setDefaultTimeout(90_000);
    await page.locator(".monaco-workbench .explorer-folders-view").waitFor({ state: "attached" });
    return { page, folder, profile, extensions, vsix: setup.vsix, close };
  } catch (error) {
    await close();
    if (setup.kind === "code-server") throw error;
    console.error(`Desktop VS Code did not start (${error}). Using code-server.`);
    return launch({ trusted, environment: { SOF_EDITOR: "code-server" } });
  }
}

async function startDesktop(setup: Setup, args: string[], env: any, folder: string, cleanUp: (() => unknown)[]) {
  const app = await _electron.launch({
    executablePath: setup.executable,
    args: [...args, "--no-sandbox", folder],
    env,
  });
  cleanUp.push(() => app.close());
  const page = await app.firstWindow();
  await page.setViewportSize({ width: 1500, height: 950 });
  return page;
}

async function startCodeServer(setup: Setup, args: string[], env: any, folder: string, cleanUp: (() => unknown)[]) {
  const [node, entry] = setup.command;
  const local = ["--auth", "none", "--bind-addr", "127.0.0.1:0", "--disable-update-check", "--disable-proxy"];
  const server = spawn(node, [entry, ...args, ...local], { env, detached: true, stdio: ["ignore", "pipe", "ignore"] });
  const exited = new Promise((resolve) => server.once("exit", resolve));
  const stop = () => void (server.exitCode ?? server.signalCode ?? process.kill(-server.pid!, "SIGKILL"));
  process.once("exit", stop);
  cleanUp.push(() => (stop(), exited));
  const url = await new Promise<string>((resolve, reject) => {
    let printed = "";
    server.stdout.on("data", (chunk) => {
      const address = /listening on (http:\S+)\s/.exec((printed += chunk))?.[1];
      if (address) resolve(address);
    });
    void exited.then(() => reject(new Error(`code-server ended:\n${printed}`)));
  });
  const browser = await launchBrowser();
  cleanUp.push(() => browser.close());
  const context = await browser.newContext({
    viewport: { width: 1500, height: 950 },
    permissions: ["clipboard-read", "clipboard-write"],
  });
  const page = await context.newPage();
  page.on("dialog", (dialog) => void dialog.accept());
  await page.goto(`${url}?folder=${encodeURIComponent(folder)}`, { timeout: 120_000 });
  return page;
}
