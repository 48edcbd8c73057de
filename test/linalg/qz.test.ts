import assert from "node:assert/strict";
import fc from "fast-check";
import { cabs, type Complex, ComplexMatrix, csub, polar } from "../../src/linalg/complex";
import { complexSingularValues } from "../../src/linalg/complex-svd";
import { NumericalError } from "../../src/linalg/errors";
import { Matrix } from "../../src/linalg/matrix";
import { qr } from "../../src/linalg/qr";
import { eigenvaluesNear, generalizedEigenvalues } from "../../src/linalg/qz";
import { Random } from "../../src/linalg/random";
import { assertAtMost } from "../support/assertions";

function assertSameSet(actual: Complex[], expected: Complex[], tolerance: number) {
  assert.equal(actual.length, expected.length);
  for (const z of expected) assertAtMost(Math.min(...actual.map((w) => cabs(csub(z, w)))), tolerance * cabs(z));
}

const reals = (...values: number[]) => values.map((re) => ({ re, im: 0 }));

describe("QZ", () => {
  it("gives n values at which a random complex pencil is singular", () => {
    const property = fc.property(fc.integer({ min: 1, max: 14 }), fc.nat(), (n, seed) => {
      const random = new Random(seed);
      const [A, E] = [0, 1].map(() => new ComplexMatrix(random.normalMatrix(n, n), random.normalMatrix(n, n)));
      const values = generalizedEigenvalues(A, E);
      assert.equal(values.length, n);
      for (const z of values)
        assertAtMost(complexSingularValues(A.sub(E.scale(z)))[n - 1], 1e-14 * (A.norm() + cabs(z) * E.norm()));
    });
    fc.assert(property, { seed: 1, numRuns: 40 });
  });

  it("leaves out infinite eigenvalues, wherever they lie", () => {
    for (let zero = 0; zero < 4; zero++) {
      const A = Matrix.build(4, 4, (i, j) => (i <= j + 1 ? 1 + ((3 * i + 5 * j * j) % 7) : 0));
      const E = Matrix.build(4, 4, (i, j) => (i > j || (i === zero && j === zero) ? 0 : 1 + i + 2 * j));
      const values = generalizedEigenvalues(A, E);
      assert.equal(values.length, 3);
      for (const z of values)
        assertAtMost(
          complexSingularValues(new ComplexMatrix(A).sub(new ComplexMatrix(E).scale(z)))[3],
          1e-12 * (1 + cabs(z)),
        );
    }
  });

  it("finds the regular part of a singular pencil", () => {
    assertSameSet(generalizedEigenvalues(Matrix.diagonal([2, 0, 3]), Matrix.diagonal([1, 0, 2])), reals(2, 1.5), 1e-15);
  });

  it("converges on a cyclic permutation, and at extreme scales", () => {
    const cycle = Matrix.build(6, 6, (i, j) => (i === (j + 1) % 6 ? 1 : 0));
    for (const scale of [1, 1e-200, 1e200]) {
      const roots = [0, 1, 2, 3, 4, 5].map((k) => polar(scale, (Math.PI * k) / 3));
      assertSameSet(generalizedEigenvalues(cycle.scale(scale), Matrix.identity(6)), roots, 1e-13);
    }
  });

  it("agrees with its shortcut, also when every shift is an eigenvalue", () => {
    const [Q, Z] = [1, 2].map((seed) => qr(new Random(seed).normalMatrix(4, 4)).Q);
    const [A, E] = [
      [1, -1, 3, 5],
      [1, 1, 2, 0],
    ].map((diagonal) => Q.mul(Matrix.diagonal(diagonal)).mul(Z));
    for (const shifts of [[0.5], [1, -1]])
      assertSameSet(
        eigenvaluesNear(A, E, shifts).filter((z) => cabs(z) < 1e10),
        reals(1, -1, 1.5),
        1e-12,
      );
  });

  it("takes size 0 and refuses NaN", () => {
    assert.deepEqual(generalizedEigenvalues(Matrix.zeros(0), Matrix.zeros(0)), []);
    assert.throws(() => generalizedEigenvalues(Matrix.diagonal([NaN]), Matrix.identity(1)), NumericalError);
  });
});
