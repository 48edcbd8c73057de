import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { parsePastedMatrix } from "../../src/formats/paste";
import { assertClose } from "../support/assertions";
import { describeShared, sharedPath } from "../support/shared";

function rowsOf(text: string): number[][] {
  const lines = parsePastedMatrix(text)!.literal.slice(1, -1).trim().split("\n");
  return lines.map((line) => line.trim().split(/\s+/).map(Number));
}

describe("pasted matrices", () => {
  it("become an aligned literal, with the name that was printed", () => {
    assert.deepEqual(parsePastedMatrix("K =\r\n\r\n    0.5000  −12.0000\r\n         0    1.0000\r\n"), {
      literal: "[\n  0.5  -12\n    0    1\n]",
      name: "K",
      warning: undefined,
    });
  });

  it("apply a common factor without a rounding error, and warn of lost entries", () => {
    const text = "   1.0e+03 *\n\n    1.2505    0.0000\n    0.0481         0";
    assert.deepEqual(rowsOf(text), [
      [1250.5, 0],
      [48.1, 0],
    ]);
    assert.match(parsePastedMatrix(text)!.warning!, /multiple of 0.1, and 1 small entry became 0/);
  });

  it("leave other text alone", () => {
    const others = [
      "",
      "3",
      "1 -2",
      "A = [1 2; 3 4]",
      "[1 2; 3 4]",
      "[[0, 1], [2, 3]]",
      "1 2\n3",
      "x\ty",
      "plant p {\n}",
      "1,234\t5",
      "[[1. ... 2.]\n [3. ... 4.]]",
    ];
    for (const text of others) assert.equal(parsePastedMatrix(text), undefined, text);
  });

  it("never throw", () => {
    const piece = fc.constantFrom(
      "A =",
      "\n",
      "\t",
      " ",
      "1",
      "-0.50",
      ",",
      "[",
      "]",
      "array(",
      ")",
      "Column 1",
      "1.0e+03 *",
      "0×2 Matrix:",
      ">>",
    );
    const property = fc.property(fc.array(piece, { maxLength: 12 }), (pieces) => {
      assert.match(parsePastedMatrix(pieces.join(""))?.literal ?? "[1]", /^\[[-\d.e\s]+\]$/);
    });
    fc.assert(property, { seed: 5, numRuns: 3000 });
  });
});

describeShared("the ten printed forms", () => {
  const A = [
    [0, 1, 0, 0],
    [-1250.5, -0.75, 312.25, 2.5e-7],
    [0, 0, 0, 1],
    [48.125, -3.2e-5, -96.0625, -1 / 3],
  ];
  const forms: [relative: number, absolute: number, warning?: RegExp][] = [
    [0, 0.06, /2 small entries became 0/],
    [0, 1e-12],
    [5e-5, 0, /5 significant digits/],
    [1e-15, 0],
    [5e-9, 0],
    [5e-9, 0],
    [5e-6, 0, /6 significant digits/],
    [0, 0],
    [5e-9, 0],
    [5e-9, 0],
  ];
  const sections = readFileSync(sharedPath("inputs/pasted.txt"), "utf8").split(/^=== (.*) ===\n/m);
  forms.forEach(([relative, absolute, warning], k) => {
    it(sections[2 * k + 1], () => {
      const text = sections[2 * k + 2];
      const rows = rowsOf(text);
      assert.deepEqual(
        rows.map((row) => row.length),
        [4, 4, 4, 4],
      );
      A.forEach((row, i) => row.forEach((entry, j) => assertClose(rows[i][j], entry, relative, absolute)));
      assert.match(parsePastedMatrix(text)!.warning ?? "", warning ?? /^$/);
    });
  });
});
