import assert from "node:assert/strict";
import fc from "fast-check";
import { h2Norm } from "../../../src/control/norms/h2";
import { hinfNorm, linfNorm } from "../../../src/control/norms/hinf";
import { levelCrossings } from "../../../src/control/norms/level-set";
import { closeLoop } from "../../../src/control/systems/closed-loop";
import { FrequencyResponse } from "../../../src/control/systems/frequency-response";
import { simulate } from "../../../src/control/systems/simulation";
import { staticGain } from "../../../src/control/systems/state-space";
import { Matrix } from "../../../src/linalg/matrix";
import { Random } from "../../../src/linalg/random";
import { silentMonitor } from "../../../src/optim/monitor";
import { assertAtMost, assertClose } from "../../support/assertions";
import { plantOf, stableSystem } from "../../support/plants";
import { compleib, describeShared, reference } from "../../support/shared";

const oscillator = (zeta: number, w = 1) =>
  plantOf({
    A: [
      [0, 1],
      [-w * w, -2 * zeta * w],
    ],
    B: [[0], [w * w]],
    C: [[1, 0]],
  });
const systems = fc
  .record({
    seed: fc.nat(),
    n: fc.integer({ min: 1, max: 8 }),
    m: fc.integer({ min: 1, max: 3 }),
    Ts: fc.constantFrom(0, 0.05),
    margin: fc.constantFrom(0.3, 1e-2, 1e-4),
  })
  .map(({ seed, n, m, Ts, margin }) => stableSystem(new Random(seed), n, m, 2, Ts, margin));

describe("norms", () => {
  it("finds the closed-form peak of an oscillator, however light its damping", () => {
    for (const zeta of [0.5, 1e-2, 1e-5, 1e-8]) {
      for (const w of [1e-4, 1, 1e5]) {
        const { gain, frequency, certified } = hinfNorm(oscillator(zeta, w));
        assert.ok(certified);
        assertClose(gain, 1 / (2 * zeta * Math.sqrt(1 - zeta ** 2)), 1e-7);
        assertClose(frequency, w * Math.sqrt(1 - 2 * zeta ** 2), 1e-4);
      }
    }
  });

  it("attains its value, and no point of a fine sweep exceeds it", () => {
    fc.assert(
      fc.property(systems, (system) => {
        const { gain, frequency } = hinfNorm(system);
        const response = new FrequencyResponse(system);
        assertClose(response.gain(frequency), gain, 1e-8);
        for (let k = 0; k <= 600; k++)
          assertAtMost(
            response.gain(system.Ts ? (k * Math.PI) / 600 / system.Ts : 10 ** (k / 100 - 3)),
            gain * (1 + 1e-8),
          );
      }),
      { seed: 1, numRuns: 150 },
    );
  });

  it("does not depend on the units of the states", () => {
    fc.assert(
      fc.property(systems, (system) => {
        const unit = (i: number) => 1000 ** (i - 3);
        const { A, B, C } = system;
        const rescaled = {
          ...system,
          A: A.map((a, i, j) => (a * unit(i)) / unit(j)),
          B: B.map((b, i) => b * unit(i)),
          C: C.map((c, _, j) => c / unit(j)),
        };
        assertClose(hinfNorm(rescaled).gain, hinfNorm(system).gain, 1e-7);
        assertClose(h2Norm(rescaled), h2Norm(system), 1e-7);
      }),
      { seed: 2, numRuns: 60 },
    );
  });

  it("lists the frequencies where the gain crosses a level", () => {
    // 1 / |1 − ω² + 0.2 iω| = 2 is a quadratic in ω².
    const expected = [-1, 1].map((sign) => Math.sqrt(0.98 + sign * Math.sqrt(0.98 ** 2 - 0.75)));
    const crossings = levelCrossings(oscillator(0.1), 2);
    assert.equal(crossings.length, 2);
    crossings.forEach((w, k) => assertClose(w, expected[k], 1e-10));
    assertClose(
      levelCrossings(plantOf({ A: [[-0.9999]], B: [[1]], C: [[1]], Ts: 1 }), 1)[0],
      Math.acos(-0.9999 / 2),
      1e-9,
    );
  });

  it("keeps the accuracy of a slow mode beside a huge gain", () => {
    // The slow state feeds the others but is driven by w alone, so z = w / (s + 1e-5) exactly.
    const A = [
      [-3e8, 2e8, 1e8, 5e7],
      [0, -1e-5, 0, 0],
      [1e8, 7e7, -4e8, 1e8],
      [2e8, -1e8, 3e7, -5e8],
    ];
    assertClose(hinfNorm(plantOf({ A, B: [[1], [1], [1], [1]], C: [[0, 1, 0, 0]] })).gain, 1e5, 1e-9);
  });

  it("keeps to a band", () => {
    assertClose(hinfNorm(oscillator(0.01), { band: [2, Infinity] }).gain, 1 / Math.hypot(3, 0.04), 1e-10);
    assertClose(hinfNorm(oscillator(0.01), { band: [0, 0.5] }).frequency, 0.5, 0);
  });

  it("tells H∞ from L∞", () => {
    assert.equal(hinfNorm(oscillator(-0.5)).gain, Infinity);
    assertClose(linfNorm(oscillator(-0.5)).gain, hinfNorm(oscillator(0.5)).gain, 1e-10);
    assert.deepEqual(linfNorm(oscillator(0, 3)), { gain: Infinity, frequency: 3, certified: true });
  });

  it("does not call a stopped search certified", () => {
    assert.equal(hinfNorm(oscillator(0.1), { monitor: { ...silentMonitor, stopped: () => true } }).certified, false);
  });

  it("gives the H2 norm as the energy of the impulse response", () => {
    assertClose(h2Norm(oscillator(0.25, 2)), Math.sqrt(2), 1e-12);
    assert.equal(h2Norm({ ...oscillator(0.25), D: Matrix.identity(1) }), Infinity);
    const system = stableSystem(new Random(1), 4, 1, 2, 1, 0.3);
    assertClose(
      h2Norm(system),
      simulate(
        system,
        Matrix.build(200, 1, (k) => Number(k === 0)),
      ).norm(),
      1e-12,
    );
  });
});

describeShared("the H∞ norm of recorded loops", () => {
  const records = Object.entries<any>(reference("compleib-hinf").plants);
  const wrong = (runs: [string, any][]) =>
    runs.flatMap(([name, { hifoo, hifoo_gain }]) => {
      const { gain } = hinfNorm(closeLoop(compleib(name), staticGain(Matrix.fromRows(hifoo_gain), 0)));
      return Math.abs(gain - hifoo) <= 1e-6 * hifoo + 1e-9 ? [] : [`${name}: ${gain} for ${hifoo}`];
    });

  it("is right for all 105 gains", () => {
    const stabilised = records.filter(([, run]) => run.hifoo !== null);
    assert.equal(stabilised.length, 105);
    assert.deepEqual(wrong(stabilised), []);
  });

  it("is right for the gains of the other run on which SLICOT is too low", () => {
    const others = records.flatMap(([name, { other_run }]): [string, any][] =>
      other_run.slicot_too_low ? [[name, other_run]] : [],
    );
    assert.ok(others.length > 0);
    assert.deepEqual(wrong(others), []);
  });
});
