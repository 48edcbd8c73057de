import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { zipSync } from "fflate";
import { readData } from "../../src/formats/read";
import { decodeText } from "../../src/formats/text";
import { InputError } from "../../src/linalg/errors";
import { compleib, describeShared, sharedPath } from "../support/shared";
import { assertRefused, EVERY_KIND, MatBuilder, npy, OCTAVE_TEXT, read } from "./support";

const mat = new MatBuilder();
const doubles = (...values: number[]) => mat.raw(9, values);
const market = (kind: string, body: string) => `%%MatrixMarket matrix ${kind}\n% a comment\n${body}\n`;
const rows = (text: string) => text.split(";").map((row) => row.trim().split(" ").map(Number));

describe("MAT-files", () => {
  for (const little of [true, false]) {
    const builder = new MatBuilder(little);
    const order = little ? "little-endian" : "big-endian";
    it(`reads every kind of variable, ${order}, plain and compressed`, () => {
      assert.deepEqual(read(builder.file(...builder.everyKind())), EVERY_KIND);
      assert.deepEqual(read(builder.file(...builder.everyKind().map((one) => builder.compressed(one)))), EVERY_KIND);
    });
    it(`reads level 4, ${order}`, () => {
      const file = Buffer.concat([
        builder.level4("A", 30, 2, 1, builder.raw(3, [-1, 2])),
        builder.level4("t", 51, 1, 2, Buffer.from("hi")),
        builder.level4("S", 2, 2, 3, builder.raw(9, [2, 2, 1, 2, 5, 0])),
      ]);
      assert.deepEqual(read(file), { A: rows("-1; 2"), t: "hi", S: rows("0 0; 5 0") });
    });
  }

  it("gives the line that saves an ss object readably", () => {
    const store = mat.array("", 9, [1, 1], mat.numbers(2, [0]));
    assertRefused(
      mat.file(mat.object("sys", "ss"), store),
      "unreadable-variable",
      /\[A, B, C, D, Ts\] = ssdata\(sys\); save\(/,
    );
  });

  it("keeps the variables beside one that cannot be read", () => {
    const data = read(mat.file(mat.struct("s", { G: mat.object("", "tf") }), ...mat.everyKind().slice(0, 1)));
    assert.match(data.s.G.reason, /ssdata\(s\.G\)/);
    assert.deepEqual(data.narrow, EVERY_KIND.narrow);
  });

  it("accepts the overlong length that Octave gives a small character matrix", () => {
    const variable = mat.everyKind().at(-1)!;
    variable.writeUInt32LE(variable.readUInt32LE(4) + 4, 4);
    assert.deepEqual(read(mat.file(mat.compressed(variable))), { block: EVERY_KIND.block });
  });

  it("names the byte at which a file is cut off or damaged", () => {
    const file = mat.file(mat.compressed(mat.everyKind()[0]));
    assertRefused(file.subarray(0, 150), "malformed-file", /byte 136: it is cut off/);
    assertRefused(file.subarray(0, 100), "malformed-file", /cut off/);
    file[file.length - 1] ^= 1;
    assertRefused(file, "malformed-file", /byte 136: the compressed data/);
    const outside = mat.array("S", 5, [2, 1], mat.numbers(5, [2]), mat.numbers(5, [0, 1]), mat.numbers(9, [1]));
    assertRefused(mat.file(outside), "malformed-file", /entries of S do not fit/);
  });
});

describe("Octave text", () => {
  it("reads structs, ranges, sparse, complex and integer matrices, and steps over a function", () => {
    const { f, r, ...rest } = read(OCTAVE_TEXT, {}, "named.mat");
    assert.match(f.reason, /function handle/);
    assert.equal(r[0].length, 4);
    assert.deepEqual(rest, {
      s: { I: rows("1 0; 0 2"), note: "é\n# name: x" },
      S: rows("0 0; 5 0"),
      z: { re: [[1, 3]], im: [[2, 0]] },
      k: rows("1 2; 3 4"),
      c: ["ab"],
    });
  });

  it("names the line where numbers run out", () => {
    assertRefused(
      "# name: A\n# type: matrix\n# rows: 2\n# columns: 2\n 1 2\n",
      "malformed-file",
      /line 5: A ends after 2 of its 4/,
    );
  });
});

describe("NumPy files", () => {
  it("reads both orders, both byte orders, vectors, scalars, complex numbers and texts", () => {
    assert.deepEqual(read(npy("<f8", "2, 3", doubles(1, 2, 3, 4, 5, 6))), rows("1 2 3; 4 5 6"));
    assert.deepEqual(read(npy("<f8", "2, 3", doubles(1, 2, 3, 4, 5, 6), true)), rows("1 3 5; 2 4 6"));
    assert.deepEqual(read(npy("<f8", "2, 1, 2", doubles(1, 2, 3, 4))), rows("1 2; 3 4"));
    assert.deepEqual(read(npy(">i2", "2,", new MatBuilder(false).raw(3, [1, -2]))), rows("1; -2"));
    assert.deepEqual(read(npy("|b1", "", Buffer.of(1))), [[1]]);
    assert.deepEqual(read(npy("<c16", "1, 1", doubles(1, 2))), { re: [[1]], im: [[2]] });
    assert.deepEqual(read(npy("<U2", "2,", mat.raw(6, [952, 0, 97, 98]))), ["θ", "ab"]);
  });

  it("reads archives, stored and compressed, and tests their checksums", () => {
    const files = { "A.npy": npy("<f8", "1, 2", doubles(1, 2)) };
    for (const level of [0, 6] as const) assert.deepEqual(read(zipSync(files, { level })), { A: [[1, 2]] });
    const damaged = Buffer.from(zipSync(files, { level: 0 }));
    damaged[damaged.indexOf(doubles(2)) + 7] ^= 1;
    assertRefused(damaged, "malformed-file", /checksum of A\.npy/);
  });

  it("never unpickles", () => {
    assertRefused(npy("|O", "1,", Buffer.from("cos\nsystem")), "unreadable-variable", /pickled/);
  });
});

describe("Matrix Market", () => {
  it("reads every field and symmetry", () => {
    assert.deepEqual(read(market("coordinate real symmetric", "2 2 2\n1 1 .5\n2 1 1.5D+1")), rows("0.5 15; 15 0"));
    assert.deepEqual(read(market("coordinate pattern general", "1 2 1\n1 2")), [[0, 1]]);
    assert.deepEqual(read(market("array integer skew-symmetric", "2 2\n3")), rows("0 -3; 3 0"));
    assert.deepEqual(read(market("coordinate complex hermitian", "2 2 1\n2 1 1 2")), {
      re: rows("0 1; 1 0"),
      im: rows("0 -2; 2 0"),
    });
    assert.deepEqual(read(gzipSync(market("array real general", "2 2\n1\n2\n3\n4"))), rows("1 3; 2 4"));
  });

  it("names the line at fault", () => {
    const general = (body: string) => market("coordinate real general", body);
    assertRefused(general("2 2 1\n0 1 5"), "malformed-file", /Line 4: \(0, 1\) is outside/);
    assertRefused(general("2 2 2\n1 1 5"), "malformed-file", /cut off at line 4/);
    assertRefused(general("2 2 1\n1 1 5\n2 2 5"), "malformed-file", /Line 5 holds more/);
    assertRefused(general("2 2 1\n1 1 5,5"), "malformed-file", /Line 4 .*decimal point/);
    assertRefused(market("coordinate real symmetric", "2 2 2\n2 1 5\n1 2 5"), "malformed-file", /both triangles/);
  });
});

describe("JSON", () => {
  it("reads matrices, columns, texts and nested objects, as Python and people write them", () => {
    const text =
      '{"A": [[1, Infinity], ["-inf", 4],], /* note */ "v": [1, 2], "dt": null, "s": {"n": ["a\\u00e9"]}} // end';
    assert.deepEqual(read(text), { A: rows("1 Infinity; -Infinity 4"), v: rows("1; 2"), s: { n: ["aé"] } });
    assert.deepEqual(read('[{"u": 1, "y": 2}, {"y": 4, "u": 3}]'), { u: rows("1; 3"), y: rows("2; 4") });
  });

  it("reads back any matrix bit for bit", () => {
    const entry = fc.double({ noNaN: true, noDefaultInfinity: true }).map((x) => x + 0);
    const matrix = fc.array(fc.tuple(entry, entry), { minLength: 1 });
    fc.assert(
      fc.property(matrix, (A) => assert.deepEqual(read(JSON.stringify({ A })), { A })),
      { seed: 1 },
    );
  });

  it("names line and column", () => {
    assertRefused('{\n  "A": [[1 2]]\n}', "malformed-file", /Line 2, column 12: JSON needs a comma or \]/);
    assertRefused('{"A": [[1, 2]', "malformed-file", /cut off/);
    assertRefused('{"A": 1, "A": 2}', "malformed-file", /"A" is given twice/);
    assertRefused("[[1, 2], [3]]", "unreadable-variable", /2 entries in row 1 but 1 in row 2/);
  });
});

describe("other files", () => {
  it("say what they are", () => {
    assertRefused(zipSync({ "xl/workbook.xml": Buffer.of(1) }), "unsupported-file", /Save the sheet as CSV/);
    assertRefused("version https://git-lfs.github.com/spec/v1\n", "unsupported-file", /git lfs pull/);
    assertRefused("<!DOCTYPE html>", "unsupported-file", /web page/);
    assertRefused("Octave-1-L\0", "unsupported-file", /save -v7/);
    assertRefused("", "unsupported-file", /empty/);
  });
});

describe("decodeText", () => {
  const text = "θ = 1  # Größe – 5 €\r\n";
  const utf16 = (content: string) => Buffer.from(content, "utf16le");
  it("reads Unicode with and without a byte-order mark", () => {
    for (const content of [text, `\uFEFF${text}`]) {
      const points = [...content].map((character) => character.charCodeAt(0));
      const forms = [Buffer.from(content), utf16(content), utf16(content).swap16()];
      if (content !== text) forms.push(mat.raw(6, points), new MatBuilder(false).raw(6, points));
      for (const bytes of forms) assert.equal(decodeText(bytes), text);
    }
  });

  it("falls back to Windows-1252, but not for one stray byte", () => {
    assert.equal(decodeText(Buffer.from("\xB5m \x96 \x80", "latin1")), "µm – €");
    assert.equal(decodeText(Buffer.concat([Buffer.from("Größe"), Buffer.of(0xe9)])), "Größe\uFFFD");
  });
});

describe("limits on files", () => {
  const refused = (content: string | Uint8Array, message: RegExp) => assertRefused(content, "file-too-large", message);
  it("refuse a size that a small file claims", () => {
    refused(npy("<f8", "1000000, 1000000", doubles(1)), /numbers/);
    refused(npy("<f8", "2000000000, 0", doubles()), /numbers/);
    refused(market("array real general", "1000000 1000000"), /numbers/);
    refused(market("coordinate real general", "2000000000 2000000000 0"), /rows or columns/);
    refused(mat.level4("A", 0, 1e6, 1e6, doubles(1)), /numbers/);
    refused("# name: r\n# type: range\n# base, limit, increment\n1 1e12 1\n", /numbers/);
    refused(mat.file(mat.compressed(mat.raw(6, [14, 2e9]))), /unpacks/);
  });

  it("refuse deep nesting", () => {
    refused("[".repeat(100_000), /nested/);
    let nested = mat.everyKind()[0];
    for (let depth = 0; depth < 40; depth++) nested = mat.struct("s", { s: nested });
    refused(mat.file(nested), /nested/);
  });

  it("stop unpacking at the declared size", () => {
    const lying = Buffer.concat([mat.raw(6, [14, 64]), Buffer.alloc(1e6)]);
    assertRefused(mat.file(mat.compressed(lying)), "malformed-file", /cannot be unpacked/);
  });
});

describe("any bytes give a value or an InputError", () => {
  const array = npy("<f8", "2, 2", doubles(1, 2, 3, 4));
  const samples: Record<string, string | Uint8Array> = {
    "level5.mat": mat.file(...mat.everyKind(), mat.object("sys", "ss")),
    "compressed.mat": mat.file(...mat.everyKind().map((one) => mat.compressed(one))),
    "level4.mat": Buffer.concat([
      mat.level4("S", 2, 2, 3, doubles(2, 2, 1, 2, 5, 0)),
      mat.level4("t", 51, 2, 1, Buffer.from("hi")),
    ]),
    "octave.txt": OCTAVE_TEXT,
    "array.npy": array,
    "arrays.npz": zipSync({ "A.npy": [array, { level: 0, mtime: 1e12 }], "B.npy": [array, { mtime: 1e12 }] }),
    "sparse.mtx": market("coordinate complex hermitian", "2 2 2\n1 1 1 0\n2 1 1 2"),
    "dense.mtx": market("array real symmetric", "2 2\n1\n2\n3"),
    "plant.json": '{"A": [[1, 2], [3, 4e-1]], "s": {"n": ["a\\n"], "t": [{"u": 1}]}}',
    "log.csv": 'Rig 1\n"t";u (V);y\n-;V;m\n01/02/2024 10:00:00;1,5;2;\n\n01/02/2024 10:00:01;2,5;3;\n',
    "matrix.csv": "1,2.5\n3,4\n",
    "problem.dat-s": "1\n2\n2 -1\n1.0\n0 1 1 1 1\n1 1 1 2 1\n1 2 1 1 1\n",
  };
  const byte = fc.oneof(fc.nat(255), fc.constantFrom(0, 1, 127, 255, ...Buffer.from('\n 09,;"-e[#')));
  const edit = fc.tuple(fc.nat(), fc.constantFrom(1, 1, 1, 0, 4, 1e6), fc.array(byte, { maxLength: 4 }), fc.boolean());

  function survives(bytes: Uint8Array, name: string): void {
    try {
      readData(bytes, name);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      assert.doesNotMatch(error.message, /undefined|\[object/);
    }
  }

  for (const [name, sample] of Object.entries(samples)) {
    it(`when ${name} is damaged`, () => {
      readData(Buffer.from(sample), name);
      const property = fc.property(fc.array(edit, { minLength: 1, maxLength: 4 }), (edits) => {
        const bytes = [...Buffer.from(sample)];
        for (const [at, removed, inserted, overwrite] of edits)
          bytes.splice(at % (bytes.length + 1), overwrite ? inserted.length : removed, ...inserted);
        survives(Uint8Array.from(bytes), name);
      });
      fc.assert(property, { seed: 7, numRuns: Number(process.env.FUZZ_RUNS ?? 500) });
    });
  }

  it("when they are random", () => {
    const property = fc.property(fc.array(byte, { maxLength: 60 }), (bytes) =>
      survives(Uint8Array.from(bytes), "file"),
    );
    fc.assert(property, { seed: 7, numRuns: Number(process.env.FUZZ_RUNS ?? 500) });
  });
});

describeShared("files as users save them", () => {
  const plant: Record<string, number[][]> = {
    A: rows(`0 1 0 0; -1250.5 -0.75 312.25 2.5e-7; 0 0 0 1; 48.125 -3.2e-5 -96.0625 ${-1 / 3}`),
    B: rows("0 0; 2 -1; 0 0; -300 5"),
    C: rows("1 0 0 0; 0 0 200 0; 0 1 0 3"),
  };
  const bytesOf = (path: string) => readFileSync(sharedPath(path));

  it("all hold the same plant, bit for bit, whatever they are named", () => {
    const names = readdirSync(sharedPath("inputs")).filter((name) => /^(plant|[ABC])/.test(name));
    assert.equal(names.length, 20);
    for (const name of names) {
      const expected =
        name === "plant-struct.mat" ? { plant: { ...plant, name: "two masses" } } : (plant[name[0]] ?? plant);
      assert.deepEqual(read(bytesOf(`inputs/${name}`), {}, "misnamed.mat"), expected, name);
    }
  });

  it("agree between MAT and JSON, in both byte orders", () => {
    for (const name of ["AC10", "HE6", "IH"])
      assert.deepEqual(read(bytesOf(`data/compleib/mat/${name.toLowerCase()}.mat`)).A, compleib(name).A.toRows());
  });

  it("include every benchmark file", () => {
    const names = readdirSync(sharedPath("data"), { recursive: true, encoding: "utf8" }).filter((name) =>
      /\.(?!md)/.test(name),
    );
    assert.ok(names.length > 170);
    for (const name of names) {
      const data = readData(bytesOf(`data/${name}`), name);
      for (const [key, field] of data.kind === "record" ? data.fields : [])
        assert.notEqual(field.kind, "unreadable", `${name}: ${key}`);
    }
  });
});
