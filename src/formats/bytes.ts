import { constants, inflateRawSync, inflateSync } from "node:zlib";
import type { InputError } from "../linalg/errors";
import { malformed } from "./reader";

/** How numbers are stored, in NumPy's spelling: signed, unsigned or floating, and the size in bytes. */
export type NumberType = `${"i" | "u"}${1 | 2 | 4 | 8}` | "f4" | "f8";

const GETTERS: Record<NumberType, (view: DataView, at: number, littleEndian: boolean) => number> = {
  i1: (view, at) => view.getInt8(at),
  u1: (view, at) => view.getUint8(at),
  i2: (view, at, little) => view.getInt16(at, little),
  u2: (view, at, little) => view.getUint16(at, little),
  i4: (view, at, little) => view.getInt32(at, little),
  u4: (view, at, little) => view.getUint32(at, little),
  i8: (view, at, little) => Number(view.getBigInt64(at, little)),
  u8: (view, at, little) => Number(view.getBigUint64(at, little)),
  f4: (view, at, little) => view.getFloat32(at, little),
  f8: (view, at, little) => view.getFloat64(at, little),
};

export function isNumberType(text: string): text is NumberType {
  return Object.hasOwn(GETTERS, text);
}

export function sizeOf(type: NumberType): number {
  return Number(type[1]);
}

export function latin1(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("latin1");
}

export function hasSignature(bytes: Uint8Array, signature: string, at: number = 0): boolean {
  return latin1(bytes.subarray(at, at + signature.length)) === signature;
}

/** Reads binary data in order. It never reads past the end, and its errors name the byte. */
export class ByteReader {
  position: number = 0;
  private readonly view: DataView;

  /** @param locate Gives the file's byte for a position, where `bytes` are only a part of the file. */
  constructor(
    readonly bytes: Uint8Array,
    readonly littleEndian: boolean,
    private readonly locate: (position: number) => number = (position) => position,
  ) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  get remaining(): number {
    return this.bytes.length - this.position;
  }

  damaged(cause: string): InputError {
    return malformed(`It is damaged at byte ${this.locate(this.position)}: ${cause}. Copy or save it again.`);
  }

  take(length: number): Uint8Array {
    const start = this.advance(length);
    return this.bytes.subarray(start, start + length);
  }

  /** A reader of the next bytes. */
  part(length: number): ByteReader {
    const start = this.position;
    return new ByteReader(this.take(length), this.littleEndian, (position) => this.locate(start + position));
  }

  /** The remaining bytes, read in this byte order. */
  inOrder(littleEndian: boolean): ByteReader {
    const start = this.position;
    return new ByteReader(this.bytes.subarray(start), littleEndian, (position) => this.locate(start + position));
  }

  number(type: NumberType): number {
    return GETTERS[type](this.view, this.advance(sizeOf(type)), this.littleEndian);
  }

  numbers(type: NumberType, count: number): Float64Array {
    const [size, get] = [sizeOf(type), GETTERS[type]];
    const start = this.advance(size * count);
    const values = new Float64Array(count);
    for (let k = 0; k < count; k++) values[k] = get(this.view, start + k * size, this.littleEndian);
    return values;
  }

  /** A reader of what the remaining bytes unpack to, which may be at most `limit` bytes. */
  inflate(format: "zlib" | "raw", limit: number): ByteReader {
    const options = { maxOutputLength: Math.max(limit, 1), chunkSize: Math.max(limit + 1, 64) };
    return this.unpacked((packed) => (format === "zlib" ? inflateSync : inflateRawSync)(packed, options));
  }

  /** The start of a zlib stream, without the cost of the rest. */
  inflateStart(): ByteReader {
    return this.unpacked((packed) => inflateSync(packed.subarray(0, 1024), { finishFlush: constants.Z_SYNC_FLUSH }));
  }

  private unpacked(unpack: (packed: Uint8Array) => Uint8Array): ByteReader {
    const place = this.locate(this.position);
    try {
      return new ByteReader(unpack(this.bytes.subarray(this.position)), this.littleEndian, () => place);
    } catch {
      throw this.damaged("the compressed data cannot be unpacked");
    }
  }

  private advance(length: number): number {
    if (length < 0 || this.position < 0) throw this.damaged("a length is negative");
    if (length > this.remaining)
      throw this.damaged(`it is cut off, with ${Math.max(this.remaining, 0)} of the next ${length} bytes present`);
    this.position += length;
    return this.position - length;
  }
}
