import assert from "node:assert/strict";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type Entry, Store } from "../../src/extension/store";
import { design } from "../webview/fixture";

describe("the store of results", () => {
  const id = { uri: "file:///a.sof", task: "__proto__" };
  const entry: Entry = { result: design({ objective: Infinity }), source: "", fingerprint: "f", upstream: {} };
  let folder: string;
  const open = () => new Store(folder, assert.ifError);
  async function saved() {
    const store = open();
    store.set(id, entry);
    await store.save();
    return join(folder, readdirSync(folder)[0]);
  }

  beforeEach(() => (folder = mkdtempSync(join(tmpdir(), "sof-store-"))));
  afterEach(() => rmSync(folder, { recursive: true }));

  it("gives a result back after a restart, with its NaN and infinity", async () => {
    await saved();
    assert.deepEqual(open().get(id), entry);
  });

  it("ignores a file of another format, and one that is cut off", async () => {
    const path = await saved();
    const text = readFileSync(path, "utf8");
    for (const changed of [text.replace('"format":1', '"format":2'), text.slice(0, 100)]) {
      writeFileSync(path, changed);
      assert.equal(open().get(id), undefined);
    }
  });

  it("keeps a result in memory if it cannot be written", async () => {
    const errors: unknown[] = [];
    const store = new Store(join(await saved(), "below-a-file"), (error) => errors.push(error));
    store.set(id, entry);
    await store.release(id.uri);
    assert.equal(errors.length, 1);
    assert.equal(store.get(id), entry);
  });
});
