import assert from "node:assert/strict";
import { cabs } from "../../src/linalg/complex";
import { eigenvalues } from "../../src/linalg/eigen";
import { solve } from "../../src/linalg/lu";
import { Matrix } from "../../src/linalg/matrix";
import { qr } from "../../src/linalg/qr";
import { Random } from "../../src/linalg/random";
import { care, dare } from "../../src/linalg/riccati";
import { assertClose, assertMatrixClose } from "../support/assertions";
import { assertSmall, badlyScaled, forSizes, throwsCode } from "./matrices";

const scalar = (x: number) => Matrix.diagonal([x]);

function randomProblem(random: Random, n: number) {
  const m = 1 + (n >> 1);
  const root = random.normalMatrix(n + m, n + m + 3);
  const weight = root.mult(root);
  const [A, B] = [random.normalMatrix(n, n).scale(0.5), random.normalMatrix(n, m)];
  return { A, B, Q: weight.block(0, 0, n, n), R: weight.block(n, n, m, m), S: weight.block(0, n, n, m) };
}

/** The same plant in random orthogonal coordinates, where rounding blurs its structure. */
function rotated(random: Random, A: Matrix, B: Matrix, Q: Matrix): [Matrix, Matrix, Matrix] {
  const U = qr(random.normalMatrix(A.rows, A.rows)).Q;
  return [U.mul(A).mult(U), U.mul(B), U.mul(Q).mult(U)];
}

describe("Riccati equations", () => {
  it("finds the stabilising solution in continuous time", () => {
    forSizes((random, n) => {
      const { A, B, Q, R, S } = randomProblem(random, n);
      const X = care(A, B, Q, R, S);
      const K = solve(R, B.tmul(X).add(S.T));
      const quadratic = K.tmul(R.mul(K));
      assertSmall(A.tmul(X).add(X.mul(A)).sub(quadratic).add(Q), A.norm() * X.norm() + quadratic.norm());
      assert.ok(eigenvalues(A.sub(B.mul(K))).every((z) => z.re < 0));
    }, 12);
  });

  it("finds the stabilising solution in discrete time", () => {
    forSizes((random, n) => {
      const { A, B, Q, R, S } = randomProblem(random, n);
      const X = dare(A, B, Q, R, S);
      const coupling = B.tmul(X).mul(A).add(S.T);
      const K = solve(R.add(B.tmul(X).mul(B)), coupling);
      assertSmall(A.tmul(X).mul(A).sub(X).sub(coupling.tmul(K)).add(Q), (1 + A.norm() ** 2) * X.norm() + Q.norm());
      assert.ok(eigenvalues(A.sub(B.mul(K))).every((z) => cabs(z) < 1));
    }, 12);
  });

  for (const riccati of [care, dare]) {
    it(`${riccati.name} does not depend on the units of the states, the inputs or the cost`, () => {
      const { A, B, Q, R } = randomProblem(new Random(1), 5);
      const d = [0, 1, 2, 3, 4].map((i) => 1e4 ** i);
      const inverse = d.map((x) => 1 / x);
      const e = [1e-7, 1, 1e9];
      for (const cost of [1e-30, 1, 1e30]) {
        const [q, r] = [Q.scaleRows(d).scaleColumns(d).scale(cost), R.scaleRows(e).scaleColumns(e).scale(cost)];
        const X = riccati(badlyScaled(A, 1e4), B.scaleRows(inverse).scaleColumns(e), q, r);
        assertMatrixClose(X.scaleRows(inverse).scaleColumns(inverse), riccati(A, B, Q, R).scale(cost), 1e-11);
      }
    });

    it(`${riccati.name} gives zero for a stable plant with no state cost, and takes a plant with no input`, () => {
      const [A, B, Q] = rotated(new Random(1), Matrix.diagonal([-0.5, -0.2]), Matrix.column([1, 1]), Matrix.zeros(2));
      assert.equal(riccati(A, B, Q, scalar(1)).maxAbs(), 0);
      const X = riccati(scalar(-0.5), Matrix.zeros(1, 0), scalar(3), Matrix.zeros(0));
      assertClose(X.get(0, 0), riccati === care ? 3 : 4, 1e-14);
    });

    it(`${riccati.name} refuses an unstable mode that no input moves`, () => {
      for (let seed = 0; seed < 40; seed++) {
        const plant = rotated(
          new Random(seed),
          Matrix.diagonal([2, -0.5, 3]),
          Matrix.column([0, 1, 1]),
          Matrix.identity(3),
        );
        assert.throws(() => riccati(...plant, scalar(1)), throwsCode("no-solution"));
      }
    });

    it(`${riccati.name} refuses modes on the boundary that the cost does not see`, () => {
      const integrator = scalar(riccati === care ? 0 : 1);
      const oscillator = Matrix.build(2, 2, (i, j) => j - i);
      const chain = Matrix.build(2, 2, (i, j) => Number(j > i)).shift(integrator.get(0, 0));
      for (const mode of [integrator, oscillator, chain, ...(riccati === dare ? [scalar(-1)] : [])]) {
        const A = Matrix.blockDiagonal(mode, scalar(-0.5));
        const Q = Matrix.blockDiagonal(mode.scale(0), scalar(1));
        for (let seed = 0; seed < 40; seed++) {
          const plant = rotated(new Random(seed), A, new Random(seed, 1).normalMatrix(A.rows, 1), Q);
          assert.throws(() => riccati(...plant, scalar(1)), throwsCode("no-solution"));
        }
      }
    });
  }

  it("takes a negative R, down to the H∞ norm and no further", () => {
    // 1 / (s + 1) has the norm 1.
    const atLevel = (gamma: number) => care(scalar(-1), scalar(1), scalar(1), scalar(-(gamma ** 2))).get(0, 0);
    assertClose(atLevel(2), 4 - Math.sqrt(12), 1e-14);
    assertClose(atLevel(1 + 1e-10), 1, 1e-4);
    assert.throws(() => atLevel(1 - 1e-10), throwsCode("no-solution"));
  });

  it("takes a singular A and a singular R in discrete time", () => {
    const delay = Matrix.build(3, 3, (i, j) => Number(j === i + 1));
    assertMatrixClose(
      dare(delay, Matrix.column([0, 0, 1]), Matrix.identity(3), scalar(0)),
      Matrix.diagonal([1, 2, 3]),
      1e-14,
    );
  });

  it("is accurate for cheap and for dear control of a double integrator", () => {
    const A = Matrix.build(2, 2, (i, j) => Number(j > i));
    for (const r of [1e-20, 1e-8, 1, 1e8, 1e20]) {
      const X = care(A, Matrix.column([0, 1]), Matrix.diagonal([1, 0]), scalar(r));
      [Math.SQRT2 * r ** 0.25, r ** 0.5, r ** 0.5, Math.SQRT2 * r ** 0.75].forEach((x, k) =>
        assertClose(X.data[k], x, 1e-13),
      );
    }
  });
});
