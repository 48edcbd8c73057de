import assert from "node:assert/strict";
import { commonLyapunovGain } from "../../../src/control/norms/common-lyapunov";
import { Matrix } from "../../../src/linalg/matrix";
import { Random } from "../../../src/linalg/random";
import { symmetricEigenvalues } from "../../../src/linalg/symmetric-eigen";
import { silentMonitor } from "../../../src/optim/monitor";
import { assertAtMost, assertClose } from "../../support/assertions";
import { codesOf, valueOf } from "../../support/sof";

const spring = (k: number, damping = 0.4) => `ss([0 1; -${k} -${damping}], [0; 1], [1 0], 0)`;
const bound = (...models: string[]) => valueOf(`common_lyapunov_gain(models(${models.join(", ")}))`);

describe("common_lyapunov_gain", () => {
  it("is the norm for one model, and exceeds each norm for a range", () => {
    assertClose(valueOf(`common_lyapunov_gain(${spring(1)})`) ** 2, 6.5104167, 1e-6);
    assertClose(bound(spring(0.9), spring(1.1)) ** 2, 11.73484, 1e-6);
    assertClose(valueOf(`common_lyapunov_gain(models(${spring(0.9)}, ${spring(1.1)})).lower`) ** 2, 7.2674419, 1e-6);
  });

  it("does not depend on the units of states, time and gain", () => {
    const scaled = (k: number) => `ss(1e3 * [0 1e-4; -${k}e4 -0.4], [0; 1e7], [1e-5 0], 0)`;
    assertClose((bound(scaled(0.9), scaled(1.1)) / 1e-5) ** 2, 11.73484, 1e-6);
  });

  it("is infinite if a model is unstable, or if switching can destabilise", () => {
    assert.equal(bound(spring(1), spring(1, 0)), "inf");
    assert.equal(bound(spring(0.2, 0.1), spring(5, 0.1)), "inf");
  });

  it("refuses models with different states", () => {
    assert.deepEqual(codesOf(`analyze a { g = common_lyapunov_gain(models(${spring(1)}, ss(-1, 1, 1, 0))) }`), [
      "size-mismatch",
    ]);
  });

  for (const Ts of [0, 0.1]) {
    it(`returns a P that proves the bound, with Ts = ${Ts}`, () => {
      const random = new Random(3);
      const [A, B, C, D] = [
        [4, 4],
        [4, 2],
        [3, 4],
        [3, 2],
      ].map(([rows, cols]) => random.normalMatrix(rows, cols));
      const models = [0, 1, 2].map(() => ({
        A: A.add(random.normalMatrix(4, 4), 0.2)
          .scale(0.2)
          .shift(Ts ? 0 : -1),
        B: B.scale(30),
        C,
        D,
        Ts,
      }));
      const { upper, lower, P, status } = commonLyapunovGain(models, {}, silentMonitor);
      assert.equal(status, "converged");
      assert.ok(lower <= upper && upper < 1.5 * lower && symmetricEigenvalues(P!)[0] > 0);
      for (const model of models) {
        const [AB, CD, I0] = [
          Matrix.hcat(model.A, model.B),
          Matrix.hcat(C, D),
          Matrix.hcat(Matrix.identity(4), Matrix.zeros(4, 2)),
        ];
        const storage = Ts ? AB.tmul(P!.mul(AB)).sub(I0.tmul(P!.mul(I0))) : I0.tmul(P!.mul(AB)).symmetric().scale(2);
        const inequality = storage.add(CD.tmul(CD)).sub(Matrix.diagonal([0, 0, 0, 0, upper ** 2, upper ** 2]));
        assertAtMost(symmetricEigenvalues(inequality)[5], 1e-12 * upper ** 2);
      }
    });
  }
});
