import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { codesOf } from "../support/sof";

describe("the snippets", () => {
  const snippets: Record<string, { prefix: string; body: string[] }> = JSON.parse(
    readFileSync("syntaxes/snippets.json", "utf8"),
  );
  const texts = new Map(
    Object.values(snippets).map(({ prefix, body }) => [prefix, body.join("\n").replace(/\$\{\d+:([^}]*)\}/g, "$1")]),
  );
  for (const [prefix, text] of texts) {
    it(`${prefix} is sound as it is inserted`, () => {
      const source = prefix.startsWith("plant") ? text : `${texts.get("plant-performance")}\n${text}`;
      assert.deepEqual(codesOf(source), prefix === "load" ? ["file-not-found"] : []);
    });
  }
});
