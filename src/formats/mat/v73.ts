/**
 * MAT v7.3, which is HDF5. The HDF5 library is large, starts asynchronously and is not proof against damaged files, so
 * it runs in a process of its own (hdf5.ts, bundled beside this code) that is started only for such a file.
 */
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { deserialize } from "node:v8";
import { ComplexMatrix } from "../../linalg/complex";
import { InputError } from "../../linalg/errors";
import { Matrix } from "../../linalg/matrix";
import { SparseMatrix } from "../../linalg/sparse/matrix";
import type { Data } from "../data";
import { LIMITS } from "../limits";
import { malformed, type Reader } from "../reader";
import { hasMatHeader } from "./level5";

export type Hdf5Reply = { data: Data } | { code: string; message: string };

const TIME_LIMIT_SECONDS = 20;
const WAY_OUT = "Save it again in MATLAB, with save('plant.mat', '-v7').";

/** Gives the matrices back their classes, which do not cross between processes. */
function revive(data: Data): Data {
  const dense = (M: Matrix): Matrix => new Matrix(M.rows, M.cols, M.data.slice());
  switch (data.kind) {
    case "matrix":
      return { ...data, matrix: dense(data.matrix) };
    case "complex":
      return { ...data, matrix: new ComplexMatrix(dense(data.matrix.re), dense(data.matrix.im)) };
    case "sparse": {
      const { rows, cols, columnStart, rowIndex, values } = data.matrix;
      return { ...data, matrix: new SparseMatrix(rows, cols, columnStart.slice(), rowIndex.slice(), values.slice()) };
    }
    case "record":
      return { ...data, fields: new Map(Array.from(data.fields, ([name, field]) => [name, revive(field)])) };
    default:
      return data;
  }
}

export function readMatV73(bytes: Uint8Array, script: string): Data {
  const child = spawnSync(process.execPath, [script], {
    input: bytes,
    // Inside VS Code the executable is Electron.
    env: { ...process.env, ELECTRON_RUN_AS_NODE: "1" },
    timeout: 1000 * TIME_LIMIT_SECONDS,
    maxBuffer: 2 * LIMITS.unpackedBytes,
    stdio: ["pipe", "pipe", "ignore"],
    windowsHide: true,
  });
  if (child.status !== 0) {
    const cause = child.signal === "SIGTERM" ? `gave no answer within ${TIME_LIMIT_SECONDS} s` : "failed";
    throw malformed(`The reader for MAT v7.3 ${cause}. ${WAY_OUT}`);
  }
  const reply = deserialize(child.stdout) as Hdf5Reply;
  if ("data" in reply) return revive(reply.data);
  throw new InputError(reply.code, reply.code === "malformed-file" ? `${reply.message} ${WAY_OUT}` : reply.message);
}

export const matV73Reader: Reader = {
  recognises: ({ bytes }) => hasMatHeader(bytes, 2),
  read: ({ bytes }) => readMatV73(bytes, join(__dirname, "hdf5.js")),
};
