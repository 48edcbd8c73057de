import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import fc from "fast-check";
import { findObstruction } from "../../src/control/synthesis/obstructions/index";
import { Matrix } from "../../src/linalg/matrix";
import { Random } from "../../src/linalg/random";
import { stableSystem } from "../support/plants";
import { describeShared, reference, sharedPath } from "../support/shared";
import { codesOf, diagnosticsOf, fixed, runSof } from "../support/sof";

const file = (plant: string, design = "minimize lq") =>
  `plant P {\n${plant.replaceAll(" | ", "\n")}\n}\ndesign d {\n  plant = P\n  ${design}\n}`;
const SOUND = "A = [0 1; -2 -1] | B = [0; 1] | C = [1 0]";
const IMPOSSIBLE = ["uncontrollable-mode", "unobservable-mode", "fixed-mode", "no-static-gain"];

describe("advice on a design", () => {
  const cases: [string, string, string, number, RegExp][] = [
    [
      "an uncontrollable mode",
      file('A = [2 0; 0 -1] | B = [0; 1] | C = [1 1] | states = ["tilt", "speed"]'),
      "uncontrollable-mode",
      3,
      /at 2 \(state tilt\)/,
    ],
    [
      "an unobservable pair",
      file("A = [1 2 0; -2 1 0; 0 0 -1] | B = [1; 0; 1] | C = [0 0 1]"),
      "unobservable-mode",
      4,
      /1 ± 2i \(states x1, x2\)/,
    ],
    [
      "an uncontrollable integrator",
      file("A = [0 0; 1 -1] | B = [0; 1] | C = [1 1]"),
      "uncontrollable-mode",
      3,
      /at 0 /,
    ],
    [
      "a hidden mode in mixed coordinates",
      file("A = [1 2; 2 1] | B = [1; -1] | C = [1 0]"),
      "uncontrollable-mode",
      3,
      /at 3 /,
    ],
    [
      "a fixed mode",
      file("A = [1 0; 0 -1] | B = [1 0; 0 1] | C = [0 1; 1 0]", "structure = [0 0; 0 1]"),
      "fixed-mode",
      8,
      /pole at 1 /,
    ],
    ["a trace that cannot move", file("A = [0 1; 0 0] | B = [0; 1] | C = [1 0]"), "no-static-gain", 7, /sum to 0/],
    [
      "parity interlacing",
      's = tf("s")\ndesign d { plant = (s - 1)/((s - 2)*(s + 5)) }',
      "no-static-gain",
      2,
      /between the zeros at 1 and infinity/,
    ],
    [
      "a root locus that never enters",
      's = tf("s")\ndesign d { plant = 1/(s^2*(s + 1)) }',
      "no-static-gain",
      2,
      /root locus/,
    ],
    ["a sampled root locus", "design d { plant = tf(1, [1 -2.5 2], 1) }", "no-static-gain", 1, /sum to 2.5/],
    ["an asymmetric weight", file(SOUND, "minimize lq(Q = [1 2; 0 1])"), "weight-not-symmetric", 8, /\(1, 2\) is 2/],
    ["an indefinite R", file(SOUND, "minimize lq(R = -1)"), "weight-not-definite", 8, /positive definite/],
    ["an indefinite Q", file(SOUND, "minimize lq(Q = [1 2; 2 1])"), "weight-not-definite", 8, /-1/],
    [
      "a free control",
      file(`${SOUND} | B1 = [0; 1] | C1 = [1 0]`, "minimize hinf"),
      "control-not-penalised",
      10,
      /D12/,
    ],
    [
      "an infinite H2 norm",
      file(`${SOUND} | B1 = [0; 1] | C1 = [1 0; 0 0] | D11 = [1; 0] | D12 = [0; 1]`, "minimize h2"),
      "infinite-h2",
      12,
      /D11/,
    ],
    ["a redundant sensor", file("A = [0 1; -2 -1] | B = [0; 1] | C = [1 0; 0 1; 2 3]"), "redundant-sensor", 4, /y3/],
    ["bad scaling", file("A = [-1 1e12; -1e-12 -1] | B = [1; 0] | C = [1 0]"), "bad-scaling", 2, /x1 is about 1e12/],
    ["an aliased resonance", "P = c2d(tf(1, [1 0.1 100]), 0.5)", "slow-sampling", 1, /Nyquist.*0.05 s/],
    ["a misspelt goal", file(SOUND, "minimize hinfnorm"), "unknown-goal", 8, /Did you mean hinf\?/],
    ["a misspelt method", file(SOUND, 'method = "trust_region"'), "unknown-method", 8, /"trust-region"/],
    [
      "a method that does not apply",
      file(SOUND, 'minimize lq; method = "sqp-augmented-lagrangian"'),
      "method-not-applicable",
      8,
      /discrete time.*"trust-region"/,
    ],
    ["a goal without its channel", file(SOUND, "minimize h2"), "no-performance-channel", 8, /B1 and C1/],
    ["a requirement the wrong way round", file(SOUND, "require damping <= 0.3"), "invalid-goal", 8, /damping >= /],
    [
      "a transposed start",
      file("A = [0 1; -2 -1] | B = [0; 1] | C = eye(2)", "initial = [1; 2]"),
      "size-mismatch",
      8,
      /transposed/,
    ],
    ["a sweep over nothing", file(SOUND, "sweep mass = 1:3"), "invalid-sweep", 8, /mass/],
    ["an order for a PID", file(SOUND, 'structure = "pid"; order = 2'), "conflicting-keys", 8, /order/],
  ];
  for (const [title, source, code, line, message] of cases) {
    it(`gives one diagnostic for ${title}`, () => {
      const found = diagnosticsOf(source);
      assert.deepEqual(
        found.map((each) => [each.code, each.line]),
        [[code, line]],
      );
      assert.match(found[0].message, message);
    });
  }

  it("accepts weights that are off by rounding, and inputs in very different units", () => {
    assert.deepEqual(codesOf(file(SOUND, "minimize lq(Q = [1 1+1e-14; 1 1-1e-15])")), []);
    assert.deepEqual(
      codesOf(file("A = [0 1; -2 -1] | B = eye(2) | C = [1e-9 0; 0 1e9]", "minimize lq(R = diag([1e-12 1e12]))")),
      [],
    );
  });

  it("raises the order as a quick fix, after which the design succeeds", () => {
    const source = file("A = [0 1; 0 0] | B = [0; 1] | C = [1 0]");
    assert.equal(runSof(source).results.d.status, "infeasible");
    assert.deepEqual(codesOf(fixed(source)), []);
    assert.ok(["converged", "stopped"].includes(runSof(fixed(source)).results.d.status));
  });

  it("never calls a plant impossible that was built from a stable loop", () => {
    const sizes = fc.record({
      seed: fc.nat(),
      n: fc.integer({ min: 1, max: 7 }),
      m: fc.constantFrom(1, 1, 2),
      Ts: fc.constantFrom(0, 0.1),
      margin: fc.constantFrom(0.3, 1e-3),
    });
    fc.assert(
      fc.property(sizes, fc.constantFrom(1, 30), ({ seed, n, m, Ts, margin }, spread) => {
        const random = new Random(seed);
        const loop = stableSystem(random, n, m, m, Ts, margin);
        const unit = (i: number) => spread ** i;
        const A = loop.A.sub(loop.B.mul(Matrix.diagonal(random.normalMatrix(m, 1).data)).mul(loop.C)).map(
          (a, i, j) => (a * unit(i)) / unit(j),
        );
        const plant = {
          ...loop,
          A,
          B: loop.B.map((b, i) => b * unit(i)),
          C: loop.C.map((c, _, j) => c / unit(j)),
          D: Matrix.zeros(m),
        };
        assert.equal(
          findObstruction({ plants: [plant], structure: { kind: "state-space", order: 0, free: Matrix.identity(m) } }),
          undefined,
        );
      }),
      { seed: 1, numRuns: 500 },
    );
  });
});

describeShared("advice on the COMPleib plants", () => {
  it("calls none impossible that has a recorded stabilising gain", () => {
    const files = readdirSync(sharedPath("data/compleib")).filter((name) => name.endsWith(".json"));
    assert.equal(files.length, 128);
    const records = reference("compleib-hinf").plants;
    const accused = files.filter((name) => {
      const codes = codesOf(`design d { plant = load("${name}") }`, sharedPath("data/compleib"));
      assert.ok(!codes.includes("internal-error"), name);
      return codes.some((code) => IMPOSSIBLE.includes(code));
    });
    assert.deepEqual(
      accused.filter((name) => (records[name.replace(".json", "")]?.best_of_two ?? null) !== null),
      [],
    );
    assert.ok(accused.includes("NN3.json") && accused.includes("REA4.json"), accused.join());
  });
});
