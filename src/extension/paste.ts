/** Pasting a matrix as MATLAB, Octave, NumPy, Julia or a spreadsheet printed it gives a literal. */
import * as vscode from "vscode";
import { parsePastedMatrix, type PastedMatrix } from "../formats/paste";
import { activeEditor, sourceOf } from "./documents";
import { UserError } from "./errors";

const KIND = vscode.DocumentDropOrPasteEditKind.Text.append("sof", "matrix");
/** Marks text that was copied from a .sof file, and so needs no translation. */
const OWN_TEXT = "application/vnd.code.sof-text";

export function registerPaste(): vscode.Disposable {
  const provider: vscode.DocumentPasteEditProvider = {
    prepareDocumentPaste(_document, _ranges, transfer) {
      transfer.set(OWN_TEXT, new vscode.DataTransferItem("true"));
    },
    async provideDocumentPasteEdits(document, [range], transfer) {
      if (transfer.get(OWN_TEXT) || !vscode.workspace.getConfiguration("sof").get("pasteMatrices", true))
        return undefined;
      const text = (await transfer.get("text/plain")?.asString()) ?? "";
      // One line without tabs is more likely a part of an expression than a printout.
      if (!/[\n\t]|^array\(/.test(text.trim()) || !sourceOf(document).takesMatrixAt(document.offsetAt(range.start)))
        return undefined;
      const matrix = parsePastedMatrix(text);
      if (!matrix) return undefined;
      return [new vscode.DocumentPasteEdit(snippetFor(matrix, document, range.start), "Paste as Matrix", KIND)];
    },
  };
  const metadata = {
    providedPasteEditKinds: [KIND],
    pasteMimeTypes: ["text/plain", OWN_TEXT],
    copyMimeTypes: [OWN_TEXT],
  };
  return vscode.languages.registerDocumentPasteEditProvider({ language: "sof" }, provider, metadata);
}

export async function pasteMatrix(): Promise<void> {
  const editor = activeEditor();
  if (!editor) throw new UserError("Open a .sof file first.");
  const matrix = parsePastedMatrix(await vscode.env.clipboard.readText());
  if (!matrix) throw new UserError("The clipboard holds no printed matrix with rows of equal length.");
  await editor.insertSnippet(snippetFor(matrix, editor.document, editor.selection.start));
}

/** A snippet takes on the line's indentation. The printed name is kept where the line has none yet. */
function snippetFor(
  { literal, name, warning }: PastedMatrix,
  document: vscode.TextDocument,
  at: vscode.Position,
): vscode.SnippetString {
  if (warning) void vscode.window.showWarningMessage(warning);
  const lineIsNew = document.lineAt(at).text.slice(0, at.character).trim() === "";
  return new vscode.SnippetString().appendText(name && lineIsNew ? `${name} = ${literal}` : literal);
}
