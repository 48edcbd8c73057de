import assert from "node:assert/strict";
import fc from "fast-check";
import { Matrix } from "../../../src/linalg/matrix";
import { Random } from "../../../src/linalg/random";
import { irreducibleBlocks } from "../../../src/linalg/sparse/components";
import { SparseMatrix } from "../../../src/linalg/sparse/matrix";

describe("irreducible blocks", () => {
  it("puts two indices together exactly when each reaches the other", () => {
    const property = fc.property(fc.integer({ min: 1, max: 14 }), fc.nat(), (n, seed) => {
      const random = new Random(seed);
      const A = Matrix.build(n, n, () => Number(random.uniform() < 1.5 / n));
      let reach = A.shift(1);
      for (let k = 0; k < 4; k++) reach = reach.mul(reach).map(Math.sign);
      const blocks = irreducibleBlocks(SparseMatrix.fromDense(A));
      const blockOf = (i: number) => blocks.findIndex((block) => block.includes(i));
      assert.equal(blocks.flat().length, n);
      assert.deepEqual(
        reach.map((_, i, j) => Number(blockOf(i) === blockOf(j))).toRows(),
        reach.map((r, i, j) => r * reach.get(j, i)).toRows(),
      );
    });
    fc.assert(property, { seed: 1, numRuns: 100 });
  });

  it("follows a cycle far longer than the call stack", () => {
    const k = Array.from({ length: 100_000 }, (_, i) => i);
    assert.equal(
      irreducibleBlocks(
        SparseMatrix.fromTriplets(
          k.length,
          k.length,
          k,
          [...k.slice(1), 0],
          k.map(() => 1),
        ),
      ).length,
      1,
    );
  });
});
