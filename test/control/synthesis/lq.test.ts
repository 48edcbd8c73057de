import assert from "node:assert/strict";
import { DEFAULT_DESIGN_OPTIONS, design } from "../../../src/control/synthesis/design";
import { stateFeedbackBound } from "../../../src/control/synthesis/lq/bound";
import { LqLoop, type LqProblem } from "../../../src/control/synthesis/lq/cost";
import { newton } from "../../../src/control/synthesis/lq/newton";
import { sqpAugmentedLagrangian } from "../../../src/control/synthesis/lq/sqp-augmented-lagrangian";
import { formulations } from "../../../src/control/synthesis/lq/sqp-formulations";
import { fstab, penaltyStabiliser } from "../../../src/control/synthesis/lq/stabilisers";
import { naturalTrustRegion, trustRegion } from "../../../src/control/synthesis/lq/trust-region";
import { growth, isStable } from "../../../src/control/systems/stability";
import { Matrix } from "../../../src/linalg/matrix";
import { Random } from "../../../src/linalg/random";
import { type Iteration, silentMonitor } from "../../../src/optim/monitor";
import { assertAtMost, assertClose, assertMatrixClose } from "../../support/assertions";
import { lqCases } from "../../support/lq-cases";
import { plantOf, stableSystem } from "../../support/plants";
import { compleib, describeShared } from "../../support/shared";

function randomProblem(seed: number, Ts: number): LqProblem {
  const random = new Random(seed);
  const definite = (n: number) => ((M) => M.mult(M).shift(0.5))(random.normalMatrix(n, n));
  return { ...stableSystem(random, 5, 2, 3, Ts, 0.2), Q: definite(5), R: definite(2), V: definite(5) };
}

const at = (lq: LqProblem, F?: number[][]) =>
  LqLoop.at(lq, F ? Matrix.fromRows(F) : Matrix.zeros(lq.B.cols, lq.C.rows))!;

function recorded(): { rows: Iteration[]; monitor: typeof silentMonitor } {
  const rows: Iteration[] = [];
  return { rows, monitor: { ...silentMonitor, report: (row) => void rows.push(row) } };
}

describe("LQ output feedback", () => {
  for (const Ts of [0, 0.1]) {
    const time = Ts ? "discrete" : "continuous";

    it(`has the gradient, Hessian and reduction of finite differences in ${time} time`, () => {
      for (let seed = 1; seed <= 10; seed++) {
        const lq = randomProblem(seed, Ts);
        const random = new Random(seed, 1);
        const [F, D] = [random.normalMatrix(2, 3).scale(0.002), random.normalMatrix(2, 3)];
        const [here, plus, minus, far] = [0, 1e-6, -1e-6, 1e-3].map((t) => LqLoop.at(lq, F.add(D, t))!);
        assertClose(here.terms.gradient.dot(D), (plus.cost - minus.cost) / 2e-6, 1e-6);
        assertMatrixClose(here.terms.hessian(D), plus.terms.gradient.sub(minus.terms.gradient).scale(1 / 2e-6), 1e-6);
        assertClose(here.reductionTo(far), here.cost - far.cost, 1e-8);
      }
    });

    it(`reaches the Riccati optimum when the whole state is measured, in ${time} time`, () => {
      const lq = { ...randomProblem(3, Ts), C: Matrix.identity(5) };
      for (const method of [trustRegion, naturalTrustRegion, newton]) {
        const { status, cost } = method(at(lq), {}, silentMonitor);
        assert.equal(status, "converged");
        assertClose(cost, stateFeedbackBound(lq)!, 1e-8);
        assertAtMost(stateFeedbackBound(lq)!, cost);
      }
    });
  }

  it("gives no cost for an unstable loop", () => {
    assert.equal(at({ ...randomProblem(1, 0), A: Matrix.identity(5) }), undefined);
  });

  it("takes the same steps in any units when preconditioned", () => {
    const lq = randomProblem(5, 0);
    const [plain, rescaled] = [lq, { ...lq, C: lq.C.scaleRows(Float64Array.of(1e-6, 1, 1e5)) }].map((problem) =>
      naturalTrustRegion(at(problem), { maxIterations: 3 }, silentMonitor),
    );
    assertClose(rescaled.cost, plain.cost, 1e-8);
  });

  it("does not take small weights for convergence", () => {
    const lq = randomProblem(2, 0.1);
    const tiny = { ...lq, V: lq.V.scale(1e-14) };
    assertMatrixClose(trustRegion(at(tiny), {}, silentMonitor).F, trustRegion(at(lq), {}, silentMonitor).F, 1e-5);
  });

  it("descends by Newton's method where the Hessian is indefinite", () => {
    const lq: LqProblem = {
      ...plantOf({ A: [[-1]], B: [[1]], C: [[1]] }),
      Q: Matrix.identity(1),
      R: Matrix.identity(1),
      V: Matrix.identity(1),
    };
    const starts = Array.from({ length: 40 }, (_, seed) =>
      LqLoop.at(randomProblem(seed, 0), new Random(seed, 2).normalMatrix(2, 3)),
    );
    const unit = (k: number) => Matrix.build(2, 3, (i, j) => Number(i + 2 * j === k));
    const concave = starts.filter(
      (loop) => loop && [0, 1, 2, 3, 4, 5].some((k) => loop.terms.hessian(unit(k)).data[k] < 0),
    );
    assert.ok(concave.length > 0);
    for (const start of [...concave, at(lq)]) {
      const { rows, monitor } = recorded();
      assert.equal(newton(start!, {}, monitor).status, "converged");
      rows.slice(1).forEach((row, k) => assertAtMost(row.objective, rows[k].objective * (1 + 1e-12)));
    }
  });

  it("leaves the Lyapunov equation on the way by SQP, and returns to it", () => {
    const lq = randomProblem(4, 0.1);
    for (const form of Object.values(formulations)) {
      const { rows, monitor } = recorded();
      assertClose(
        sqpAugmentedLagrangian(at(lq), form, {}, monitor).cost,
        trustRegion(at(lq), {}, silentMonitor).cost,
        1e-9,
      );
      assert.ok(rows.some((row) => row.infeasibility! > 1e-3));
      assertAtMost(rows.at(-1)!.infeasibility!, 1e-5);
      assert.ok(rows.every((row) => row.columns!["spectral radius"] < 1));
    }
  });

  it("keeps the best gain when stopped", () => {
    const lq = randomProblem(6, 0.1);
    const { rows, monitor } = recorded();
    const { status, cost } = trustRegion(at(lq), {}, { ...monitor, stopped: () => rows.length > 3 });
    assert.equal(status, "stopped");
    assert.equal(cost, Math.min(...rows.map((row) => row.objective)));
  });

  it("stabilises what can be stabilised, and admits when it cannot", () => {
    for (const [stabiliser, Ts] of [
      [fstab, 1],
      [penaltyStabiliser, 0],
    ] as const) {
      const plant = plantOf({
        A: [
          [1.2, 1],
          [0, 0.5 * Ts - 2 * (1 - Ts)],
        ],
        B: [[0], [1]],
        C: [
          [1, 0],
          [0, 1],
        ],
        Ts,
      });
      const { F, stable } = stabiliser(plant, silentMonitor);
      assert.ok(stable && isStable(plant.A.add(plant.B.mul(F).mul(plant.C)), Ts));
      assert.equal(stabiliser({ ...plant, A: plant.A.T }, silentMonitor).stable, false);
    }
  });
});

describeShared("LQ output feedback on the published cases", () => {
  const examples = lqCases("lq-trust-region");
  const sampled = lqCases("lq-sqp-augmented-lagrangian");
  const continuous = lqCases("compleib-lq-continuous");
  const startOf = ({ lq, record }: (typeof sampled)[number]) => at(lq, record.F0 ?? record.recomputed.F0);

  for (const { name, lq, record } of examples) {
    it(`solves ${name} by trust region and by Newton`, () => {
      const solution = trustRegion(at(lq, record.F0), { tolerance: 1e-7 }, silentMonitor);
      assert.equal(solution.status, "converged");
      assertClose(solution.cost, record.recomputed.J, 1e-8);
      assertMatrixClose(solution.F, record.recomputed.F, 0, 1e-5);
      assertAtMost(solution.iterations, record.printed.iterations + 3);
      assertClose(newton(at(lq, record.F0), {}, silentMonitor).cost, record.recomputed.J, 1e-8);
    });
  }

  it("takes the printed first steps on Example 5.1", () => {
    const { rows, monitor } = recorded();
    trustRegion(at(examples[0].lq), {}, monitor);
    assert.deepEqual(
      rows.slice(1, 4).map((row) => Number(row.objective.toPrecision(5))),
      [2420.4, 1714.2, 1267.5],
    );
  });

  it("stabilises the 22 unstable sampled plants and the unstable examples by Fstab", () => {
    const unstable = [...sampled, ...examples].filter(({ record }) => record.recomputed.open_loop_spectral_radius >= 1);
    assert.equal(unstable.length, 25);
    for (const { name, lq } of unstable) {
      const { stable, iterations } = fstab(lq, silentMonitor);
      assert.ok(stable && iterations <= 10, name);
    }
  });

  it("stabilises AC1, HE1, HE3, REA1 and TF1 in 20 rounds of the penalty stabiliser", () => {
    for (const name of ["AC1", "HE1", "HE3", "REA1", "TF1"]) {
      const { stable, iterations } = penaltyStabiliser(compleib(name), silentMonitor);
      assert.ok(stable && iterations <= 20, `${name}: ${iterations}`);
    }
  });

  it("reaches all 37 sampled costs by trust region in 3 to 35 iterations", () => {
    assert.equal(sampled.length, 37);
    for (const each of sampled) {
      const { cost, iterations } = trustRegion(startOf(each), { tolerance: 1e-5 }, silentMonitor);
      assertClose(cost, each.record.recomputed.J, 1e-7);
      assert.ok(iterations >= 3 && iterations <= 35, `${each.name}: ${iterations}`);
    }
  });

  it("reaches the continuous spot values by trust region", () => {
    for (const { problem, record } of continuous.filter(({ name }) => ["AC1", "HE1", "REA1", "NN2"].includes(name))) {
      assertClose(
        design(problem, "trust-region", DEFAULT_DESIGN_OPTIONS, silentMonitor).certificate!.objective!.value,
        record.recomputed.J,
        1e-7,
      );
    }
  });

  for (const [name, allowed] of Object.entries({ TF1: 40, AC17: 15, AC9: 73, DIS1: 20, PSM: 12 })) {
    it(`solves ${name} by SQP in both formulations`, () => {
      const each = sampled.find((candidate) => candidate.name === name)!;
      const { recomputed, printed } = each.record;
      const start = startOf(each);
      assertClose(start.cost, recomputed.J_at_F0, 1e-8);
      assertClose(start.terms.gradient.norm(), recomputed.gradient_norm_at_F0, 1e-8);
      for (const form of Object.values(formulations)) {
        const { status, cost, F, iterations } = sqpAugmentedLagrangian(start, form, { tolerance: 1e-5 }, silentMonitor);
        assert.equal(status, "converged");
        assertClose(cost, recomputed.J, 1e-7);
        assertAtMost(F.sub(Matrix.fromRows(printed.F ?? recomputed.F)).maxAbs(), 1e-4);
        assertClose(1 + growth(LqLoop.at(each.lq, F)!.lyapunov.values, 1), recomputed.spectral_radius, 1e-5);
        if (form === formulations.cost) assertAtMost(iterations, allowed);
      }
    });
  }

  for (const [name, form] of Object.entries(formulations)) {
    it(`reaches at least 36 of the 37 sampled costs by SQP in the ${name} formulation`, () => {
      const missed = sampled.filter((each) => {
        const { status, cost } = sqpAugmentedLagrangian(startOf(each), form, { tolerance: 1e-5 }, silentMonitor);
        return status !== "converged" || Math.abs(cost / each.record.recomputed.J - 1) > 1e-7;
      });
      assert.ok(missed.length <= 1, missed.map((each) => each.name).join());
    });
  }

  for (const [title, cases, count] of [
    ["sampled", sampled, 37],
    ["continuous", continuous, 42],
  ] as const) {
    it(`reaches or beats all ${count} ${title} costs by "auto", with no start`, () => {
      assert.equal(cases.length, count);
      const missed = cases.filter(({ problem, record }) => {
        const { status, certificate, lowerBound } = design(problem, "auto", DEFAULT_DESIGN_OPTIONS, silentMonitor);
        const cost = certificate?.objective?.value ?? Infinity;
        return status !== "converged" || cost > record.recomputed.J * (1 + 1e-7) || !(lowerBound!.value <= cost);
      });
      assert.deepEqual(
        missed.map(({ name }) => name),
        [],
      );
    });
  }
});
