/** MAT level 4: matrices one after another, each behind five integers and its name. */
import { characterData, numericData, sparseData } from "../arrays";
import { ByteReader, latin1, type NumberType } from "../bytes";
import type { Data } from "../data";
import type { Budget } from "../limits";
import type { Reader } from "../reader";

const STORAGE: readonly NumberType[] = ["f8", "f4", "i4", "i2", "u2", "u1"];
const HEADER_BYTES = 20;
const [TEXT, SPARSE] = [1, 2];

interface Header {
  storage: NumberType;
  form: number;
  rows: number;
  cols: number;
  complex: boolean;
  nameLength: number;
}

/** The first integer has the decimal digits MOPT: byte order, zero, storage and form. */
function readHeader(input: ByteReader): Header | undefined {
  const [type, rows, cols, imaginary, nameLength] = input.numbers("i4", 5);
  const digits = type - (input.littleEndian ? 0 : 1000);
  const [storage, form] = [STORAGE[Math.floor(digits / 10)], digits % 10];
  const valid = storage !== undefined && form <= SPARSE && rows >= 0 && cols >= 0 && [0, 1].includes(imaginary);
  if (!valid || nameLength < 1 || nameLength > 4096) return undefined;
  return { storage, form, rows, cols, complex: imaginary === 1, nameLength };
}

function open(bytes: Uint8Array): ByteReader | undefined {
  if (bytes.length < HEADER_BYTES) return undefined;
  const littleEndian = [true, false].find((order) => readHeader(new ByteReader(bytes, order)) !== undefined);
  return littleEndian === undefined ? undefined : new ByteReader(bytes, littleEndian);
}

/** A table with the columns i, j, real and perhaps imaginary part, whose last row holds the size. */
function sparseFromTable(name: string, { rows, cols }: Header, table: Float64Array, budget: Budget): Data | undefined {
  if (rows < 1 || cols < 3 || cols > 4) return undefined;
  const column = (j: number): Float64Array => table.subarray(j * rows, (j + 1) * rows - 1);
  const [is, js] = [0, 1].map((j) => column(j).map((index) => index - 1));
  const entries = { is, js, re: column(2), im: cols === 4 ? column(3) : undefined };
  return sparseData(name, table[rows - 1], table[2 * rows - 1], entries, budget);
}

function readVariable(input: ByteReader, budget: Budget): [string, Data] {
  const header = readHeader(input);
  if (header === undefined) throw input.damaged("a variable's header is not valid");
  const { storage, form, rows, cols } = header;
  const name = latin1(input.take(header.nameLength)).split("\0")[0];
  budget.variable();
  const part = (): Float64Array => input.numbers(storage, budget.array([rows, cols]));
  const [re, im] = [part(), header.complex ? part() : undefined];
  if (form === TEXT) return [name, characterData(rows, re, budget)];
  const data = form === SPARSE ? sparseFromTable(name, header, re, budget) : numericData(name, [rows, cols], re, im);
  if (data === undefined) throw input.damaged(`the entries of ${name} do not fit its size`);
  return [name, data];
}

export const matLevel4Reader: Reader = {
  recognises: ({ bytes }) => open(bytes) !== undefined,
  read({ bytes, budget }) {
    const input = open(bytes);
    const fields = new Map<string, Data>();
    while (input !== undefined && input.remaining > 0) fields.set(...readVariable(input, budget));
    return { kind: "record", fields };
  },
};
