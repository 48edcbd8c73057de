import assert from "node:assert/strict";
import { cholesky } from "../../src/linalg/cholesky";
import { inverse, lu, solve } from "../../src/linalg/lu";
import { Matrix } from "../../src/linalg/matrix";
import { leastSquares, qr } from "../../src/linalg/qr";
import { Random } from "../../src/linalg/random";
import { pinv } from "../../src/linalg/svd";
import { solveTriangular } from "../../src/linalg/triangular";
import { assertAtMost, assertClose, assertMatrixClose } from "../support/assertions";
import { assertOrthonormal, assertSmall, assertUpper, forMatrices, forSizes, throwsCode } from "./matrices";

describe("LU", () => {
  it("solves with A and with A'", () => {
    forSizes((random, n, m) => {
      const [A, B] = [random.normalMatrix(n, n), random.normalMatrix(n, m)];
      const [X, Y] = [lu(A).solve(B), lu(A).solveTransposed(B)];
      assertSmall(A.mul(X).sub(B), A.norm() * X.norm());
      assertSmall(A.tmul(Y).sub(B), A.norm() * Y.norm());
      assertMatrixClose(solve(A, B), X, 0);
    }, 70);
  });

  it("inverts at extreme scales", () => {
    const A = new Random(1).normalMatrix(20, 20);
    for (const factor of [1e160, 1e-160]) assertMatrixClose(inverse(A.scale(factor)).scale(factor), inverse(A), 1e-12);
  });

  it("gives the determinant with its sign", () => {
    const A = Matrix.fromRows([
      [0, 2, 0],
      [3, 1, 0],
      [1, 1, 4],
    ]);
    assertClose(lu(A).determinant(), -24, 1e-15);
    assert.equal(lu(Matrix.zeros(0)).determinant(), 1);
  });

  it("estimates the condition number", () => {
    forSizes((random, n) => {
      const A = random.normalMatrix(n + 1, n + 1);
      const ratio = lu(A).rcond() * A.norm1() * inverse(A).norm1();
      assert.ok(ratio > 0.999 && ratio < 10, `${ratio}`);
    });
  });

  it("reports a singular matrix", () => {
    const factors = lu(Matrix.build(3, 3, (i) => i));
    assert.deepEqual([factors.singular, factors.rcond(), factors.determinant()], [true, 0, 0]);
    assert.throws(() => factors.solve(Matrix.identity(3)), throwsCode("singular-matrix"));
    assert.throws(() => inverse(Matrix.zeros(2)), throwsCode("singular-matrix"));
  });
});

describe("Cholesky", () => {
  it("factors and solves", () => {
    forSizes((random, n, m) => {
      const [G, B] = [random.normalMatrix(n, n + 1), random.normalMatrix(n, m)];
      const A = G.mult(G);
      const factors = cholesky(A)!;
      assertUpper(factors.L.T);
      assertSmall(factors.L.mult(factors.L).sub(A), A.norm());
      assertSmall(A.mul(factors.solve(B)).sub(B), A.norm() * factors.solve(B).norm());
    }, 70);
  });

  it("declines what is not positive definite", () => {
    assert.equal(cholesky(Matrix.diagonal([1, -1e-30])), undefined);
    assert.equal(cholesky(Matrix.build(2, 2, () => 1)), undefined);
  });
});

describe("triangular systems", () => {
  it("reads one triangle only, plain or transposed", () => {
    forSizes((random, n, m) => {
      const [full, B] = [random.normalMatrix(n, n).shift(5), random.normalMatrix(n, m)];
      for (const lower of [false, true]) {
        const T = full.map((x, i, j) => (i === j || i > j === lower ? x : 0));
        for (const transposed of [false, true]) {
          const X = solveTriangular(full, B, { lower, transposed });
          assertSmall((transposed ? T.T : T).mul(X).sub(B), T.norm() * X.norm());
        }
      }
    }, 40);
  });
});

describe("QR", () => {
  for (const options of [{}, { full: true }, { pivot: true }]) {
    it(`factors with ${JSON.stringify(options)}`, () => {
      forMatrices("any", (A) => {
        const { Q, R, permutation } = qr(A, options);
        assert.equal(Q.cols, options.full ? A.rows : Math.min(A.rows, A.cols));
        assertOrthonormal(Q);
        assertUpper(R);
        assertSmall(Q.mul(R).sub(A.select(undefined, permutation)), A.norm());
        for (let k = 1; options.pivot && k < R.rows; k++) {
          assertAtMost(Math.abs(R.get(k, k)), (1 + 1e-6) * Math.abs(R.get(k - 1, k - 1)));
        }
      });
    });
  }

  it("gives the least-squares solution of least norm at any shape and rank", () => {
    forSizes((random, n, m) => {
      const B = random.normalMatrix(n, 2);
      for (const A of [random.normalMatrix(n, m), random.normalMatrix(n, 3).mul(random.normalMatrix(3, m))]) {
        assertMatrixClose(leastSquares(A, B), pinv(A).mul(B), 1e-9);
      }
    });
  });
});
