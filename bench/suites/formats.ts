import { deflateSync, gzipSync } from "node:zlib";
import { readData } from "../../src/formats/read";
import { InputError } from "../../src/linalg/errors";
import { MatBuilder, npy } from "../../test/formats/support";
import { atMost, type Case, timed } from "../suite";

const mat = new MatBuilder();

/** Compressed variables of 20 MB each. */
function manyVariables(): Uint8Array {
  const variable = mat.compressed(mat.array("A", 6, [2500, 1000], mat.element(9, Buffer.alloc(20e6))));
  return mat.file(...new Array<Buffer>(50).fill(variable));
}

function narrowStorage(): Uint8Array {
  const tag = (type: number, length: number) => mat.raw(6, [type, length]);
  const head = Buffer.concat([mat.numbers(6, [6, 0]), mat.numbers(5, [9000, 10000]), mat.text("A"), tag(2, 90e6)]);
  const packed = deflateSync(Buffer.concat([tag(14, head.length + 90e6), head], 8 + head.length + 90e6), { level: 1 });
  return mat.file(tag(15, packed.length), packed);
}

const oversized: Record<string, () => Uint8Array> = {
  "a MAT-file that unpacks to 1 GB": manyVariables,
  "a MAT-file of 90 million small integers": narrowStorage,
  "a gzip file that unpacks to 1 GB": () => Buffer.concat(new Array(100).fill(gzipSync(Buffer.alloc(1e7, "0,")))),
  "a NumPy header that claims 10¹² entries": () => npy("<f8", "1000000, 1000000", Buffer.alloc(8)),
  "a CSV file of 17 million cells": () => Buffer.alloc(39e6, "0,1,2,3\r\n"),
  "a JSON file of 13 million arrays": () => Buffer.alloc(39e6, "[],").fill("[", 0, 2),
  "100,000 open brackets in JSON": () => Buffer.alloc(1e5, "["),
};

export const cases: Case[] = Object.entries(oversized).map(([what, make]) => ({
  name: `Refusing ${what}`,
  memoryLimitMb: 300,
  run() {
    const bytes = make();
    const { result: refused, cpuSeconds } = timed(() => {
      try {
        readData(bytes, "oversized");
        return false;
      } catch (error) {
        return error instanceof InputError && error.code === "file-too-large";
      }
    });
    if (!refused) throw new Error("The file was not refused for its size.");
    return [atMost(`Refusing ${what}, CPU time`, cpuSeconds, 1, "s")];
  },
}));
