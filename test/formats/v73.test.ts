import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { readMatV73 } from "../../src/formats/mat/v73";
import { MatBuilder, plain } from "./support";

/** Lays variables out as MATLAB does. */
const WRITER = `
  import h5 from "h5wasm/node";
  await h5.ready;
  const file = new h5.File(process.argv[1], "w");
  const tagged = (node, tags) => (Object.entries(tags).forEach(([key, value]) => node.create_attribute("MATLAB_" + key, value)), node);
  const put = (group, name, data, shape, tags, more) => tagged(group.create_dataset({ name, data, shape, ...more }), tags);
  const word = (group, name, text) => put(group, name, Uint16Array.from(text, (c) => c.charCodeAt(0)), [text.length, 1], { class: "char" });
  put(file, "A", Float64Array.of(1, 4, 2, 5, 3, 6), [3, 2], { class: "double" }, { chunks: [3, 2], compression: "gzip" });
  put(file, "D", BigUint64Array.of(2n, 0n), [2], { class: "double", empty: 1 });
  put(file, "sys", Uint32Array.of(0xdd000000, 2, 1, 1, 1, 1), [6, 1], { class: "ss", object_decode: 3 });
  const pair = new Map([["real", Float64Array.of(1, 2)], ["imag", Float64Array.of(3, 4)]]);
  put(file, "z", pair, [2, 1], { class: "double" });
  const S = tagged(file.create_group("S"), { class: "double", sparse: 2 });
  put(S, "data", Float64Array.of(7, 8), [2], {});
  put(S, "ir", BigUint64Array.of(1n, 0n), [2], {});
  put(S, "jc", BigUint64Array.of(0n, 1n, 2n), [3], {});
  word(tagged(file.create_group("s"), { class: "struct" }), "name", "Größe");
  const store = file.create_group("#refs#");
  put(file, "names", ["x", "speed"].map((text) => word(store, text, text).create_reference()), [2, 1], { class: "cell" });
  file.create_external_link(process.argv[1], "/A", "link");
  file.close();`;

describe("MAT v7.3", () => {
  let folder: string, script: string, bytes: Buffer;
  before(() => {
    folder = mkdtempSync(join(tmpdir(), "sof-"));
    script = join(folder, "hdf5.js");
    buildSync({
      entryPoints: ["src/formats/mat/hdf5.ts"],
      bundle: true,
      platform: "node",
      outfile: script,
      logLevel: "error",
    });
    execFileSync(process.execPath, ["--input-type=module", "-e", WRITER, join(folder, "plain.h5")]);
    const header = Buffer.concat([new MatBuilder().file()], 512);
    header[125] = 2;
    bytes = Buffer.concat([header, readFileSync(join(folder, "plain.h5"))]);
  });
  after(() => rmSync(folder, { recursive: true }));

  it("reads dense, empty, complex and sparse matrices, structs and texts, and follows no link", () => {
    const { sys, link, ...rest } = plain(readMatV73(bytes, script));
    assert.deepEqual(rest, {
      A: [
        [1, 2, 3],
        [4, 5, 6],
      ],
      D: [[], []],
      z: { re: [[1, 2]], im: [[3, 4]] },
      S: [
        [0, 8],
        [7, 0],
      ],
      s: { name: "Größe" },
      names: ["x", "speed"],
    });
    assert.match(sys.reason, /ssdata\(sys\)/);
    assert.match(link.reason, /link/);
  });

  it("reports a file that is cut off", () => {
    assert.throws(() => readMatV73(bytes.subarray(0, 2000), script), {
      code: "malformed-file",
      message: /cut off.*-v7/,
    });
  });

  it("gives a value or an InputError for damaged bytes", () => {
    for (const stride of [97, 389, 1201]) {
      const damaged = bytes.map((byte, k) => (k > 700 && k % stride === 0 ? ~byte : byte));
      try {
        assert.equal(readMatV73(damaged, script).kind, "record");
      } catch (error: any) {
        assert.match(error.code, /^(malformed-file|file-too-large)$/);
      }
    }
  });
});
