import { randomUUID } from "node:crypto";
import { lstat, realpath, rename, rm, stat, writeFile } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { InputError } from "../linalg/errors";

const CAUSES: Readonly<Record<string, string>> = {
  ENOSPC: "the disk is full. Free some space or choose another place",
  EDQUOT: "the disk quota is used up. Free some space or choose another place",
  EFBIG: "the file is larger than this place allows. Choose another place",
  ENOENT: "its folder does not exist. Create the folder first",
  EISDIR: "it is a folder. Give a file name",
  EACCES: "permission is denied. Choose another place",
  EPERM: "permission is denied. Choose another place",
  EROFS: "the disk is read-only. Choose another place",
};

/**
 * Writes a file completely or not at all: the content goes to a neighbouring file, which then takes the name.
 * Throws an `InputError` with the code "file-exists" or "cannot-write".
 */
export async function writeFileWhole(
  path: string,
  content: Uint8Array | string,
  { overwrite }: { overwrite: boolean },
): Promise<void> {
  if (!overwrite && (await lstat(path).catch(() => undefined)))
    throw new InputError("file-exists", `${path} exists already.`);
  const target = await realpath(path).catch(() => path);
  const existing = await stat(target).catch(() => undefined);
  const temporary = join(dirname(target), `.${basename(target)}.${randomUUID()}`);
  try {
    // A device or a pipe cannot be replaced, only written to.
    if (existing && !existing.isFile()) return await writeFile(target, content);
    await writeFile(temporary, content, { flag: "wx", mode: existing?.mode });
    await rename(temporary, target);
  } catch (error) {
    await rm(temporary, { force: true }).catch(() => undefined);
    const { code = "", message } = error as NodeJS.ErrnoException;
    throw new InputError("cannot-write", `${path} was not written: ${CAUSES[code] ?? message}.`);
  }
}
