import assert from "node:assert/strict";
import fc from "fast-check";
import { Matrix } from "../../../src/linalg/matrix";
import { Random } from "../../../src/linalg/random";
import { SparseMatrix } from "../../../src/linalg/sparse/matrix";
import { assertMatrixClose } from "../../support/assertions";

function assertSame(S: SparseMatrix, M: Matrix) {
  assertMatrixClose(S.toDense(), M, 1e-14);
  assert.equal(S.nnz, M.data.filter((value) => value !== 0).length);
  for (let j = 0; j < S.cols; j++)
    for (let k = S.columnStart[j] + 1; k < S.columnStart[j + 1]; k++) assert.ok(S.rowIndex[k - 1] < S.rowIndex[k]);
}

describe("SparseMatrix", () => {
  it("computes as a dense matrix does, with sorted rows and no stored zeros", () => {
    const size = fc.integer({ min: 0, max: 6 });
    const property = fc.property(size, size, size, fc.nat(), (m, n, p, seed) => {
      const random = new Random(seed);
      const draw = (rows: number, cols: number) => random.normalMatrix(rows, cols).map((x) => Math.trunc(x) + 0);
      const [A, B, C] = [draw(m, n), draw(m, n), draw(n, p)];
      const [a, b, c] = [A, B, C].map(SparseMatrix.fromDense);
      assertSame(a.T, A.T);
      assertSame(a.sub(b), A.sub(B));
      assertSame(a.scale(3), A.scale(3));
      assertSame(a.mulSparse(c), A.mul(C));
      assertSame(SparseMatrix.blockDiagonal(a, c), Matrix.blockDiagonal(A, C));
      assertSame(
        a.kron(c),
        Matrix.build(m * n, n * p, (i, j) => A.get(Math.floor(i / n), Math.floor(j / p)) * C.get(i % n, j % p)),
      );
      assertMatrixClose(a.mul(C), A.mul(C), 1e-14);
      assertMatrixClose(a.tmul(B), A.tmul(B), 1e-14);
      if (m > 0 && n > 0) assertSame(a.select([m - 1, 0, 0], [n - 1, 0]), A.select([m - 1, 0, 0], [n - 1, 0]));
    });
    fc.assert(property, { seed: 1 });
  });

  it("sums repeated triplets", () => {
    const S = SparseMatrix.fromTriplets(2, 2, [1, 0, 1, 0, 0], [1, 0, 1, 1, 1], [2, 5, 3, 1, -1]);
    assertSame(S, Matrix.diagonal([5, 5]));
  });

  it("refuses a product beyond the memory limit", () => {
    assert.throws(() => SparseMatrix.identity(1e5).kron(SparseMatrix.identity(1e5)), { code: "too-large" });
  });
});
