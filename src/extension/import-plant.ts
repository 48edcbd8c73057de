import { basename, relative } from "node:path";
import * as vscode from "vscode";
import { plantBlock } from "../formats/plant-block";
import { readData } from "../formats/read";
import { Files } from "../language/files";
import { activeEditor, directoryOf, sourceOf } from "./documents";

/** Writes the text that loads a data file: at the cursor's line, or in a new file if no design is open. */
export async function importPlant(chosen?: vscode.Uri): Promise<void> {
  const open = activeEditor();
  const [file] = chosen
    ? [chosen]
    : ((await vscode.window.showOpenDialog({
        title: "Import Plant",
        openLabel: "Import",
        defaultUri: open && vscode.Uri.file(directoryOf(open.document.uri.toString())),
      })) ?? []);
  if (!file) return;
  const data = new Files("").read(file.fsPath, (bytes) => readData(bytes, basename(file.fsPath)));

  const editor =
    open ?? (await vscode.window.showTextDocument(await vscode.workspace.openTextDocument({ language: "sof" })));
  const { document } = editor;
  const source = sourceOf(document);
  const path = document.isUntitled ? file.fsPath : relative(source.directory, file.fsPath);
  const block = plantBlock(data, path, source.names);
  const line = document.lineAt(document.positionAt(source.endOfItemAt(document.offsetAt(editor.selection.active))));
  await editor.edit((edit) => edit.insert(line.range.end, line.isEmptyOrWhitespace ? block : `\n\n${block}`));
  editor.revealRange(line.range);
}
