import assert from "node:assert/strict";
import { densePlant, toDescriptor } from "../../../src/control/large/descriptor";
import { certifyLarge } from "../../../src/control/large/design/certificate";
import { DEFAULT_DESIGN_OPTIONS, design } from "../../../src/control/synthesis/design";
import { designFunction } from "../../../src/control/synthesis/design-function";
import { Parameterisation } from "../../../src/control/synthesis/parameterisation/parameterisation";
import type { Controller, DesignProblem } from "../../../src/control/synthesis/problem";
import { controllerFromMatrix } from "../../../src/control/systems/closed-loop";
import { staticGain } from "../../../src/control/systems/state-space";
import type { DescriptorPlant } from "../../../src/control/systems/types";
import { outlineOf } from "../../../src/language/tasks/design/large";
import { Matrix } from "../../../src/linalg/matrix";
import { Random } from "../../../src/linalg/random";
import { SparseMatrix } from "../../../src/linalg/sparse/matrix";
import { type Iteration, silentMonitor } from "../../../src/optim/monitor";
import { approximateMultifidelity, restartedMultifidelity } from "../../../src/optim/nonsmooth/multifidelity";
import type { NonsmoothFunction } from "../../../src/optim/nonsmooth/problem";
import { assertAtMost, assertClose } from "../../support/assertions";
import { stencil } from "../../support/large";
import { descriptor, expected, normalisedLqg, rail } from "../../support/large-plants";
import { compleib, describeShared, reference } from "../../support/shared";

const OPTIMUM = 1.7516513;
const objective = { goal: { kind: "hinf" }, label: "hinf" } as const;

/** An unstable rod on n points, with one heater and two sensors. */
function rod(n: number): DescriptorPlant {
  const x = (i: number) => (i + 1) / (n + 1);
  const A = stencil(n)
    .scale((n + 1) ** 2)
    .add(SparseMatrix.identity(n), 11);
  const C = Matrix.build(2, n, (row, i) => (4 / (n + 1)) * (row === 0 ? x(i) : (1 - x(i)) ** 2));
  return normalisedLqg(
    descriptor(
      A,
      Matrix.build(n, 1, (i) => 4 * (1 - x(i))),
      C,
    ),
  );
}

function problemOf(plant: DescriptorPlant, order = 0): DesignProblem {
  return { plants: [densePlant(plant)], structure: { kind: "state-space", order }, objective, requirements: [] };
}

describe("multifidelity gradient sampling", () => {
  const initial = staticGain(Matrix.fromRows([[-3, -0.5]]), 0);

  for (const method of ["gradient-sampling", "restarted-multifidelity", "approximate-multifidelity"]) {
    it(`${method} reaches the rod's optimum`, () => {
      const found = design(
        { ...problemOf(rod(31)), levels: [3, 7, 15].map(rod), initial },
        method,
        DEFAULT_DESIGN_OPTIONS,
        silentMonitor,
      );
      assertClose(found.certificate!.objective!.value, OPTIMUM, 1e-5);
    });
  }

  it("builds levels of its own, and stabilises an unstable start", () => {
    const phases = new Set<string | undefined>();
    const found = design(problemOf(rod(31)), "restarted-multifidelity", DEFAULT_DESIGN_OPTIONS, {
      ...silentMonitor,
      report: ({ phase }) => phases.add(phase),
    });
    assertClose(found.certificate!.objective!.value, OPTIMUM, 1e-5);
    assert.ok(phases.has("level 2"));
  });

  /** Runs the bare iteration from the start, and lists the level of each evaluation. */
  function trace(solver: typeof restartedMultifidelity, sizes: number[], seed: number) {
    const parameters = new Parameterisation(problemOf(rod(31)));
    const [calls, rows, random] = [[] as number[], [] as Iteration[], new Random(seed)];
    const levels = sizes.map((n): NonsmoothFunction => {
      const f = designFunction(problemOf(rod(n)), parameters).verified();
      return (x, cutoff) => (calls.push(n), f(x, cutoff));
    });
    const { value } = solver(
      levels,
      parameters.pointOf(initial, random),
      { random, stabilise: (_, x) => x },
      { ...silentMonitor, report: (row) => rows.push(row) },
    );
    assertClose(value, OPTIMUM, 1e-5);
    return { calls, rows, finest: calls.filter((n) => n === 31).length };
  }

  it("restarted: touches the finest level only at the end, and less often than sampling on it alone", () => {
    const [several, alone] = [[3, 7, 15, 31], [31]].map((sizes) =>
      [1, 2, 3].map((seed) => trace(restartedMultifidelity, sizes, seed)),
    );
    for (const { calls } of several)
      assert.deepEqual(
        calls,
        calls.toSorted((a, b) => a - b),
      );
    const median = (runs: typeof several) => runs.map(({ finest }) => finest).sort((a, b) => a - b)[1];
    assertAtMost(median(several), 0.8 * median(alone));
  });

  it("approximate: never raises the finest objective, on any level", () => {
    const { rows, calls } = trace(approximateMultifidelity, [3, 7, 15, 31], 1);
    assert.deepEqual([calls[0], new Set(calls).size], [31, 4]);
    rows.slice(1).forEach((row, k) => assertAtMost(row.objective, rows[k].objective * (1 + 1e-12)));
  });
});

describeShared("closed loops of the multifidelity paper", () => {
  const values = reference("hinf-multifidelity-gradient-sampling");
  const sparseCertificate = (plant: DescriptorPlant, controller: Controller) =>
    certifyLarge(
      {
        plants: [outlineOf(plant)],
        large: [plant],
        structure: { kind: "state-space", order: 2 },
        objective,
        requirements: [],
      },
      controller,
    );
  const strictlyProper = (A: Matrix, B: Matrix, C: Matrix) => ({ A, B, C, D: Matrix.zeros(7, 6), Ts: 0 });
  const K1 = strictlyProper(
    Matrix.fromRows([
      [-1, 0.2],
      [-0.3, -0.5],
    ]),
    Matrix.build(2, 6, (i, j) => 0.3 * Math.sin(i + 2 * j + 3)),
    Matrix.build(7, 2, (i, j) => 0.3 * Math.cos(3 * i + j + 4)),
  );

  it("the sparse certificate gives the rails' norms", () => {
    const first = sparseCertificate(normalisedLqg(rail(109)), K1);
    assertClose(first.objective!.value, 0.5766483547, 1e-8);
    assertClose(first.spectralBound, expected(values, "rail-109", "closed-loop spectral abscissa"), 1e-6);
    const { AK, BK, CK } = values.cases[0].Kstar;
    const best = strictlyProper(Matrix.fromRows(AK), Matrix.fromRows(BK), Matrix.fromRows(CK));
    for (const [states, norm] of [
      [371, 0.440299],
      [1357, 0.440376],
    ])
      assertClose(sparseCertificate(normalisedLqg(rail(states)), best).objective!.value, norm, 0, 1e-5);
  });

  it("and the norm of EB1 with its derivative for Dk", () => {
    const norm = (Dk: number) =>
      sparseCertificate(
        toDescriptor(compleib("EB1")),
        controllerFromMatrix(
          Matrix.fromRows([
            [-2, 1],
            [-0.05, Dk],
          ]),
          1,
          0,
        ),
      ).objective!.value;
    assertClose(norm(-0.1), 6.186003235, 1e-6);
    assertClose((norm(-0.1 + 1e-4) - norm(-0.1 - 1e-4)) / 2e-4, 38.496586, 1e-6);
  });

  it("order 2 for the coarsest rail lies between the bound for any order and 0.4405", () => {
    const plant = normalisedLqg(rail(109));
    const found = design(
      { ...problemOf(plant, 2), plants: [outlineOf(plant)], large: [plant], initial: K1 },
      "restarted-multifidelity",
      DEFAULT_DESIGN_OPTIONS,
      silentMonitor,
    );
    const { value } = found.certificate!.objective!;
    assert.ok(value >= 0.43981 && value <= 0.4405, `${value}`);
  });
});
