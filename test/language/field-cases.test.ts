import assert from "node:assert/strict";
import type { AnalyzeResult, DesignResult } from "../../src/language/result";
import { Matrix } from "../../src/linalg/matrix";
import { assertClose, assertMatrixClose } from "../support/assertions";
import { describeShared, reference } from "../support/shared";
import { runSof, valueOf } from "../support/sof";

const lines = (matrices: object) =>
  Object.entries(matrices)
    .map(([name, value]) => `${name} = ${JSON.stringify(value)}`)
    .join("\n");
const block = (plant: object) => `plant P {\n${lines(plant)}\n}`;

describeShared("cases that other tools get wrong, from .sof text", () => {
  const cases: any[] = reference("field-cases");
  const named = (name: string) => cases.find((each) => each.name === name);
  const expressions: Record<string, string> = {
    hinfnorm: "hinfnorm(P)",
    h2norm: "h2norm(P)",
    lq_state_feedback: "trace(dare(P.A, P.B, Q, R))",
    lyapunov_trace: "trace(lyap(P.A, P.B*P.B'))",
    spectral_radius: "spectral_radius(P.A)",
  };

  for (const { name, plant, quantity, value, tolerance, Q, R } of cases.filter((each) => each.quantity)) {
    it(name, () => {
      const found = valueOf(expressions[quantity], `${block(plant)}\n${Q ? lines({ Q, R }) : ""}`);
      if (value === "inf") assert.equal(found, "inf");
      else assertClose(found, value, tolerance);
    });
  }

  it("zero-order-hold-with-integrator", () => {
    const { plant, sample_time, Ad, Bd, tolerance } = named("zero-order-hold-with-integrator");
    const { A, B, C, D } = valueOf(`c2d(P, ${sample_time})`, block(plant));
    assertMatrixClose(Matrix.fromRows(A), Ad, tolerance);
    assertMatrixClose(Matrix.fromRows(B), Bd, tolerance);
    assert.deepEqual([C, D], [plant.C, plant.D]);
  });

  it("singular-hinf-synthesis-must-end", () => {
    const { results, diagnostics } = runSof(
      `${block(named("singular-hinf-synthesis-must-end").plant)}\ndesign d { plant = P; minimize hinf }`,
    );
    const { controller, objective } = results.d as DesignResult;
    const k = controller!.D[0][0];
    assert.ok(k < 0.2 && objective! > 0.5);
    assertClose(objective!, 0.5 + 4.5 / (0.4 - 2 * k), 1e-9);
    assert.deepEqual(
      diagnostics.map(({ code }) => code),
      ["control-not-penalised"],
    );
  });

  it("margins-of-fast-sampled-loop", () => {
    const expected = named("margins-of-fast-sampled-loop");
    const result = runSof(`${block(expected.plant)}\nanalyze a { m = margin(P) }`).results.a as AnalyzeResult;
    for (const key of ["gain_margin", "phase_crossover", "phase_margin", "gain_crossover"])
      assertClose(result.values.m[key] as number, expected[key], expected.tolerance);
    assert.match(result.notes![0], /factor of 3\.437 .* 3\.187 rad\/s.* 30\.13 degrees at 1\.594 rad\/s/);
  });

  it("transfer-matrix-with-stiff-and-static-entries", () => {
    const { numerators, denominators, poles, dc_gain, feedthrough, tolerance } = named(
      "transfer-matrix-with-stiff-and-static-entries",
    );
    const entry = (i: number, j: number) => `tf([${numerators[i][j]}], [${denominators[i][j]}])`;
    const G = `G = [${entry(0, 0)}, ${entry(0, 1)}; ${entry(1, 0)}, ${entry(1, 1)}]`;
    const found = valueOf("sort(pole(G))", G).flat();
    assert.equal(found.length, 3);
    found.forEach((pole: number, k: number) => assertClose(pole, poles[k], tolerance));
    assertMatrixClose(Matrix.fromRows(valueOf("dcgain(G)", G)), dc_gain, tolerance);
    assert.deepEqual(valueOf("G", G).D, feedthrough);
  });
});
