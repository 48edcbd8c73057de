import assert from "node:assert/strict";
import type { AnalyzeResult, DesignResult, RunRequest } from "../../src/language/result";
import { assertAtMost, assertClose } from "../support/assertions";
import { LONG_DESIGN } from "../support/bundles";
import { runSof } from "../support/sof";

const CART = `mass = 1.5
plant cart { A = [0 1 0; -2/mass -0.3/mass 1/mass; 0 0 -10]; B = [0; 0; 10]; C = [1 0 0; 0 1 0]
  B1 = [0; 1; 0]; C1 = [1 0 0; 0 0 0]; D12 = [0; 0.1]; performance = ["position", "effort"] }`;

function designed(lines: string, request: Partial<RunRequest> = {}): DesignResult {
  const { diagnostics, results } = runSof(`${CART}\ndesign d { ${lines} }`, request);
  assert.deepEqual(
    diagnostics.filter(({ severity }) => severity === "error"),
    [],
  );
  return results.d as DesignResult;
}

describe("the design block", () => {
  it("reaches one LQ optimum by every LQ method", () => {
    const lq = "plant = c2d(cart, 0.1); minimize lq(R = 1.5); initial = [5 5]";
    const { objective, lower_bound, certificate } = designed(lq);
    assertAtMost(lower_bound!, objective!);
    assertAtMost(certificate!.residual!, 1e-13);
    for (const method of ["trust-region", "newton", "sqp-augmented-lagrangian"]) {
      const result = designed(`${lq}; method = "${method}"`);
      assert.deepEqual([result.status, result.method], ["converged", method]);
      assertClose(result.objective!, objective!, 1e-9);
    }
    assertClose(
      designed(`${lq}; method = "sqp-augmented-lagrangian"; formulation = "P4"`).objective!,
      objective!,
      1e-9,
    );
  });

  it("keeps a margin, and warns, when the weights ignore an integrator", () => {
    const { certificate, warnings, objective, lower_bound } = designed(
      "plant = ss([0 1; 0 0], [0; 1], eye(2)); minimize lq(Q = diag([0 1]))",
    );
    assertAtMost(certificate!.abscissa!, -1e-12);
    assert.match(warnings![0], /edge of stability/);
    assertAtMost(lower_bound!, 1);
    assertClose(objective!, lower_bound!, 1e-4);
  });

  it("allows for a feedthrough from u to y", () => {
    // The effective gain F / (1 − 0.5 F) must be the regulator's, −1.
    assertClose(designed("plant = ss(0, 1, 1, 0.5); minimize lq").controller!.D[0][0], -2, 1e-8);
  });

  it("gives later tasks the loop whose norm it reported", () => {
    const { results } = runSof(`${CART}
      design d { plant = cart; minimize hinf(to = "position"); require hinf(to = 2) <= 0.3 }
      design q { plant = ss(cart.A, cart.B, cart.C); minimize lq(R = 2) }
      analyze a { x = hinfnorm(d.closed_loop("position", :)); u = hinfnorm(lft(cart, d)(2, 1)); J = h2norm(q.closed_loop)^2 }`);
    const { x, u, J } = (results.a as AnalyzeResult).values as any;
    assertClose(x.value, (results.d as DesignResult).objective!, 1e-8);
    assertAtMost(u.value, 0.3 * (1 + 1e-8));
    assertClose(J.value, (results.q as DesignResult).objective!, 1e-9);
  });

  it("keeps masked entries at zero, or as an initial matrix has them", () => {
    assert.equal(designed("plant = cart; minimize lq; structure = [0 1]").controller!.D[0][0], 0);
    assert.equal(
      designed("plant = cart; minimize lq; structure = [0 1]; initial = [-0.7 0]").controller!.D[0][0],
      -0.7,
    );
  });

  it("shows a maximised goal with its own sign", () => {
    const { objective, certificate } = designed(
      "plant = cart; maximize damping; bounds = [-1, 1]; require 0.1 <= damping",
    );
    assert.ok(objective! > 0.1);
    assert.deepEqual(certificate!.requirements, [
      { label: "damping", value: objective, relation: ">=", bound: 0.1, met: true },
    ]);
  });

  it("tells a requirement that is proved impossible from ones that were not met", () => {
    assert.match(designed("plant = cart; require hinf <= 0.001").message!, /^Proved impossible/);
    const { status, message } = designed("plant = cart; require abscissa <= -3; bounds = [-1, 1]");
    assert.equal(status, "failed");
    assert.match(message!, /abscissa is .* misses -3 by .*does not prove/);
  });

  it("ends at the time limit with a verified controller", () => {
    const long = runSof(LONG_DESIGN.replace("order = 2", "order = 2; time_limit = 0.3")).results.long as DesignResult;
    assert.deepEqual([long.status, long.certificate!.stable], ["stopped", true]);
    assert.match(long.message!, /time limit/);
  });

  it("sweeps a definition and the order", () => {
    const { sweep, objective } = designed("plant = cart; minimize lq; sweep mass = [1 1.5 3]");
    for (const { value, result } of sweep!.points)
      assertClose(
        result.objective!,
        designed("plant = cart; minimize lq", { set: { mass: `${value}` } }).objective!,
        1e-9,
      );
    assert.equal(objective, sweep!.points[1].result.objective);
    const orders = designed("plant = cart; minimize h2; effort = 0.2; sweep order = 0:1").sweep!.points.map(
      ({ result }) => result,
    );
    assert.deepEqual(
      orders.map(({ controller }) => controller!.A.length),
      [0, 1],
    );
    assertAtMost(orders[1].objective!, orders[0].objective!);
  });

  it("verifies a given controller, and descends from a warm start", () => {
    const lq = "plant = cart; minimize lq";
    const cold = designed(lq);
    assert.equal(designed(lq, { controllers: { d: cold.controller! } }).objective, cold.objective);
    assert.equal(designed(lq, { controllers: { d: { ...cold.controller!, D: [[50, 50]] } } }).status, "failed");
    assertAtMost(designed(lq, { warmStarts: { d: cold.controller! } }).iterations, 1);
  });

  it("draws a peak that lies on its curve, and steps that end at the loop's gain", () => {
    const { plots, objective, controller } = designed("plant = cart; minimize hinf; bounds = [-5, 5]", { plots: true });
    const plot = (id: string) => plots!.find((each) => each.id === id)!;
    assert.deepEqual([...new Set(plots!.map(({ group }) => group))], ["Spectrum", "Frequency", "Time", "Loop"]);
    assertClose(Math.max(...plot("gain").series[0].y), objective!, 1e-8);
    assertClose(plot("time-0").series[0].y.at(-1)!, 1.5 / (2 - controller!.D[0][0]), 0.03);
  });
});
