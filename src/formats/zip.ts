/** The directory of a zip archive. Unlike fflate's unzip, zlib stops at the declared size, and the checksum is tested. */
import { crc32 } from "node:zlib";
import { ByteReader } from "./bytes";
import type { Budget } from "./limits";
import { malformed, unsupported } from "./reader";
import { decodeText } from "./text";

export interface ZipEntry {
  readonly name: string;
  /** Unpacked, in bytes. */
  readonly size: number;
  open(): ByteReader;
}

const [STORED, DEFLATED] = [0, 8];
const DIRECTORY_ENTRY = 0x02014b50;
const IN_ZIP64_FIELD = 0xffffffff;

function readerAt(bytes: Uint8Array, position: number): ByteReader {
  const input = new ByteReader(bytes, true);
  input.position = position;
  return input;
}

/** Replaces the sizes that the Zip64 extra field holds instead. */
function widen(sizes: number[], extra: ByteReader): number[] {
  while (extra.remaining >= 4) {
    const [id, field] = [extra.number("u2"), extra.part(extra.number("u2"))];
    if (id === 1) return sizes.map((size) => (size === IN_ZIP64_FIELD ? field.number("u8") : size));
  }
  return sizes;
}

function readEntry(directory: ByteReader): ZipEntry {
  if (directory.number("u4") !== DIRECTORY_ENTRY) throw directory.damaged("the archive's directory is not valid");
  const [, , flags, method] = directory.numbers("u2", 6);
  const [checksum, shortPackedSize, shortSize] = directory.numbers("u4", 3);
  const [nameLength, extraLength, commentLength] = directory.numbers("u2", 7);
  const shortOffset = directory.number("u4");
  const name = decodeText(directory.take(nameLength));
  const [size, packedSize, offset] = widen([shortSize, shortPackedSize, shortOffset], directory.part(extraLength));
  directory.take(commentLength);

  const open = (): ByteReader => {
    if (flags & 1 || (method !== STORED && method !== DEFLATED))
      throw unsupported(`${name} is encrypted or packed in an unusual way. Save it with numpy.savez.`);
    const local = readerAt(directory.bytes, offset + 26);
    local.take(local.number("u2") + local.number("u2"));
    const packed = local.part(packedSize);
    const content = method === STORED ? packed : packed.inflate("raw", size);
    if (content.remaining !== size || crc32(content.bytes) !== checksum)
      throw content.damaged(`the checksum of ${name} is wrong`);
    return content;
  };
  return { name, size, open };
}

export function zipEntries(bytes: Uint8Array, budget: Budget): ZipEntry[] {
  const end = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).lastIndexOf("PK\x05\x06");
  if (end < 0) throw malformed(`It is cut off at byte ${bytes.length}, before its directory. Copy or save it again.`);
  const summary = readerAt(bytes, end + 10);
  const count = summary.number("u2");
  const [, start] = summary.numbers("u4", 2);
  budget.variable(count);
  const directory = readerAt(bytes, start);
  return Array.from({ length: count }, () => readEntry(directory));
}
