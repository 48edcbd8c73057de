import assert from "node:assert/strict";
import { ComplexMatrix } from "../../src/linalg/complex";
import { Matrix } from "../../src/linalg/matrix";
import { Random } from "../../src/linalg/random";
import { ShiftedSolver } from "../../src/linalg/shifted-solver";
import { assertAtMost } from "../support/assertions";
import { assertSmall, badlyScaled, forSizes, throwsCode } from "./matrices";

describe("shifted systems", () => {
  it("solves with z I − A and its adjoint, and gives C (z I − A)⁻¹ B", () => {
    forSizes((random, n, m) => {
      const [A, B, C] = [random.normalMatrix(n, n), random.normalMatrix(n, m % 5), random.normalMatrix(2, n)];
      const z = { re: random.normal(), im: random.normal() };
      const M = new ComplexMatrix(A.scale(-1).shift(z.re), Matrix.identity(n).scale(z.im));
      const rhs = new ComplexMatrix(B, random.normalMatrix(n, B.cols));
      const solver = new ShiftedSolver(A, B, C);
      const [X, Y, Z] = [solver.solve(z, rhs), solver.solveAdjoint(z, rhs), solver.solve(z, B)];
      assertSmall(M.mul(X).add(rhs, -1), M.norm() * X.norm());
      assertSmall(M.H.mul(Y).add(rhs, -1), M.norm() * Y.norm());
      assertAtMost(solver.transfer(z).add(new ComplexMatrix(C).mul(Z), -1).norm(), 1e-12 * C.norm() * Z.norm());
    });
  });

  it("does not depend on the scaling of the states", () => {
    const random = new Random(1);
    const [A, B, C] = [random.normalMatrix(7, 7), random.normalMatrix(7, 2), random.normalMatrix(2, 7)];
    const scaled = new ShiftedSolver(
      badlyScaled(A, 1e5),
      B.map((x, i) => x / 1e5 ** i),
      C.map((x, _, j) => x * 1e5 ** j),
    );
    const z = { re: 0, im: 2 };
    assertAtMost(
      scaled
        .transfer(z)
        .add(new ShiftedSolver(A, B, C).transfer(z), -1)
        .norm(),
      1e-12,
    );
  });

  it("refuses a pole", () => {
    const I = Matrix.identity(2);
    assert.throws(() => new ShiftedSolver(I, I, I).transfer({ re: 1, im: 0 }), throwsCode("singular-matrix"));
  });
});
