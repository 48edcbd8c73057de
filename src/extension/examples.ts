import { readdir, readFile } from "node:fs/promises";
import { join } from "node:path";
import * as vscode from "vscode";

/**
 * Opens a copy of an example as a new file. Its data files stay where they are, so the copy names them by their full
 * path and can be saved anywhere.
 */
export async function newFromExample(folder: string): Promise<void> {
  const names = (await readdir(folder)).filter((name) => name.endsWith(".sof")).sort();
  const examples = await Promise.all(
    names.map(async (name) => {
      const text = await readFile(join(folder, name), "utf8");
      return { label: /^[#%]+\s*(.+?)\.?\s*$/m.exec(text)?.[1] ?? name, description: name, text };
    }),
  );
  const example = await vscode.window.showQuickPick(examples, {
    title: "New Design from Example",
    matchOnDescription: true,
  });
  if (!example) return;
  const content = example.text.replace(/\bload\("([^"]+)"/g, (_call, path: string) => {
    return `load("${join(folder, path).replaceAll("\\", "/")}"`;
  });
  const document = await vscode.workspace.openTextDocument({ language: "sof", content });
  await vscode.window.showTextDocument(document, vscode.ViewColumn.One);
}
