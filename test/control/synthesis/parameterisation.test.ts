import assert from "node:assert/strict";
import fc from "fast-check";
import { Box } from "../../../src/control/synthesis/parameterisation/box";
import { Parameterisation } from "../../../src/control/synthesis/parameterisation/parameterisation";
import { loopScales } from "../../../src/control/synthesis/parameterisation/scales";
import { closeLoop, controllerMatrix } from "../../../src/control/systems/closed-loop";
import { boundaryPoint, FrequencyResponse } from "../../../src/control/systems/frequency-response";
import { cdiv, cmul, complex, ComplexMatrix, cscale, csub } from "../../../src/linalg/complex";
import { Matrix } from "../../../src/linalg/matrix";
import { Random } from "../../../src/linalg/random";
import { rank } from "../../../src/linalg/svd";
import { assertAtMost, assertClose, assertMatrixClose } from "../../support/assertions";
import { generalPlant, problemOf } from "../../support/design-problems";
import { stableSystem } from "../../support/plants";

const seeded = (property: (random: Random, seed: number) => void) =>
  fc.assert(
    fc.property(fc.nat(), (seed) => void property(new Random(seed), seed)),
    { seed: 1, numRuns: 60 },
  );

describe("the parameterisation of a controller", () => {
  it("realises a PID with its stated transfer function and the fewest states, for any mask", () => {
    seeded((random, seed) => {
      const Ts = seed % 2 === 0 ? 0 : 0.1;
      const free = random.normalMatrix(3, 4).map((entry, i, j) => (entry > 0.4 || i + j === 0 ? 1 : 0));
      const parameters = new Parameterisation(
        problemOf(stableSystem(random, 4, 3, 4, Ts), undefined, { structure: { kind: "pid", terms: "pid", free } }),
      );
      const x = parameters.randomPoint(random, 1);
      const controller = parameters.controller(x);
      const { Kp, Ki, Kd, Tf } = controller.pid!;
      assert.equal(controller.A.rows, 2 * rank(Ki));
      for (const gain of [Kp, Ki, Kd])
        assert.deepEqual(gain.map((entry) => Number(entry !== 0)).toRows(), free.toRows());

      const z = boundaryPoint(0.7, Ts);
      const s = Ts > 0 ? cscale(csub(z, complex(1, 0)), 1 / Ts) : z;
      const derivative = cdiv(s, csub(cmul(complex(Tf + Ts, 0), s), complex(-1, 0)));
      const expected = new ComplexMatrix(Kp)
        .add(new ComplexMatrix(Ki).scale(cdiv(complex(1, 0), s)))
        .add(new ComplexMatrix(Kd).scale(derivative));
      assertAtMost(new FrequencyResponse(controller).at(0.7).add(expected, -1).norm(), 1e-10 * expected.norm());
      assertMatrixClose(parameters.pointOf(controller, random), x, 1e-10);
      assertMatrixClose(parameters.pointOf({ ...controller, pid: undefined }, random), x, 1e-7);
    });
  });

  it("keeps fixed entries and bounds for every x", () => {
    seeded((random) => {
      const [free, fixed] = [
        random.normalMatrix(3, 3).map((entry) => Number(entry > 0)),
        random.normalMatrix(3, 3).scale(10),
      ];
      const structure = { kind: "state-space", order: 1, free, fixed } as const;
      const parameters = new Parameterisation(
        problemOf(generalPlant(random, 3), undefined, { structure, bounds: [-0.5, 2] }),
      );
      parameters.at(random.normalMatrix(parameters.size, 1).scale(100)).K.data.forEach((entry, k) => {
        assert.ok(free.data[k] ? entry >= -0.5 && entry <= 2 : entry === fixed.data[k]);
      });
    });
  });

  it("folds the line smoothly onto an interval or a half-line, and back", () => {
    seeded((random, seed) => {
      const [low, high] = [
        [-1, 3],
        [0, Infinity],
        [-Infinity, -2],
      ][seed % 3];
      const box = new Box(low, high, 4);
      const t = 6 * random.normal();
      const { value, slope } = box.fold(t);
      assert.ok(value >= low && value <= high);
      assertClose(slope, (box.fold(t + 1e-7).value - box.fold(t - 1e-7).value) / 2e-7, 0, 1e-6);
      assertClose(box.fold(box.unfold(value)).value, value, 0, 1e-8);
      assert.notEqual(box.fold(box.unfold(seed % 3 === 2 ? 7 : -7)).slope, 0);
    });
  });

  it("extends a controller of lower order without changing its response", () => {
    seeded((random, seed) => {
      const Ts = seed % 2 === 0 ? 0 : 0.1;
      const given = stableSystem(random, 1, 2, 2, Ts);
      const parameters = new Parameterisation(
        problemOf(generalPlant(random, 3, Ts), undefined, { structure: { kind: "state-space", order: 3 } }),
      );
      const extended = parameters.controller(parameters.pointOf(given, random));
      assert.equal(extended.A.rows, 3);
      assertAtMost(new FrequencyResponse(extended).at(1).add(new FrequencyResponse(given).at(1), -1).norm(), 1e-10);
    });
  });

  it("cancels the feedthrough of a continuous H2 goal, with and without D, and frees what it can", () => {
    seeded((random, seed) => {
      const general = generalPlant(random, 3);
      const plant = seed % 2 === 0 ? general : { ...general, D: general.D.scale(0) };
      const structure =
        seed % 3 === 0 ? ({ kind: "pid", terms: "pid" } as const) : ({ kind: "state-space", order: 1 } as const);
      const channel = { inputs: [1], outputs: [2] };
      const parameters = new Parameterisation(problemOf(plant, { kind: "h2", channel }, { structure }));
      const controller = parameters.controller(parameters.randomPoint(random, 1));
      assertAtMost(
        Math.abs(closeLoop(plant, controller).D.get(2, 1)),
        1e-11 * (1 + controllerMatrix(controller).norm()),
      );
      assert.equal(
        new Parameterisation(problemOf(plant, undefined, { structure })).size - parameters.size,
        seed % 2 === 0 ? 2 : 1,
      );
    });
  });

  it("finds natural gains that follow the units of u, y and time", () => {
    seeded((random) => {
      const plant = { ...stableSystem(random, 4, 2, 3), D: Matrix.zeros(3, 2) };
      const [u, y] = [
        [1e4, 0.01],
        [1e-3, 1, 50],
      ];
      const scaled = {
        ...plant,
        A: plant.A.scale(300),
        B: plant.B.scale(300).scaleColumns(u),
        C: plant.C.scaleRows(y),
      };
      const [before, after] = [loopScales(plant), loopScales(scaled)];
      assertClose(after.speed, 300 * before.speed, 1e-9);
      for (const [i, j] of [
        [0, 0],
        [1, 2],
      ])
        assertClose(after.inputs[i] * after.outputs[j] * u[i] * y[j], before.inputs[i] * before.outputs[j], 0.5);
    });
  });
});
