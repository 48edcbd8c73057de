import assert from "node:assert/strict";
import { certify } from "../../../src/control/synthesis/certificate";
import { Parameterisation } from "../../../src/control/synthesis/parameterisation/parameterisation";
import type { Goal, Structure } from "../../../src/control/synthesis/problem";
import { controllerMatrix } from "../../../src/control/systems/closed-loop";
import { staticGain } from "../../../src/control/systems/state-space";
import { Matrix } from "../../../src/linalg/matrix";
import { Random } from "../../../src/linalg/random";
import { type Iteration, type Monitor, silentMonitor } from "../../../src/optim/monitor";
import { pack, unpack } from "../../../src/runner/transfer";
import { assertAtMost, assertClose } from "../../support/assertions";
import { designed, generalPlant, plantFromRows, problemOf, required } from "../../support/design-problems";
import { compleib, describeShared, reference } from "../../support/shared";

const HINF: Goal = { kind: "hinf" };
const QUICK = { effort: 0.1 };

/** x'' = u + w with x and x' measured, and z = [x; u]. */
const mass = plantFromRows({
  A: [
    [0, 1],
    [0, 0],
  ],
  B: [[0], [1]],
  C: [
    [1, 0],
    [0, 1],
  ],
  B1: [[0], [1]],
  C1: [
    [1, 0],
    [0, 0],
  ],
  D12: [[0], [1]],
});
/** Under u = k y the norm is 0.5 + 4.5 / (0.4 − 2 k). */
const singular = plantFromRows({ A: [[-0.4]], B: [[2]], C: [[1]], B1: [[1.5]], C1: [[3]], D11: [[0.5]] });

describe("the general search", () => {
  const structures: Structure[] = [
    { kind: "state-space", order: 0 },
    { kind: "state-space", order: 1 },
    {
      kind: "state-space",
      order: 0,
      free: Matrix.identity(2),
      fixed: Matrix.fromRows([
        [0, 0.01],
        [0, 0],
      ]),
    },
    { kind: "pid", terms: "pi" },
    { kind: "pid", terms: "pid", free: Matrix.identity(2) },
  ];
  const goals: Goal[] = [
    HINF,
    { kind: "h2", channel: { inputs: [0], outputs: [1] } },
    { kind: "lq", Q: Matrix.identity(3), R: Matrix.identity(2), V: Matrix.identity(3) },
    { kind: "abscissa" },
    { kind: "hinf", band: [0, 1], channel: { outputs: [0] } },
    { kind: "damping" },
  ];

  for (let seed = 0; seed < 30; seed++) {
    const [structure, goal, limited, Ts] = [
      structures[seed % 5],
      goals[seed % 6],
      goals[(seed + 1 + (seed % 4)) % 6],
      (seed >> 1) % 2 === 0 ? 0 : 0.2,
    ];
    it(`beats a known valid controller: ${goal.kind} under ${limited.kind}, structure ${seed % 5}, Ts = ${Ts}`, () => {
      const random = new Random(seed);
      const plant = generalPlant(random, 3, Ts);
      const plants = seed % 7 === 0 ? [plant, { ...plant, A: plant.A.scale(0.9), B: plant.B.scale(1.2) }] : [plant];
      const loose = problemOf(plant, goal, {
        plants,
        structure,
        bounds: [-20, 20],
        requirements: [required(limited, Infinity)],
      });
      const parameters = new Parameterisation(loose);
      const witness = Array.from({ length: 300 }, (_, k) =>
        certify(loose, parameters.controller(parameters.randomPoint(random, 0.03 * (1 + (k % 10))))),
      ).find(({ valid, requirements }) => valid && requirements[0].value < Infinity)!;
      const { value } = witness.requirements[0];
      const result = designed(
        { ...loose, requirements: [required(limited, value + 0.01 * Math.abs(value))] },
        { ...QUICK, seed },
      );

      assert.equal(result.status, "converged", result.message);
      assertAtMost(result.value, witness.objective!.value + 1e-10);
      assertAtMost(result.lowerBound?.value ?? -Infinity, result.value);
      const { pid } = result.controller!;
      assert.equal(pid !== undefined, structure.kind === "pid");
      assertAtMost((pid ? Matrix.hcat(pid.Kp, pid.Ki, pid.Kd) : controllerMatrix(result.controller!)).maxAbs(), 20);
    });
  }

  it("gives the same controller when its jobs cross threads in reverse order", () => {
    const problem = problemOf(generalPlant(new Random(3), 4), HINF, { structure: structures[1] });
    const copy = <T>(value: T) => unpack(structuredClone(pack(value))) as T;
    const parallel: Monitor["parallel"] = (job, inputs) =>
      inputs
        .toReversed()
        .map((input) => copy(job.run(copy(input), silentMonitor)))
        .reverse();
    const [alone, spread] = [designed(problem, QUICK), designed(problem, QUICK, { ...silentMonitor, parallel })];
    assert.deepEqual(controllerMatrix(spread.controller!).toRows(), controllerMatrix(alone.controller!).toRows());
  });

  it("finds the same value whatever the units of u and y", () => {
    const plant = generalPlant(new Random(5), 4, 0, -0.1);
    const [u, y] = [
      [1e5, 1e-3],
      [1e-4, 1e2],
    ];
    const scaled = {
      ...plant,
      B: plant.B.scaleColumns(u),
      D12: plant.D12.scaleColumns(u),
      C: plant.C.scaleRows(y),
      D21: plant.D21.scaleRows(y),
      D: plant.D.scaleRows(y).scaleColumns(u),
    };
    assertClose(designed(problemOf(scaled, HINF)).value, designed(problemOf(plant, HINF)).value, 1e-4);
  });

  it("reports an improving history of true values, and keeps the best of them when it is stopped", () => {
    const problem = problemOf(generalPlant(new Random(1), 5), HINF);
    const rows: Iteration[] = [];
    const result = designed(problem, {}, { report: (row) => void rows.push(row), stopped: () => rows.length >= 4 });
    assert.equal(result.status, "stopped");
    rows.forEach(({ objective, point }, k) => {
      assertClose(objective, certify(problem, staticGain(new Matrix(2, 2, point), 0)).objective!.value, 1e-6);
      assert.ok(k === 0 || objective < rows[k - 1].objective);
    });
    assertAtMost(result.value, rows.at(-1)!.objective * (1 + 1e-6));
  });

  it("descends from the initial controller alone at effort 0", () => {
    const plant = generalPlant(new Random(2), 4);
    const first = designed(problemOf(plant, HINF));
    const changed = problemOf({ ...plant, A: plant.A.scale(1.02) }, HINF);
    const starts = new Set<number | undefined>();
    const warm = designed(
      { ...changed, initial: first.controller },
      { effort: 0 },
      { ...silentMonitor, report: (row) => void starts.add(row.start) },
    );
    assert.deepEqual([...starts], [1]);
    assertClose(warm.value, designed(changed).value, 1e-3);
  });

  it("improves on an initial controller of lower order", () => {
    const plant = generalPlant(new Random(8), 5);
    const simple = designed(problemOf(plant, HINF), QUICK);
    const richer = designed(
      problemOf(plant, HINF, { structure: { kind: "state-space", order: 2 }, initial: simple.controller }),
      QUICK,
    );
    assertAtMost(richer.value, 0.999 * simple.value);
  });

  it("never returns less than the initial controller gives", () => {
    const plant = plantFromRows({
      A: [
        [0, 1],
        [-1, 0],
      ],
      B: [[0], [1]],
      C: [[1, 0]],
    });
    const goal = { kind: "lq", Q: Matrix.identity(2), R: Matrix.identity(1), V: Matrix.identity(2) } as const;
    const first = designed(problemOf(plant, goal, { structure: structures[1] }), QUICK);
    const second = designed(
      problemOf(plant, goal, { structure: { kind: "state-space", order: 2 }, initial: first.controller }),
      QUICK,
    );
    assertAtMost(second.value, first.value * (1 + 1e-10));
  });

  it("holds a tuned filter above its floor, and warns there", () => {
    const plant = {
      ...mass,
      A: Matrix.fromRows([
        [0, 1],
        [-4, -0.1],
      ]),
      C: Matrix.fromRows([[1, 0]]),
      D: Matrix.zeros(1),
      D21: Matrix.zeros(1),
    };
    const { controller, warnings } = designed(
      problemOf(plant, { kind: "h2" }, { structure: { kind: "pid", terms: "pd" } }),
      QUICK,
    );
    assert.ok(controller!.pid!.Tf >= 1e-3 / 2 && controller!.pid!.Tf < 1e-3);
    assert.match(warnings.join(), /filter heads to zero/);
  });

  it("keeps the controller stable when asked, where the best one is not", () => {
    // (s − 1) / ((s − 2)(s + 3)) has no stable stabilising controller: a pole lies between its zeros 1 and ∞.
    const plant = plantFromRows({
      A: [
        [0, 1],
        [6, -1],
      ],
      B: [[0], [1]],
      C: [[-1, 1]],
    });
    const free = problemOf(plant, undefined, { structure: structures[1] });
    assert.ok(designed(free).controller!.A.get(0, 0) > 0);
    const result = designed({ ...free, requirements: [required({ kind: "controller-abscissa" }, -1e-6)] }, QUICK);
    assert.notEqual(result.status, "converged");
    assert.ok(result.certificate!.stable);
  });

  it("ends on a singular problem with the true norm, and says that the control is not penalized", () => {
    const { status, value, controller, warnings, lowerBound } = designed(problemOf(singular, HINF));
    assert.equal(status, "converged");
    assertClose(value, 0.5 + 4.5 / (0.4 - 2 * controller!.D.get(0, 0)), 1e-10);
    assert.ok(value > 0.5 && value < 0.5001);
    assert.match(warnings.join(), /infinite gain.*not penalized/);
    assertClose(lowerBound!.value, 0.5, 1e-5);
  });

  it("returns the smallest gain within the slack", () => {
    const { controller, value } = designed(problemOf(singular, HINF), { slack: 0.01 });
    assertClose(value, 0.505, 1e-4);
    assertClose(controller!.D.get(0, 0), (0.4 - 4.5 / 0.005) / 2, 1e-2);
  });

  it("warns at the edge of stability, and only there", () => {
    // The integrator is neither disturbed nor weighed, so the cheapest loop hardly moves it.
    const plant = plantFromRows({
      A: [
        [0, 0],
        [0, -1],
      ],
      B: [[1], [0]],
      C: [[1, 1]],
      B1: [[0], [1]],
      C1: [
        [0, 1],
        [0, 0],
      ],
      D12: [[0], [1]],
    });
    const result = designed(problemOf(plant, { kind: "h2" }));
    assert.match(result.warnings.join(), /edge of stability/);
    assertAtMost(result.certificate!.spectralBound, -1e-9);
    assert.deepEqual(designed(problemOf(mass, { kind: "h2" })).warnings, []);
  });

  it("slides along the edge of stability to the optimum there", () => {
    // Integral action only costs here, so the best PI is the best static gain with an integrator that barely acts.
    const plant = generalPlant(new Random(4), 3, 0.2);
    const free = Matrix.fromRows([
      [1, 0],
      [0, 0],
    ]);
    const proportional = designed(
      problemOf(plant, { kind: "h2" }, { structure: { kind: "state-space", order: 0, free } }),
    );
    const result = designed(problemOf(plant, { kind: "h2" }, { structure: { kind: "pid", terms: "pi", free } }), {
      starts: 1,
    });
    assertClose(result.value, proportional.value, 1e-5);
  });

  it("finds the same value for any D, though the way there passes through infinite gain", () => {
    const plant = generalPlant(new Random(6), 3);
    const [strict, direct] = [0, 30].map((size) =>
      designed(problemOf({ ...plant, D: plant.D.scale(size) }, HINF), QUICK),
    );
    assertClose(direct.value, strict.value, 1e-4);
  });

  it("meets a requirement that can only hold with equality", () => {
    // With real poles s² + b s + a, the square of the norm is (1 + a² + a b²) / (2 a b), least at b = 2 √a.
    const { status, value } = designed(
      problemOf(mass, { kind: "h2" }, { requirements: [required({ kind: "damping" }, -1)] }),
      QUICK,
    );
    const a = Math.sqrt(3 / 5);
    assert.equal(status, "converged");
    assertClose(value, Math.sqrt((1 + 5 * a * a) / (4 * a ** 1.5)), 1e-3);
  });

  it("returns the nearest controller to contradictory requirements", () => {
    const result = designed(
      problemOf(mass, HINF, { bounds: [-1, 1], requirements: [required({ kind: "abscissa" }, -2)] }),
      QUICK,
    );
    assert.notEqual(result.status, "converged");
    assertClose(result.certificate!.spectralBound, -0.5, 1e-3);
    assert.match(result.message!, /abscissa is -0\.(5|49)/);
  });

  it("says what it tried, how near it came and what to change", () => {
    // The trace is 1 + k₁ + k₂ and the determinant −2 − 2 k₁ + k₂: with gains below 0.1 no loop is stable.
    const plant = plantFromRows({
      A: [
        [-1, 0],
        [0, 2],
      ],
      B: [
        [1, 0],
        [0, 1],
      ],
      C: [
        [1, 0],
        [0, 1],
      ],
    });
    const { status, message } = designed(problemOf(plant, undefined, { bounds: [-0.1, 0.1] }), QUICK);
    assert.equal(status, "failed");
    assert.match(message!, /from \d+ starts.*abscissa reached was 1\.89\d.*order = 1, wider bounds/);
  });

  it("explains an H2 norm that no controller makes finite", () => {
    assert.match(designed(problemOf(singular, { kind: "h2" }), QUICK).message!, /D11/);
  });
});

describeShared("the general search on COMPleib", () => {
  it("brings a gain that has run away in one direction back with slack", () => {
    assertAtMost(designed(problemOf(compleib("AC3"), HINF), { slack: 0.01 }).controller!.D.norm(), 1000);
  });

  for (const [kind, names] of [
    ["hinf", ["AC4", "HE1", "NN12", "TF1", "AC10"]],
    ["h2", ["AC2", "HE2", "NN16"]],
  ] as const) {
    for (const name of names) {
      it(`matches or beats the recorded ${kind} norm of ${name}`, () => {
        const result = designed(problemOf(compleib(name), { kind }));
        assert.equal(result.status, "converged");
        assertAtMost(result.value, 1.001 * (reference(`compleib-${kind}`).plants[name].best_of_two ?? 20));
      });
    }
  }
});
