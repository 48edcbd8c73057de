import assert from "node:assert/strict";
import { congruence } from "../../src/linalg/congruence";
import { Matrix } from "../../src/linalg/matrix";
import { Random } from "../../src/linalg/random";
import { assertClose, assertMatrixClose } from "../support/assertions";
import { forSizes, throwsCode } from "./matrices";

function assertProducts(random: Random, rows: number, inner: number, cols: number): void {
  const [A, B] = [random.normalMatrix(rows, inner), random.normalMatrix(inner, cols)];
  const expected = Matrix.build(rows, cols, (i, j) => {
    let sum = 0;
    for (let k = 0; k < inner; k++) sum += A.get(i, k) * B.get(k, j);
    return sum;
  });
  for (const C of [A.mul(B), A.T.tmul(B), A.mult(B.T)]) assertMatrixClose(C, expected, 0, 1e-15 * A.norm() * B.norm());
}

describe("Matrix", () => {
  it("multiplies in all three forms, at every size of tile and panel", () => {
    forSizes((random, n, m) => assertProducts(random, n, Math.floor(12 * random.uniform()), m));
    assertProducts(new Random(1), 101, 515, 7);
  });

  it("forms an exactly symmetric congruence", () => {
    forSizes((random, n, m) => {
      const [G, X] = [random.normalMatrix(n, m), random.normalMatrix(m, m).symmetric()];
      for (const C of [congruence(G, X), congruence(G.T, X, { transposed: true })]) {
        assertMatrixClose(C, G.mul(X).mult(G), 1e-13);
        assertMatrixClose(C, C.T, 0);
      }
    }, 60);
  });

  it("keeps a NaN in its own row of a product", () => {
    const A = new Random(1).normalMatrix(9, 9);
    A.set(8, 3, NaN);
    const C = A.mul(Matrix.build(9, 7, () => 1));
    C.data.forEach((value, k) => assert.equal(Number.isNaN(value), k % 9 === 8));
  });

  it("gives every matrix its own zeroed entries", () => {
    const matrices = Array.from({ length: 300 }, (_, k) => Matrix.zeros(k % 40, 5));
    matrices.forEach((M, k) => {
      assert.equal(M.maxAbs(), 0);
      M.data.fill(k);
    });
    matrices.forEach((M, k) => assert.ok(M.data.every((value) => value === k)));
  });

  it("cuts and joins blocks", () => {
    forSizes((random, n, m) => {
      const A = random.normalMatrix(n + 2, m + 3);
      const parts = [
        [A.block(0, 0, n, m), A.block(0, m, n, 3)],
        [A.block(n, 0, 2, m), A.block(n, m, 2, 3)],
      ];
      assertMatrixClose(Matrix.blocks(parts), A, 0);
    });
  });

  it("takes norms without overflow or underflow", () => {
    for (const size of [1e-200, 1, 1e200]) assertClose(Matrix.column([3 * size, -4 * size]).norm(), 5 * size, 1e-15);
  });

  it("refuses a product beyond the memory limit before it starts", () => {
    const column = Matrix.zeros(100_000, 1);
    assert.throws(() => column.mult(column), throwsCode("too-large"));
  });
});
