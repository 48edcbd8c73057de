import assert from "node:assert/strict";
import type { DesignResult } from "../../../src/language/result";
import { NSDP_METHODS } from "../../../src/optim/nsdp/methods";
import { assertClose } from "../../support/assertions";
import { h2Bmi, h2BmiCases, lqBmi, lqBmiCases } from "../../support/bmi";
import {
  assertSolved,
  bilinearEquality,
  contradictory,
  disc,
  hyperbola,
  nearestCorrelation,
  oscillator,
  solveBlock,
  solveFile,
  threeMinima,
} from "../../support/nsdp-cases";
import { runSof } from "../../support/sof";
import { describeShared, sharedPath } from "../../support/shared";
import { runSof } from "../../support/sof";

const near = (value: number, expected: number, tolerance: number) =>
  assert.ok(Math.abs(value - expected) <= tolerance, `${value} is not ${expected}`);
const phases = (result) => new Set(result.history.map(({ phase }) => phase));

describe("every method for nonlinear SDPs", () => {
  for (const { name } of NSDP_METHODS) {
    describe(name, () => {
      it("solves the hyperbola, and calls the answer local", () => {
        const result = solveBlock(hyperbola(), name);
        assertSolved(result, 2);
        assert.equal(result.method, name);
        assert.match(result.notes.join(), /local optimum/);
      });
      it("solves a bilinear equality", () => {
        const result = solveBlock(bilinearEquality(), name);
        assertSolved(result, 8);
        [4, 1, 1].forEach((value, k) => near(result.variables.x[k][0], value, 1e-4));
      });
      it("finds the best of three minima from (1, 1, 10)", () =>
        assertSolved(solveBlock(threeMinima(), name), -0.9565321215));
      it("finds the nearest correlation matrix", () =>
        assertSolved(solveBlock(nearestCorrelation(), name), 0.6160758342));
      it("solves H2 output feedback for an oscillator", () => {
        const result = solveFile(h2Bmi(oscillator, `method = "${name}"`));
        assertSolved(result, Math.sqrt(6), 1e-5);
        near(result.variables.F[0][0], -Math.sqrt(2 / 3), 1e-4);
      });
      it("does not take a saddle for a minimum", () =>
        assertSolved(solveBlock("variable x = matrix(2, 1); minimize x(1)*x(2); require -1 <= x <= 1", name), -1));
      it("shortens a step that leaves the domain", () =>
        assertSolved(solveBlock("variable x = scalar; initial x = 8; minimize 3*x - log(x)", name), 1 + Math.log(3)));
      it("fails on contradictory constraints, and claims no proof", () => {
        const result = solveBlock(contradictory, name);
        assert.equal(result.status, "failed");
        assert.equal(result.variables, undefined);
      });
      it("does not call an unbounded problem solved", () =>
        assert.notEqual(
          solveBlock("variable x = scalar; initial x = 2; minimize -x^2; require x >= 1", name).status,
          "converged",
        ));
      it("keeps a feasible point at its iteration limit", () => {
        const result = solveBlock(threeMinima(), name, "max_iterations = 2");
        assert.deepEqual([result.status, result.iterations], ["stopped", 2]);
        assert.ok(Number(result.objective) <= 10);
      });
    });
  }

  it("is offered for comparison on a BMI", () =>
    assert.deepEqual(
      solveBlock(threeMinima()).applicable_methods,
      NSDP_METHODS.map(({ name }) => name),
    ));

  it("finds a better minimum from more starts, the same on every run", () => {
    assertSolved(solveBlock(threeMinima(0, -2), "sequential-sdp"), 3.3886045, 1e-5);
    const [first, second] = [0, 1].map(() => solveBlock(threeMinima(0, -2), "sequential-sdp", "starts = 8"));
    assertSolved(first, -0.9565321215);
    assert.deepEqual(first.variables, second.variables);
    assert.match(first.notes.join(), /Of 8 starts/);
  });

  it("names a start outside the domain", () => {
    const { diagnostics } = runSof("optimize p { variable x = scalar; initial x = -1; minimize x - log(x) }");
    assert.deepEqual(
      diagnostics.map(({ code }) => code),
      ["undefined-start"],
    );
  });
});

describe("modified-barrier", () => {
  it("starts outside the feasible set", () => assertSolved(solveBlock(hyperbola("[-5; -5]"), "modified-barrier"), 2));
});

describe("sequential-sdp", () => {
  it("solves a convex quadratic problem in two steps with the exact Hessian", () => {
    const result = solveBlock(nearestCorrelation(), "sequential-sdp", 'hessian = "exact"');
    assertSolved(result, 0.6160758342);
    assert.ok(result.iterations <= 2);
  });
  it("takes an elastic step where the linearisation is inconsistent", () => {
    const result = solveBlock(bilinearEquality("[0; 0; 0]"), "sequential-sdp");
    assertSolved(result, 8);
    assert.equal(result.history[0].phase, "elastic");
  });
  it("survives negative curvature", () => assertSolved(solveBlock(disc(1), "sequential-sdp"), -4));
});

describe("primal-dual-interior", () => {
  for (const variant of ["safeguarded", "paper"])
    it(`keeps every iterate feasible (${variant})`, () => {
      const result = solveBlock(threeMinima(), "primal-dual-interior", `variant = "${variant}"`);
      assertSolved(result, -0.9565321215);
      assert.ok(result.history.every(({ infeasibility }) => infeasibility === 0));
    });
  it("first finds an interior point", () => {
    const result = solveBlock(hyperbola("[-5; -5]"), "primal-dual-interior");
    assertSolved(result, 2);
    assert.equal(result.history[0].phase, "interior point");
  });
  it("says so if there is none", () =>
    assert.match(solveBlock(contradictory, "primal-dual-interior").message, /every inequality holds strictly/));
});

describe("filter-sdp", () => {
  for (const option of ["", 'region = "ball"', 'hessian = "identity"; tolerance = 1e-5'])
    it(`finds the LQ gain of an oscillator from F = 0 ${option}`, () =>
      assertSolved(solveFile(lqBmi(oscillator, `method = "filter-sdp"; ${option}`)), 2 * Math.sqrt(3), 3e-5));
  it("ends its restoration at the least violation", () => {
    const result = solveBlock(contradictory, "filter-sdp");
    assert.match(result.message, /locally infeasible/);
    assert.equal(result.history.at(-1).phase, "restoration");
    near(result.history.at(-1).objective, 0, 1e-6);
    near(result.history.at(-1).infeasibility, 1, 1e-6);
  });
});

describe("stabilized-sqsdp", () => {
  const solve = (body: string, settings = "") => solveBlock(body, "stabilized-sqsdp", settings);
  const noMultiplier = "variable x = scalar; minimize 2*x; require [0 -x; -x 1] >= 0";

  it("approaches a solution that has no multiplier", () => {
    const result = solve(noMultiplier);
    near(Number(result.objective) / 2, 0, 1e-3);
    assert.match(result.message, /approximate.*multipliers of norm/);
    near(Number(solve(noMultiplier, 'variant = "paper"').objective) / 2, 0, 1e-5);
  });
  it("needs no restoration for an inconsistent linearisation, or for dependent equations", () => {
    const inconsistent = solve("variable x = scalar; minimize x; require x^2 == 1; require x >= -2");
    const dependent = solve(`variable x = matrix(2, 1); initial x = [3; 2]; minimize sum(x)
      require x(1)*x(2) == 1; require 2*x(1)*x(2) == 2; require diag(x) >= 0`);
    assertSolved(inconsistent, -1);
    assertSolved(dependent, 2);
    for (const phase of [...phases(inconsistent), ...phases(dependent)])
      assert.match(String(phase), /^[VOMF]-iterate$/);
  });
  it("ends at a stationary point of the violation", () => {
    const result = solve(contradictory);
    assert.match(result.message, /locally infeasible/);
    near(result.history.at(-1).objective, 0, 1e-6);
  });
  it("solves a problem without an interior", () => {
    const C =
      "[0.3 -0.7 0.5 0.1 -0.9; -0.7 -0.2 0.8 -0.4 0.6; 0.5 0.8 0.9 -0.6 0.2; 0.1 -0.4 -0.6 -0.5 0.7; -0.9 0.6 0.2 0.7 0.4]";
    const result = solve(`variable X = symmetric(5); initial X = zeros(5); minimize trace(${C} * X)
      require diag(X) == 1; require sum(sum(X)) == 0; require X >= 0`);
    near(Number(result.objective), -5.596788866, 5e-3);
  });
  it("solves a degenerate linear problem in six steps", () => {
    const V = "(eye(5) - 2/55 * (1:5)' * (1:5))";
    const result = solve(`variable X = symmetric(5); initial X = zeros(5)
      minimize [0.4 0.7 0.2 0.9 0] * diag(${V} * X * ${V})
      require eye(3, 5) * diag(${V} * X * ${V}) == [0; 1; 1]; require X >= 0`);
    assertSolved(result, 0.9);
    assert.ok(result.iterations <= 6);
  });
  it("finds a channel's capacity", () => {
    const [a, r] = [
      [0.2, 0.5, 0.9, 0.4, 0.7],
      [0.3, 0.8, 0.1, 0.6, 0.5],
    ];
    const blocks = a.map(
      (a, j) => `require [1 - ${a}*t(${j + 1}), sqrt(${r[j]}); sqrt(${r[j]}), ${a}*x(${j + 1}) + ${r[j]}] >= 0`,
    );
    const result = solve(`variable x = matrix(5, 1); variable t = matrix(5, 1); maximize 0.5 * sum(log(1 + t))
      require sum(x) <= 5; require x >= 0; require t >= 0\n${blocks.join("\n")}`);
    assertSolved(result, 1.892109199);
  });
  it("finds the nearest correlation matrix in a few steps", () =>
    assert.ok(solve(nearestCorrelation("zeros(4)")).iterations <= 6));
});

describe("augmented-filter, predictor-corrector and their hybrid", () => {
  for (const method of ["augmented-filter", "predictor-corrector", "hybrid-filter-interior"])
    it(`${method} solves the disc problem`, () => assertSolved(solveBlock(disc(0.9), method), -4));
  it("the hybrid hands over, and gains the digits that the filter lacks", () => {
    const [filter, hybrid] = ["augmented-filter", "hybrid-filter-interior"].map((method) =>
      solveBlock(disc(1), method),
    );
    assert.deepEqual([...phases(hybrid)].slice(0, 2), ["filter", "predictor"]);
    assert.ok(Math.abs(hybrid.variables.x[0][0]) < 1e-2 * Math.abs(filter.variables.x[0][0]));
  });
});

describeShared("the methods on COMPleib plants", () => {
  const solves = (method: string, name: string, settings = "") => {
    const { source, optimum } = [...lqBmiCases(), ...h2BmiCases()].find((each) => each.name === name);
    const result = solveFile(source(`method = "${method}"; ${settings}`));
    assertSolved(result, optimum, name.startsWith("H2") ? 1e-5 : 1e-5 * optimum);
    return result;
  };
  for (const method of ["modified-barrier", "primal-dual-interior"])
    for (const name of ["H2 DIS2", "H2 AC17"]) it(`${method} solves ${name}`, () => void solves(method, name));
  it("primal-dual-interior solves H2 HE1", () => void solves("primal-dual-interior", "H2 HE1"));
  it("sequential-sdp says that it has not solved H2 AC17", () => {
    const result = solveFile(h2BmiCases().at(-1).source('method = "sequential-sdp"; max_iterations = 30'));
    assert.match(result.message, /did not converge/);
  });
  for (const name of ["AC17", "NN4", "NN8", "AC1"])
    it(`filter-sdp solves ${name}`, () => void solves("filter-sdp", name, "tolerance = 1e-5"));
  it("filter-sdp solves AC15 as a design, where a failed restoration gets a stabilising start", () => {
    const source = 'design d { plant = load("AC15.json"); minimize lq; method = "filter-sdp" }';
    const { status, objective } = runSof(source, { directory: sharedPath("data/compleib") }).results.d as DesignResult;
    assert.equal(status, "converged");
    assertClose(objective!, 159.068628, 1e-5);
  });
  for (const name of ["HE1", "DIS2"])
    it(`filter-sdp stabilises ${name} on the way, through a restoration`, () =>
      assert.ok(phases(solves("filter-sdp", name, "tolerance = 1e-5")).has("restoration")));
});
