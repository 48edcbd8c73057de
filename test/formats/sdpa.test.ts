import assert from "node:assert/strict";
import fc from "fast-check";
import { readData } from "../../src/formats/read";
import { readSdpa, writeSdpa } from "../../src/formats/sdpa";
import { InputError } from "../../src/linalg/errors";
import { Random } from "../../src/linalg/random";
import { plantedProblem } from "../optim/sdp/support";
import { assertMatrixClose } from "../support/assertions";

const CLEAN = "2\n2\n2 -2\n10 20\n0 1 1 1 1\n0 2 2 2 -4\n1 1 1 2 3\n2 1 2 2 5\n2 2 1 1 6\n";

describe("SDPA files", () => {
  it("reads blocks with the sign of F0 turned, and splits diagonal ones", () => {
    const { c, blocks } = readSdpa(CLEAN);
    assert.deepEqual(
      blocks.map((block) => block.at(c).toRows()),
      [
        [
          [-1, 30],
          [30, 100],
        ],
        [[120]],
        [[4]],
      ],
    );
  });

  it("reads the format as other programs write it", () => {
    const variants = [
      `"a title"\n* a comment\n${CLEAN}`,
      CLEAN.replace("2\n2\n2 -2\n10 20", "2 = mDIM\n2=nBLOCK\n(2, -2) = bLOCKsTRUCT\n{+1.0D+01,\n2e1}"),
      CLEAN.replace("1 1 1 2 3", "1\t1\t2\t1\t3.0   * lower triangle\n\n1 1 1 2 3").trimEnd(),
      `\ufeff${CLEAN.replaceAll("\n", "\r\n")}`,
    ];
    for (const text of variants) {
      const data = readData(new TextEncoder().encode(text), "a.dat-s");
      assert.equal(data.kind === "sdp" && writeSdpa(data.problem), writeSdpa(readSdpa(CLEAN)));
    }
  });

  for (const [text, message] of [
    ["", /ends before the number of variables/],
    ["2\n2\n2", /Line 3.*ends before the list of block sizes/],
    ["0\n1\n1\n", /Line 1.*number of variables is 0/],
    [CLEAN.replace("2 -2", "2 0"), /Line 3.*block size is 0/],
    [CLEAN.replace("10 20", "10"), /Line 5.*objective vector/],
    [CLEAN.replace("10 20", "10 20 30"), /Line 4.*should be 2 numbers/],
    [CLEAN.replace("1 2 3", "1 2 three"), /Line 7.*"three"/],
    [CLEAN.replace("1 2 3", "1 2 NaN"), /Line 7.*finite/],
    [CLEAN.replace("1 2 3", "1 2"), /Line 7.*5 numbers/],
    [`${CLEAN}3 1 1 1 1`, /Line 10.*matrix number is 3/],
    [`${CLEAN}1 3 1 1 1`, /Line 10.*block number is 3/],
    [`${CLEAN}1 1 1.5 1 1`, /Line 10.*row is 1.5/],
    [`${CLEAN}1 2 1 2 1`, /Line 10.*diagonal/],
    [`${CLEAN}1 1 2 1 4`, /Line 10.*already has the value 3/],
    ["1\n1\n100000\n1\n", /too large.*100000/],
    ["1\n1\n-1000000000\n1\n", /limit/],
  ] as const) {
    it(`refuses a file with ${message}`, () => assert.throws(() => readSdpa(text), message));
  }

  it("reads back what it writes, exactly", () => {
    fc.assert(
      fc.property(fc.nat(), fc.array(fc.integer({ min: 1, max: 4 }), { minLength: 1, maxLength: 4 }), (seed, sizes) => {
        const { problem } = plantedProblem(new Random(seed), 3, sizes.sort().reverse());
        const { c, blocks } = readSdpa(writeSdpa(problem, ["a\ncomment"]));
        assertMatrixClose(c, problem.c, 0);
        blocks.forEach((block, b) => assertMatrixClose(block.at(c), problem.blocks[b].at(c), 0));
      }),
      { seed: 1, numRuns: 30 },
    );
  });

  it("gives only input errors for damaged files", () => {
    fc.assert(
      fc.property(
        fc.nat(CLEAN.length),
        fc.nat(4),
        fc.string({ unit: fc.constantFrom(..."0123456789 -.e\n*="), maxLength: 4 }),
        (at, cut, text) => {
          try {
            readSdpa(CLEAN.slice(0, at) + text + CLEAN.slice(at + cut));
          } catch (error) {
            assert.ok(error instanceof InputError);
          }
        },
      ),
      { seed: 1, numRuns: 500 },
    );
  });
});
