import assert from "node:assert/strict";
import { LyapunovSolver, sylvester } from "../../src/linalg/lyapunov";
import { Matrix } from "../../src/linalg/matrix";
import { Random } from "../../src/linalg/random";
import { assertMatrixClose } from "../support/assertions";
import { assertSmall, badlyScaled, forSizes, throwsCode } from "./matrices";

function assertSolves(A: Matrix, X: Matrix, Q: Matrix, discrete: boolean): void {
  const residual = discrete ? A.mul(X).mult(A).sub(X).add(Q) : A.mul(X).add(X.mult(A)).add(Q);
  assertSmall(residual, X.norm() * (discrete ? 1 + A.norm() ** 2 : A.norm()));
}

describe("Lyapunov equations", () => {
  for (const discrete of [false, true]) {
    const time = discrete ? "discrete" : "continuous";

    it(`solves the ${time} equation and its adjoint from one Schur form`, () => {
      forSizes((random, n) => {
        const A = random.normalMatrix(n, n).scale(0.3);
        const solver = new LyapunovSolver(A, discrete);
        const general = random.normalMatrix(n, n);
        for (const Q of [general, general.symmetric()]) {
          assertSolves(A, solver.solve(Q), Q, discrete);
          assertSolves(A.T, solver.solveAdjoint(Q), Q, discrete);
        }
        const X = solver.solve(general.symmetric());
        assertMatrixClose(X, X.T, 0);
      }, 45);
    });

    it(`keeps every entry of a badly scaled ${time} solution`, () => {
      const A = new Random(1).normalMatrix(6, 6).scale(0.1).shift(-0.5);
      const d = [0, 1, 2, 3, 4, 5].map((i) => 1e4 ** i);
      const Q = Matrix.diagonal(d.map((x) => 1 / x ** 2));
      const X = new LyapunovSolver(badlyScaled(A, 1e4), discrete).solve(Q);
      assertMatrixClose(
        X.scaleRows(d).scaleColumns(d),
        new LyapunovSolver(A, discrete).solve(Matrix.identity(6)),
        1e-12,
      );
    });

    it(`refuses a ${time} oscillator without damping`, () => {
      const rotation = Matrix.build(2, 2, (i, j) => j - i);
      assert.throws(() => new LyapunovSolver(rotation, discrete).solve(Matrix.identity(2)), throwsCode("no-solution"));
    });
  }

  it("solves at extreme scales and for a Jordan block", () => {
    const J = Matrix.build(5, 5, (i, j) => (i === j ? -1 : Number(i === j + 1)));
    const I = Matrix.identity(5);
    for (const A of [J, new Random(1).normalMatrix(5, 5)]) {
      for (const factor of [1, 1e160, 1e-160]) {
        assertSolves(A, new LyapunovSolver(A.scale(factor), false).solve(I).scale(factor), I, false);
      }
    }
  });
});

describe("Sylvester equation", () => {
  it("gives A X + X B + C = 0", () => {
    forSizes((random, n, m) => {
      const [A, B, C] = [random.normalMatrix(n, n), random.normalMatrix(m, m), random.normalMatrix(n, m)];
      const X = sylvester(A, B, C);
      assertSmall(A.mul(X).add(X.mul(B)).add(C), (A.norm() + B.norm()) * X.norm());
    });
  });

  it("refuses a shared eigenvalue", () => {
    const I = Matrix.identity(2);
    assert.throws(() => sylvester(I, Matrix.diagonal([3, -1]), I), throwsCode("no-solution"));
  });
});
