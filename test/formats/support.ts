import assert from "node:assert/strict";
import { deflateSync } from "node:zlib";
import type { Data } from "../../src/formats/data";
import { readData } from "../../src/formats/read";
import type { ReadOptions } from "../../src/formats/reader";
import { InputError } from "../../src/linalg/errors";

/** Data as plain values: rows, texts and objects. */
export function plain(data: Data): any {
  switch (data.kind) {
    case "matrix":
      return data.matrix.toRows();
    case "sparse":
      return data.matrix.toDense().toRows();
    case "complex":
      return { re: data.matrix.re.toRows(), im: data.matrix.im.toRows() };
    case "record":
      return Object.fromEntries([...data.fields].map(([name, field]) => [name, plain(field)]));
    case "text":
      return data.text;
    case "texts":
      return data.texts;
    default:
      return data;
  }
}

export function read(content: string | Uint8Array, options?: ReadOptions, name = "file"): any {
  return plain(readData(Buffer.from(content), name, options));
}

export function assertRefused(content: string | Uint8Array, code: string, message: RegExp): void {
  assert.throws(
    () => read(content),
    (error) => {
      assert.ok(error instanceof InputError, String(error));
      assert.match(error.message, message);
      assert.equal(error.code, code);
      return true;
    },
  );
}

const WRITERS = {
  1: [1, "setInt8"],
  2: [1, "setUint8"],
  3: [2, "setInt16"],
  4: [2, "setUint16"],
  5: [4, "setInt32"],
  6: [4, "setUint32"],
  7: [4, "setFloat32"],
  9: [8, "setFloat64"],
} as const;

/** Assembles MAT-files element by element, in either byte order. */
export class MatBuilder {
  constructor(readonly little = true) {}

  raw(type: keyof typeof WRITERS, values: number[]): Buffer {
    const [size, setter] = WRITERS[type];
    const view = new DataView(new ArrayBuffer(size * values.length));
    values.forEach((value, k) => view[setter](size * k, value, this.little));
    return Buffer.from(view.buffer);
  }

  element(type: number, content: Buffer): Buffer {
    if (content.length > 0 && content.length <= 4)
      return Buffer.concat([this.raw(6, [content.length * 65536 + type]), content], 8);
    return Buffer.concat([this.raw(6, [type, content.length]), content, Buffer.alloc(-content.length & 7)]);
  }

  numbers(type: keyof typeof WRITERS, values: number[]): Buffer {
    return this.element(type, this.raw(type, values));
  }

  text(text: string): Buffer {
    return this.element(1, Buffer.from(text));
  }

  array(name: string, flags: number, sizes: number[], ...content: Buffer[]): Buffer {
    return this.element(
      14,
      Buffer.concat([this.numbers(6, [flags, 0]), this.numbers(5, sizes), this.text(name), ...content]),
    );
  }

  struct(name: string, fields: Record<string, Buffer>): Buffer {
    const names = Object.keys(fields).map((key) => key.padEnd(8, "\0"));
    return this.array(name, 2, [1, 1], this.numbers(5, [8]), this.text(names.join("")), ...Object.values(fields));
  }

  object(name: string, className: string): Buffer {
    return this.element(
      14,
      Buffer.concat([this.numbers(6, [17, 0]), ...[name, "MCOS", className].map((text) => this.text(text))]),
    );
  }

  compressed(element: Buffer): Buffer {
    const packed = deflateSync(element);
    return Buffer.concat([this.raw(6, [15, packed.length]), packed]);
  }

  file(...elements: Buffer[]): Buffer {
    return Buffer.concat([Buffer.from("MATLAB 5.0 MAT-file".padEnd(124)), this.raw(4, [0x100, 0x4d49]), ...elements]);
  }

  /** One variable of each kind. `EVERY_KIND` is what they hold. */
  everyKind(): Buffer[] {
    const word = (text: string) =>
      this.array(
        "",
        4,
        [1, text.length],
        this.numbers(
          4,
          [...text].map((c) => c.charCodeAt(0)),
        ),
      );
    return [
      this.array("narrow", 6, [2, 2], this.numbers(3, [1, -300, 2, 4])),
      this.array("single", 7, [1, 1], this.numbers(7, [0.5])),
      this.array("z", 0x806, [1, 2], this.numbers(9, [1.5, 2]), this.numbers(2, [3, 0])),
      this.array("flags", 0x209, [1, 2], this.numbers(2, [1, 0])),
      this.array("S", 5, [2, 2], this.numbers(5, [1, 0, 0]), this.numbers(5, [0, 1, 2]), this.numbers(9, [7, 8, 0])),
      this.struct("s", { name: word("Größe"), none: this.element(14, Buffer.alloc(0)) }),
      this.array("names", 1, [1, 2], word("x"), word("speed")),
      this.array("block", 4, [2, 2], this.element(16, Buffer.from("acb "))),
    ];
  }

  level4(name: string, type: number, rows: number, cols: number, values: Buffer): Buffer {
    const header = this.raw(5, [type + (this.little ? 0 : 1000), rows, cols, 0, name.length + 1]);
    return Buffer.concat([header, Buffer.from(`${name}\0`), values]);
  }
}

// prettier-ignore
export const EVERY_KIND = {
  narrow: [[1, 2], [-300, 4]], single: [[0.5]], z: { re: [[1.5, 2]], im: [[3, 0]] }, flags: [[1, 0]], S: [[0, 8], [7, 0]],
  s: { name: "Größe", none: [] }, names: ["x", "speed"], block: ["ab", "c"],
};

export function npy(type: string, shape: string, content: Uint8Array, fortran = false): Buffer {
  const header = `{'descr': '${type}', 'fortran_order': ${fortran ? "True" : "False"}, 'shape': (${shape}), }\n`;
  return Buffer.concat([
    Buffer.from("\x93NUMPY\x01\0", "latin1"),
    new MatBuilder().raw(4, [header.length]),
    Buffer.from(header),
    content,
  ]);
}

export const OCTAVE_TEXT = `# Created by Octave 7.3.0
# name: s
# type: scalar struct
# ndims: 2
 1 1
# length: 2
# name: I
# type: diagonal matrix
# rows: 2
# columns: 2
1
2
# name: note
# type: string
# elements: 1
# length: 12
é
# name: x

# name: f
# type: function handle
@<anonymous>
@(x) x + q
# length: 1
# name: q
# type: scalar
2

# name: r
# type: double_range
# base, limit, increment
0 0.3 0.1

# name: S
# type: sparse matrix
# nnz: 1
# rows: 2
# columns: 2
2 1 5

# name: z
# type: complex matrix
# rows: 1
# columns: 2
 (1,2) (3,0)

# name: k
# type: global int8 matrix
# ndims: 2
 2 2
  1
  3
  2
  4

# name: c
# type: cell
# rows: 1
# columns: 1
# name: <cell-element>
# type: sq_string
# elements: 1
# length: 2
ab
`;
