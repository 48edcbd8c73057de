/** Files that people take for data files, each with the way to one that can be read. */
import { hasSignature } from "./bytes";
import { unsupported, type DataFile, type Reader } from "./reader";

const SIGNATURES: readonly (readonly [signature: string, message: string])[] = [
  ["Octave-1-", "It is in Octave's binary format. Save it there with: save -v7 plant.mat"],
  ["\x89HDF", "It is HDF5, but not a MAT-file. Save it as MAT (in Octave: save -v7 plant.mat), .npz or CSV."],
  ["\xD0\xCF\x11\xE0", "It is a spreadsheet workbook. Save the sheet as CSV."],
  ["%PDF-", "It is a PDF document. Copy the numbers out of it, and paste them."],
  ["{\\rtf", "It is rich text. Save it as plain text."],
  ["version https://git-lfs", "It is only a Git LFS pointer. Fetch the data with: git lfs pull"],
];

function diagnose(file: DataFile): string | undefined {
  const known = SIGNATURES.find(([signature]) => hasSignature(file.bytes, signature));
  if (known !== undefined) return known[1];
  const start = file.text().slice(0, 4096);
  if (/^\s*<(!doctype|html|\?xml)/i.test(start))
    return "It is a web page or XML. Download the raw file, or save it as CSV.";
  const control = start.search(/[^\P{Cc}\s\x7F-\x9F]/u);
  if (control >= 0) {
    const line = start.slice(0, control).split("\n").length;
    return `It is in no known binary format, and line ${line} has a control character, which text does not. Save it as MAT, NumPy, Matrix Market, JSON or CSV.`;
  }
  return /\S/.test(file.text()) ? undefined : "It is empty. Copy or save it again.";
}

export const foreignReader: Reader = {
  recognises: (file) => diagnose(file) !== undefined,
  read(file) {
    throw unsupported(diagnose(file) ?? "");
  },
};
