import assert from "node:assert/strict";
import { NSDP_METHODS } from "../../../src/optim/nsdp/methods";
import { codesOf, runSof } from "../../support/sof";

const PLANTS = `
plant P { A = [0 1 0; 1 -0.3 1; 0 0 -4]; B = [0; 0; 4]; C = [1 0 0; 0 1 0]; B1 = [0; 1; 0]; C1 = [1 0 0; 0 0 0]; D12 = [0; 0.5] }
plant heavy { A = [0 1 0; 0.5 -0.2 0.7; 0 0 -4]; B = P.B; C = P.C; B1 = P.B1; C1 = P.C1; D12 = P.D12 }
plant direct { A = P.A; B = P.B; C = P.C; D = [0.05; 0] }
plant noisy { A = [0 1; -1 -0.2]; B = [0; 1]; C = [1 0]; B1 = [0 0; 1 0]; C1 = [1 0; 0 0]; D12 = [0; 1]; D21 = [0 0.3] }`;

function design(body: string, method: string): any {
  const { diagnostics, results } = runSof(`${PLANTS}\ndesign d { ${body}\nmethod = "${method}" }`);
  assert.deepEqual(
    diagnostics.filter(({ severity }) => severity === "error"),
    [],
  );
  return results.d;
}

const references = new Map<string, number>();

/** The design by this method, which has to be as good as that of "auto". */
function matchesAuto(body: string, method: string, tolerance = 1e-5): any {
  if (!references.has(body)) references.set(body, design(body, "auto").objective);
  const result = design(body, method);
  assert.equal(result.status, "converged", result.message);
  assert.equal(result.method, method);
  assert.ok(
    Math.abs(result.objective / references.get(body) - 1) <= tolerance,
    `${result.objective} is not ${references.get(body)}`,
  );
  return result;
}

describe("designs by the methods for BMIs", () => {
  for (const { name } of NSDP_METHODS)
    for (const plant of ["P", "c2d(P, 0.2)"])
      for (const goal of ["lq(R = 2)", "h2"])
        it(`${name} minimises ${goal} for ${plant}`, () => {
          const { applicable_methods } = matchesAuto(`plant = ${plant}; minimize ${goal}`, name);
          assert.ok(applicable_methods.includes(name));
        });

  const method = "primal-dual-interior";
  it("keeps to bounds", () => {
    const { controller } = matchesAuto("plant = P; minimize lq; bounds = [-2, 2]", method);
    assert.ok(controller.D.flat().every((gain) => Math.abs(gain) <= 2));
  });
  it("keeps to a structure", () =>
    assert.equal(
      matchesAuto("plant = ss(P.A, P.B, eye(3), 0); minimize lq; structure = [1 1 0]", method).controller.D[0][2],
      0,
    ));
  it("takes the worst of two models", () => void matchesAuto("plant = models(P, heavy); minimize h2", method));
  it("takes a feedthrough", () => void matchesAuto("plant = direct; minimize lq", method));
  it("meets a requirement", () => {
    const [best, other] = ["h2", "lq"].map((goal) => design(`plant = P; minimize ${goal}`, "auto"));
    const reached = design(`plant = P; minimize lq; require h2 <= ${1.001 * best.objective}`, method);
    assert.equal(reached.status, "converged", reached.message);
    assert.ok(reached.objective > other.objective);
  });
  it("finds the LQG controller at full order", () => {
    const { objective, lower_bound } = design("plant = noisy; order = 2; minimize h2", method);
    assert.ok(objective / lower_bound - 1 < 1e-5, `${objective} is above ${lower_bound}`);
  });
  it("filter-sdp needs no stabilising start", () => {
    const { history } = matchesAuto(
      "plant = ss([-4 2 1; 3 -2 5; -7 0 3], [1 0; 1 0; 0 1], [0 1 0; 0 0 1], 0); minimize lq",
      "filter-sdp",
    );
    assert.ok(history.every(({ phase }) => phase !== "stabilised by a search"));
  });
  it("refuses other goals", () =>
    assert.deepEqual(codesOf(`${PLANTS}\ndesign d { plant = P; minimize hinf; method = "filter-sdp" }`), [
      "method-not-applicable",
    ]));
});
