import assert from "node:assert/strict";
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, truncateSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Files } from "../../src/language/files";

describe("access to files", () => {
  let root: string;
  let workspace: string;
  let decoded = 0;
  const decode = (bytes: Uint8Array) => (decoded++, Buffer.from(bytes).toString());

  before(() => {
    root = mkdtempSync(join(tmpdir(), "sof-files-"));
    workspace = join(root, "work");
    for (const folder of ["work", "work/data", "work-other"]) mkdirSync(join(root, folder));
    writeFileSync(join(workspace, "data/in.csv"), "inside");
    writeFileSync(join(root, "work-other/out.csv"), "outside");
    symlinkSync(join(root, "work-other"), join(workspace, "link"));
  });
  after(() => rmSync(root, { recursive: true }));

  it("decodes a file again only when it has changed", () => {
    const files = new Files(workspace);
    const start = decoded;
    assert.deepEqual(
      [files.read("data/in.csv", decode), files.read("data\\in.csv", decode), decoded - start],
      ["inside", "inside", 1],
    );
    writeFileSync(join(workspace, "data/in.csv"), "changed");
    assert.equal(files.read("data/in.csv", decode), "changed");
  });

  it("stays inside the folders that it is confined to", () => {
    const files = new Files(workspace, [workspace]);
    assert.ok(files.has("data/in.csv"));
    for (const path of [
      "../work-other/out.csv",
      join(root, "work-other/out.csv"),
      "link/out.csv",
      "link/missing.csv",
      "../missing.csv",
    ]) {
      assert.throws(() => files.read(path, decode), { code: "outside-workspace" }, path);
    }
    assert.equal(new Files(workspace).read("link/out.csv", decode), "outside");
  });

  it("refuses a huge file without reading it", () => {
    writeFileSync(join(workspace, "huge.csv"), "");
    truncateSync(join(workspace, "huge.csv"), 101e6);
    assert.throws(() => new Files(workspace).read("huge.csv", decode), { code: "file-too-large" });
  });

  it("names a file that is missing, and one that is no file", () => {
    const files = new Files(workspace, [workspace]);
    assert.throws(() => files.read("data/none.csv", decode), { code: "file-not-found" });
    assert.throws(() => files.read("data", decode), { code: "file-unreadable" });
    assert.ok(files.requested.has(join(workspace, "data/none.csv")));
  });
});
