import assert from "node:assert/strict";
import fc from "fast-check";
import { followPath, type Objective } from "../../../src/control/identification/barrier";
import { certifyLinear, certifyPolynomial } from "../../../src/control/identification/certificate";
import {
  familyOf,
  LINEAR,
  linearise,
  memberOf,
  type ModelFamily,
  type ModelForm,
  simulateImplicit,
} from "../../../src/control/identification/implicit-model";
import { rowsOf, squaredError } from "../../../src/control/identification/record";
import { Relaxation, type StateRecord } from "../../../src/control/identification/relaxation";
import { SimulationError } from "../../../src/control/identification/simulation-error";
import { parameterCount, StableSet } from "../../../src/control/identification/stable-set";
import { cholesky } from "../../../src/linalg/cholesky";
import { eigenvalues } from "../../../src/linalg/eigen";
import { Matrix } from "../../../src/linalg/matrix";
import { Random } from "../../../src/linalg/random";
import { silentMonitor } from "../../../src/optim/monitor";
import { solveSdp } from "../../../src/optim/sdp/interior-point";
import { Lmi } from "../../../src/optim/sdp/lmi";
import { assertAtMost, assertClose, assertMatrixClose } from "../../support/assertions";
import { OSCILLATOR, oscillatorRecord } from "../../support/records";
import { describeShared, reference } from "../../support/shared";

const never = () => false;
const formOf = (states: number, more: Partial<ModelForm> = {}): ModelForm => ({
  states,
  inputs: 1,
  outputs: 1,
  degrees: LINEAR,
  feedthrough: true,
  constants: false,
  ...more,
});
const CUBIC = formOf(2, { inputs: 2, outputs: 2, degrees: [3, 2, 2], constants: true });

function relax(family: ModelFamily, record: StateRecord, monitor = silentMonitor) {
  const result = followPath(new Relaxation(family, record), new StableSet(family), monitor);
  const model = memberOf(family, result.theta);
  return { ...result, model, system: linearise(model, Matrix.zeros(record.states.cols, 1)) };
}

function simulationError(family: ModelFamily, theta: Matrix, { u, y, states }: StateRecord): number {
  return squaredError(y, simulateImplicit(memberOf(family, theta), u, rowsOf(states, 0, 1).T).y);
}

/** e = ρ₁x + ρ₂x³, f = ρ₃x + u, g = x. */
function paperExample(): ModelFamily {
  const { fixed, degree } = familyOf(formOf(1, { degrees: [3, 1, 1] }));
  fixed.coefficients.set(1, 4, 1);
  fixed.coefficients.set(2, 1, 1);
  return {
    fixed,
    degree,
    terms: [
      { row: 0, column: 1 },
      { row: 0, column: 3 },
      { row: 1, column: 1 },
    ],
  };
}

/** A random point of the set, some way from the start towards the boundary. */
function inside(set: StableSet, random: Random): Matrix {
  let step = random.normalMatrix(set.parameters, 1);
  while (!cholesky(set.gram.at(set.start().add(step)))) step = step.scale(0.7);
  return set.start().add(step, 0.9);
}

function randomRecord({ states, inputs, outputs }: ModelForm, samples: number, random: Random): StateRecord {
  const [u, y, x] = [inputs, outputs, states].map((cols) => random.normalMatrix(samples, cols));
  return { u, y, states: x };
}

function derivativesAt(objective: Objective, theta: Matrix) {
  return { value: objective.value(theta), ...objective.derivatives(theta, never) };
}

describe("the set of stable models", () => {
  it("holds only models whose contraction condition is the sum of squares", () => {
    const forms = fc.record({
      n: fc.integer({ min: 1, max: 3 }),
      half: fc.integer({ min: 0, max: 2 }),
      seed: fc.nat(),
    });
    fc.assert(
      fc.property(forms, ({ n, half, seed }) => {
        const form = formOf(n, { outputs: 2, degrees: [2 * half + 1, half + 1, half + 1], constants: true });
        const set = new StableSet(familyOf(form));
        assert.equal(set.parameters, parameterCount(form));
        const theta = inside(set, new Random(seed));
        assert.ok(certifyPolynomial(memberOf(set.family, theta), set.metric(theta), set.gram.at(theta)).holds);
      }),
      { seed: 1, numRuns: 15 },
    );
  });

  it("makes two simulations from different states converge", () => {
    const [set, random] = [new StableSet(familyOf(CUBIC)), new Random(2)];
    const model = memberOf(set.family, inside(set, random));
    const u = random.normalMatrix(100, 2).scale(30);
    const [a, b] = [50, -3].map((x) => simulateImplicit(model, u, Matrix.column([x, -x])).states);
    assertMatrixClose(rowsOf(a, 99), rowsOf(b, 99), 1e-9);
  });

  it("has certificates that refuse a wrong model", () => {
    const set = new StableSet(familyOf(CUBIC));
    const theta = set.start();
    const model = memberOf(set.family, theta);
    model.coefficients.set(2, 1, 1.5);
    assert.ok(!certifyPolynomial(model, set.metric(theta), set.gram.at(theta)).holds);
    assert.ok(!certifyLinear(OSCILLATOR.A.scale(1.06)).holds);
    assert.ok(certifyLinear(OSCILLATOR.A.scale(1.05)).holds);
  });

  it("is as large as the paper says, but for the constant terms", () => {
    assert.equal(parameterCount(formOf(4, { degrees: [3, 2, 1] })), 271);
    assert.equal(parameterCount(formOf(4, { degrees: [5, 3, 1] })), 1785);
  });
});

describe("the Lagrangian relaxation", () => {
  it("has the derivatives of its value, for several signals and polynomial terms", () => {
    const [set, random] = [new StableSet(familyOf(CUBIC)), new Random(3)];
    const relaxation = new Relaxation(set.family, randomRecord(CUBIC, 12, random));
    const theta = rowsOf(inside(set, random), 0, set.family.terms.length);
    const [direction, h] = [random.normalMatrix(theta.rows, 1), 1e-6];
    const [at, ahead, behind] = [0, h, -h].map((step) => derivativesAt(relaxation, theta.add(direction, step)));
    assertClose(at.gradient.dot(direction), (ahead.value - behind.value) / (2 * h), 1e-6);
    assertMatrixClose(at.hessian.mul(direction), ahead.gradient.sub(behind.gradient).scale(0.5 / h), 1e-6);
  });

  it("bounds the simulation error of every stable linear model", () => {
    const form = formOf(3, { inputs: 2, outputs: 2 });
    const set = new StableSet(familyOf(form));
    fc.assert(
      fc.property(fc.nat(), (seed) => {
        const random = new Random(seed);
        const [theta, record] = [inside(set, random), randomRecord(form, 20, random)];
        assertAtMost(simulationError(set.family, theta, record), new Relaxation(set.family, record).value(theta));
      }),
      { seed: 1, numRuns: 20 },
    );
  });

  it("agrees with the lifted semidefinite program (10)", () => {
    const [T, n, set] = [10, 2, new StableSet(familyOf(formOf(2)))];
    const record = oscillatorRecord(T, 0.1);
    const { u, y, states } = record;
    const lifted = (x: Matrix): Matrix => {
      const { coefficients } = memberOf(set.family, x);
      const [E, F, C] = [
        coefficients.block(0, 1, n, n),
        coefficients.block(n, 1, n, n),
        coefficients.block(2 * n, 1, 1, n),
      ];
      const values = coefficients.mult(Matrix.hcat(Matrix.zeros(T, 1), states, u));
      const epsilon = Matrix.build(T * n, 1, (k) =>
        k < n ? 0 : values.get(n + (k % n), Math.floor(k / n) - 1) - values.get(k % n, Math.floor(k / n)),
      );
      const eta = rowsOf(values, 2 * n).T.sub(y);
      const [dynamics, G] = [E, C].map((M) => Matrix.blockDiagonal(...new Array(T).fill(M)));
      for (let t = 1; t < T; t++) dynamics.setBlock(t * n, (t - 1) * n, F.scale(-1));
      return Matrix.blocks([
        [Matrix.column([x.data[set.parameters]]), epsilon.T.scale(-1), eta.T],
        [epsilon.scale(-1), dynamics.add(dynamics.T), G.T],
        [eta, G, Matrix.identity(T)],
      ]);
    };
    const unit = (k: number) => Matrix.build(set.parameters + 1, 1, (i) => Number(i === k));
    const constant = lifted(unit(-1));
    const block = Lmi.fromDense(
      constant,
      Array.from({ length: set.parameters + 1 }, (_, k) => lifted(unit(k)).sub(constant)),
    );
    const { status, x } = solveSdp({ c: unit(set.parameters), blocks: [block, ...set.blocks] });
    assert.equal(status, "converged");
    assertClose(relax(set.family, record).value, x.data[set.parameters], 1e-5);
  });

  it("recovers the true system from exact data", () => {
    const { value, system, status } = relax(familyOf(formOf(2)), oscillatorRecord(100, 0));
    assert.equal(status, "converged");
    assertAtMost(value, 1e-7);
    for (const key of ["A", "B", "C", "D"] as const) assertMatrixClose(system[key], OSCILLATOR[key], 0, 1e-7);
  });

  it("takes no more Newton steps on longer records", () => {
    const steps = [
      [250, 13.937854],
      [1000, 59.339726],
      [4000, 247.71159],
    ].map(([samples, bound]) => {
      const { value, iterations, status } = relax(familyOf(formOf(2)), oscillatorRecord(samples, 0.1));
      assert.equal(status, "converged");
      assertClose(value, bound, 1e-5);
      return iterations;
    });
    assertAtMost(Math.max(...steps), 1.5 * steps[0]);
  });

  it("gives a stable model wherever it is stopped", () => {
    const record = oscillatorRecord(60, 0.1);
    const values = [0, 3, 20, 30].map((limit) => {
      let steps = 0;
      const { status, system, value } = relax(familyOf(formOf(2)), record, {
        report: () => steps++,
        stopped: () => steps >= limit,
      });
      assert.equal(status, "stopped");
      assert.ok(certifyLinear(system.A).holds);
      return value;
    });
    assert.deepEqual(
      values,
      values.toSorted((a, b) => b - a),
    );
    assertAtMost(values[3], values[0] / 10);
  });
});

describe("the simulation error of an implicit model", () => {
  it("has the gradient of its value", () => {
    const [set, random] = [new StableSet(familyOf(CUBIC)), new Random(4)];
    const error = new SimulationError(set.family, randomRecord(CUBIC, 15, random), random.normalMatrix(2, 1));
    const theta = rowsOf(inside(set, random), 0, set.family.terms.length);
    const [direction, h] = [random.normalMatrix(theta.rows, 1), 1e-6];
    const [at, ahead, behind] = [0, h, -h].map((step) => derivativesAt(error, theta.add(direction, step)));
    assertClose(at.gradient.dot(direction), (ahead.value - behind.value) / (2 * h), 1e-6);
  });
});

describeShared("the relaxation against checked values", () => {
  const { cases } = reference("stable-identification");
  const recordOf = ({ u, y, states }: any): StateRecord => ({
    u: Matrix.column(u),
    y: Matrix.column(y),
    states: states ? Matrix.fromRows(states) : Matrix.column(y),
  });

  it("evaluates the bound and its derivatives", () => {
    const { E, F, K, C, D, expected } = cases["linear-30"].evaluation;
    const [family, record] = [familyOf(formOf(2)), recordOf(cases["linear-30"])];
    const theta = Matrix.column([...E.flat(), ...F[0], K[0], ...F[1], K[1], ...C, D]);
    const order = [0, 1, 2, 3, 4, 5, 7, 8, 6, 9, 10, 11, 12];
    const { value, gradient, hessian } = derivativesAt(new Relaxation(family, record), theta);
    assertClose(value, expected.bound.value, 1e-9);
    assertClose(simulationError(family, theta, record), expected.simulation_error.value, 1e-9);
    order.forEach((k, position) => {
      assertClose(gradient.data[k], expected.gradient.value[position], 0, 1e-6);
      assertClose(hessian.get(k, k), expected.hessian_diagonal.value[position], 0, 1e-6);
    });
  });

  it("solves the short linear record", () => {
    const { expected } = cases["linear-30"];
    const [family, record] = [familyOf(formOf(2)), recordOf(cases["linear-30"])];
    const { value, theta, system } = relax(family, record);
    assertClose(value, expected.bound.value, 1e-5);
    assertClose(simulationError(family, theta, record), expected.simulation_error.value, 1e-3);
    for (const key of ["A", "B", "C", "D"] as const)
      [expected[key].value]
        .flat(2)
        .forEach((entry: number, k: number) => assertClose(system[key].T.data[k], entry, 0, 1e-4));
    for (const { re, im } of eigenvalues(system.A))
      assertAtMost(Math.hypot(re - 0.90267, Math.abs(im) - 0.30199), 1e-4);
  });

  it("gives a stable model even of unstable data", () => {
    const { expected } = cases["unstable-data"];
    const { value, system } = relax(familyOf(formOf(1)), recordOf(cases["unstable-data"]));
    assertClose(value, expected.bound.value, 1e-5);
    assertClose(system.A.get(0, 0), expected.pole.value, 0, 0.01);
  });

  for (const name of ["example-1-clean", "example-1-noisy"]) {
    it(`solves the paper's polynomial ${name}`, () => {
      const { bound, r } = cases[name].expected;
      const { value, theta, status } = relax(paperExample(), recordOf(cases[name]));
      assert.equal(status, "converged");
      assertClose(value, bound.value, 1e-5, bound.value === 0 ? 1e-7 : 0);
      r.value.forEach((entry: number, k: number) => assertClose(theta.data[k], entry, 0, r.tolerance));
    });
  }
});
