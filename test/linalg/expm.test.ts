import assert from "node:assert/strict";
import { expm } from "../../src/linalg/expm";
import { Matrix } from "../../src/linalg/matrix";
import { symmetricFunction } from "../../src/linalg/symmetric-eigen";
import { assertClose, assertMatrixClose } from "../support/assertions";
import { forSizes, throwsCode } from "./matrices";

describe("matrix exponential", () => {
  it("agrees with the spectral definition at every Padé degree", () => {
    forSizes((random, n, m) => {
      const A = random
        .normalMatrix(n, n)
        .symmetric()
        .scale(2 ** (4 - m));
      assertMatrixClose(expm(A), symmetricFunction(A, Math.exp), 1e-12);
    }, 14);
  });

  it("turns a skew matrix into a rotation", () => {
    const E = expm(Matrix.build(2, 2, (i, j) => 100 * (j - i)));
    assertClose(E.get(0, 0), Math.cos(100), 1e-13);
    assertClose(E.get(0, 1), Math.sin(100), 1e-13);
  });

  it("sums the finite series of a nilpotent matrix", () => {
    const E = expm(Matrix.build(4, 4, (i, j) => (j === i + 1 ? 60 : 0)));
    [1, 60, 1800, 36000].forEach((value, j) => assertClose(E.get(0, j), value, 1e-14));
  });

  it("does not overscale a large coupling", () => {
    const E = expm(Matrix.build(2, 2, (i, j) => (i === j ? 1 - 2 * i : 1e12 * j)));
    assertClose(E.get(0, 0), Math.E, 1e-14);
    assertClose(E.get(0, 1), 1e12 * Math.sinh(1), 1e-14);
  });

  it("underflows quietly and reports overflow", () => {
    assert.equal(expm(Matrix.diagonal([-1e160])).get(0, 0), 0);
    assert.throws(() => expm(Matrix.diagonal([800, 1])), throwsCode("not-finite"));
  });
});
