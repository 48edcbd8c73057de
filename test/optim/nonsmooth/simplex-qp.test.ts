import assert from "node:assert/strict";
import fc from "fast-check";
import { Matrix } from "../../../src/linalg/matrix";
import { Random } from "../../../src/linalg/random";
import { shortestInHull, simplexQp } from "../../../src/optim/nonsmooth/simplex-qp";
import { assertAtMost, assertClose, assertMatrixClose } from "../../support/assertions";

describe("QP over simplices", () => {
  it("meets the optimality conditions, however singular Q is", () => {
    const sizes = fc.array(fc.integer({ min: 1, max: 8 }), { minLength: 1, maxLength: 4 });
    fc.assert(
      fc.property(fc.nat(), fc.integer({ min: 1, max: 9 }), sizes, (seed, rank, groups) => {
        const random = new Random(seed);
        const count = groups.reduce((a, b) => a + b);
        const G = random.normalMatrix(rank, count);
        const [Q, c] = [G.tmul(G), random.normalMatrix(count, 1)];
        const simplices = groups.map((size) => ({ size, total: 3 * random.uniform() }));
        const lambda = simplexQp(Q, c, simplices);
        const slope = Q.mul(lambda).sub(c);
        let first = 0;
        for (const { size, total } of simplices) {
          const [weights, slopes] = [lambda.block(first, 0, size, 1), slope.block(first, 0, size, 1)];
          assert.ok(Math.min(...weights.data) >= 0);
          assertClose(
            weights.data.reduce((a, b) => a + b),
            total,
            1e-12,
          );
          assertAtMost(weights.dot(slopes) - total * Math.min(...slopes.data), 1e-9);
          first += size;
        }
      }),
      { seed: 1, numRuns: 300 },
    );
  });

  it("finds the shortest vector in a hull with repeated points", () => {
    assertMatrixClose(
      shortestInHull(
        Matrix.fromRows([
          [1, 1, -3, 5],
          [2, 2, 2, 7],
        ]),
      ),
      [[0], [2]],
      1e-12,
    );
    assertAtMost(
      shortestInHull(
        Matrix.fromRows([
          [1, -1, 0, 1],
          [1, 1, -2, 1],
        ]),
      ).norm(),
      1e-12,
    );
  });
});
