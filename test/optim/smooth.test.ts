import assert from "node:assert/strict";
import { solve } from "../../src/linalg/lu";
import { Matrix } from "../../src/linalg/matrix";
import { Random } from "../../src/linalg/random";
import { backtrack } from "../../src/optim/smooth/line-search";
import { findRoot, maximizeScalar } from "../../src/optim/smooth/scalar";
import { steihaug } from "../../src/optim/smooth/steihaug";
import { assertAtMost, assertClose, assertMatrixClose } from "../support/assertions";

describe("smooth building blocks", () => {
  it("maximise a peak of any width", () => {
    for (const width of [1, 1e-4, 1e-9]) {
      assertClose(maximizeScalar((x) => 1 / Math.hypot(x - 3, width), 1, 10, 3 + 2 * width).value, 1 / width, 1e-9);
    }
    assert.equal(maximizeScalar((x) => -x, 1, 2, 1).x, 1);
  });

  it("find a root of a very flat function", () => {
    assertClose(
      findRoot((x) => x ** 11 - 1e-11, 0, 5),
      0.1,
      1e-14,
    );
  });

  it("backtrack to the first accepted step, or give up", () => {
    assert.equal(backtrack((t) => (t < 0.2 ? t : undefined))?.step, 0.125);
    assert.equal(
      backtrack(() => undefined),
      undefined,
    );
  });

  it("give Newton's step inside the radius, and predict the model's decrease on it", () => {
    const random = new Random(1);
    const [M, gradient] = [random.normalMatrix(6, 6), random.normalMatrix(6, 1)];
    const options = { tolerance: 1e-13, maxSteps: 30 };
    const H = M.mult(M).shift(1);
    assertMatrixClose(
      steihaug({ gradient, hessian: (D) => H.mul(D) }, { ...options, radius: 1e3 }).step,
      solve(H, gradient).scale(-1),
      1e-10,
    );
    for (const curvature of [H, M.symmetric(), Matrix.zeros(6)]) {
      const { step, predicted } = steihaug({ gradient, hessian: (D) => curvature.mul(D) }, { ...options, radius: 0.1 });
      assertClose(step.norm(), 0.1, 1e-12);
      assertClose(predicted, -gradient.dot(step) - step.dot(curvature.mul(step)) / 2, 1e-12);
    }
    assertAtMost(
      steihaug(
        { gradient, hessian: (D) => D },
        { ...options, radius: 9, admissible: (D) => D.norm() < 0.01 },
      ).step.norm(),
      0.01,
    );
  });
});
