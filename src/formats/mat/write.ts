/** Writes MAT level 5: little-endian and uncompressed, which every version of MATLAB, Octave and SciPy reads. */
import { Matrix } from "../../linalg/matrix";
import { CLASS, ELEMENT, HEADER_BYTES } from "./level5";

/** A list of texts becomes a cell array. */
export type MatValue = Matrix | number | string | readonly string[];

function integers(...values: number[]): Buffer {
  const bytes = Buffer.alloc(4 * values.length);
  values.forEach((value, k) => bytes.writeInt32LE(value, 4 * k));
  return bytes;
}

function element(type: number, content: Buffer): Buffer {
  return Buffer.concat([integers(type, content.length), content, Buffer.alloc(-content.length & 7)]);
}

function array(name: string, value: MatValue): Buffer {
  const build = (arrayClass: number, rows: number, cols: number, content: Buffer[]): Buffer => {
    const flags = element(ELEMENT.uint32, integers(arrayClass, 0));
    const sizes = element(ELEMENT.int32, integers(rows, cols));
    return element(ELEMENT.array, Buffer.concat([flags, sizes, element(ELEMENT.int8, Buffer.from(name)), ...content]));
  };
  if (typeof value === "number") return array(name, Matrix.column([value]));
  if (typeof value === "string")
    return build(CLASS.char, 1, value.length, [element(ELEMENT.utf16, Buffer.from(value, "utf16le"))]);
  if (!(value instanceof Matrix))
    return build(
      CLASS.cell,
      value.length,
      1,
      value.map((text) => array("", text)),
    );
  const entries = Buffer.alloc(8 * value.data.length);
  value.data.forEach((x, k) => entries.writeDoubleLE(x, 8 * k));
  return build(CLASS.double, value.rows, value.cols, [element(ELEMENT.double, entries)]);
}

export function writeMat(variables: Iterable<readonly [name: string, value: MatValue]>): Uint8Array {
  const description = "MATLAB 5.0 MAT-file, written by SOF Studio".padEnd(HEADER_BYTES - 12);
  const header = Buffer.from(`${description}${"\0".repeat(8)}\0\x01IM`, "latin1");
  return new Uint8Array(Buffer.concat([header, ...Array.from(variables, ([name, value]) => array(name, value))]));
}
