import type { Matrix as DenseMatrix } from "ml-matrix";
import type { Data } from "../../formats/data";
import type { DecimalMark } from "../../formats/numbers";
import { readData } from "../../formats/read";
import type { Matrix } from "../../linalg/matrix";
import type { Decoder } from "../files";
import { MAX_DENSE_ROWS } from "../limits";
import { SdpObject } from "../tasks/optimize/sdp-object";
import { matrixValue, type Value } from "../values";
import type { Builtin } from "./builtin";

/** Converts on first use: a dense value costs memory for each row, and most columns of a log are never used. */
function denseValue(M: Matrix, name: string): Value {
  if (M.rows > MAX_DENSE_ROWS) {
    const unreadable = `${name} has ${M.rows} rows, and the limit is ${MAX_DENSE_ROWS}. Save only the part that you need.`;
    return { kind: "unknown", unreadable };
  }
  let converted: DenseMatrix | undefined;
  return {
    kind: "matrix",
    get matrix(): DenseMatrix {
      return (converted ??= matrixValue(M).matrix);
    },
  };
}

function toValue(data: Data, name: string): Value {
  switch (data.kind) {
    case "matrix":
      return denseValue(data.matrix, name);
    case "record":
      return { ...data, fields: new Map(Array.from(data.fields, ([key, field]) => [key, toValue(field, key)])) };
    case "sdp":
      return { kind: "object", object: new SdpObject(data.problem) };
    case "unreadable":
      return { kind: "unknown", unreadable: data.reason };
    default:
      return data;
  }
}

function decoder(decimal?: DecimalMark): Decoder<Value> {
  return (bytes, fileName) => toValue(readData(bytes, fileName, { decimal }), fileName);
}

/** Made once, since a file's value is kept for as long as the same decoder asks for it. */
const DECODERS: Record<string, Decoder<Value>> = { auto: decoder(), ".": decoder("."), ",": decoder(",") };

export const loadBuiltins: readonly Builtin[] = [
  {
    name: "load",
    doc:
      "Reads a data file: MAT, Octave text, NumPy, Matrix Market, JSON, CSV or SDPA. A file of one matrix gives that " +
      "matrix. Named matrices or columns give a record (`data.A`), and a record with `A` and `B` serves as a plant.",
    parameters: [
      { name: "file", doc: "An absolute path, or one relative to this file." },
      {
        name: "decimal",
        doc: "The decimal mark of a table in which a number such as 1,234 could be read in two ways.",
        optional: true,
        choices: Object.keys(DECODERS),
      },
    ],
    call: (args) => args.scope.files.read(args.text("file"), DECODERS[args.text("decimal", "auto")]),
  },
];
