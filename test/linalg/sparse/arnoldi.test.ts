import assert from "node:assert/strict";
import { ComplexMatrix } from "../../../src/linalg/complex";
import { complexEigenvalues } from "../../../src/linalg/complex-eigen";
import { Matrix } from "../../../src/linalg/matrix";
import { Random } from "../../../src/linalg/random";
import { arnoldi, complexified } from "../../../src/linalg/sparse/arnoldi";
import { assertAtMost, assertClose } from "../../support/assertions";
import { stencil } from "../../support/large";

describe("arnoldi", () => {
  for (const kind of ["real", "complex"]) {
    it(`finds the rightmost eigenpairs of a ${kind} matrix through restarts`, () => {
      const random = new Random(3);
      const A = new ComplexMatrix(
        random.normalMatrix(90, 90),
        random.normalMatrix(90, 90).scale(kind === "real" ? 0 : 1),
      );
      const exact = complexEigenvalues(A).sort((a, b) => b.re - a.re);
      const pairs = arnoldi((x) => A.mul(x), 90, { count: 3, score: (z) => z.re, basisSize: 24 });
      pairs.slice(0, 3).forEach(({ value, converged, vector }, k) => {
        assert.ok(converged);
        assertClose(value.re, exact[k].re, 1e-9);
        assertAtMost(A.mul(vector()).add(vector().scale(value), -1).norm(), 1e-9);
      });
    });
  }

  it("goes on past an invariant subspace, and takes the smallest sizes", () => {
    const start = new ComplexMatrix(Matrix.column([1, 0, 0]));
    const pairs = arnoldi(
      complexified((x) => Matrix.diagonal([1, 2, 3]).mul(x)),
      3,
      { count: 3, start },
    );
    pairs.forEach(({ value }, k) => assertClose(value.re, 3 - k, 1e-13));
    assertClose(
      arnoldi(
        complexified((x) => x.scale(2)),
        1,
      )[0].value.re,
      2,
      1e-15,
    );
    assert.deepEqual(
      arnoldi((x) => x, 0),
      [],
    );
  });

  it("says so when it has not converged", () => {
    const T = stencil(500);
    assert.ok(
      !arnoldi(
        complexified((x) => T.mul(x)),
        500,
        { maxRestarts: 1 },
      )[0].converged,
    );
  });
});
