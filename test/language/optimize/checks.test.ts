import assert from "node:assert/strict";
import { codesOf, diagnosticsOf, fixed, runSof } from "../../support/sof";
import { block } from "./support";

const DATA = "A = [0 1; -2 -1]; B = [0; 1]; C = [1 0]";
const withP = (body: string) => block(`variable P = symmetric(2)\n${body}`, DATA);
const marked = (source: string) => diagnosticsOf(source).map(({ range }) => source.slice(range.start, range.end));

describe("checking an optimize block", () => {
  const cases: [string, ...string[]][] = [
    ["require A' * P + P * A <= -I"],
    ["require I <= P <= 2 * eye(size(P, 1))"],
    ["Q = [P, B; *, 1]; require Q >= 0"],
    ["require [P 0; 0 1] >= [A' * A, 0; 0, 0]"],
    ["require [P, []; [], zeros(0, 2)] >= 0"],
    ["minimize max(P([]))", "invalid-value"],
    ["require P * A <= 0", "not-symmetric"],
    ["require P >= A", "not-symmetric"],
    ["minimize lambda_max(A * P)", "not-symmetric"],
    ["require P > 0", "strict-inequality"],
    ["require P >= 1", "scalar-with-matrix"],
    ["require P + 1 >= 0", "scalar-with-matrix"],
    ["variable Q = scalar; require P >= 0", "unused-variable"],
    ["variable Q = scalar; R = 2 * Q; require P >= 0", "unused-variable", "unused-variable"],
    ['metod = "auto"; require P >= 0', "unknown-key"],
    ['method = "spectral"; require P >= 0', "unknown-method"],
    ['method = "sisdp-exchange"; require P >= 0', "method-not-applicable"],
    ['method = "spectral-newton"; require I <= P <= 2 * I', "method-not-applicable"],
    ['method = "inexact-kyp"; require A\' * P * A - P <= -I', "method-not-applicable"],
    ["time_limit = -1; require P >= 0", "invalid-value"],
    ["require P >= eye(3)", "size-mismatch"],
    ["require B * P >= 0", "size-mismatch"],
    ["require [P, C; *, 1] >= 0", "block-size-mismatch"],
    ["require [P, P; P, 1] >= 0", "block-size-mismatch"],
    ["require [P, 0; 0, I] >= 0", "unsized-identity"],
    ["require [P, *; *, P] >= 0", "misplaced-mirror"],
    ["require P", "invalid-constraint"],
    ["require P == t * I for t in [0, 1]", "invalid-constraint"],
    ["require P >= t * I for t in [1, 0]", "invalid-interval"],
    ["require P >= I / t for t in [0, 1]", "not-finite"],
    ["require P >= I / 0", "not-finite"],
    ["require P >= 1i * eye(2)", "wrong-type"],
    ["require P(3, 1) >= 0", "invalid-index"],
    ["require Q >= P", "unknown-name"],
    ["minimize P", "wrong-type"],
    ["minimize trace(P); maximize trace(P)", "duplicate-objective"],
    ["maximize norm(P)", "nonconvex-use"],
    ["require lambda_min(P) <= 1", "nonconvex-use"],
    ["require 2 * abs(P(1, 1) - t) <= 1 for t in [0, 1]", "nonconvex-use"],
    ["minimize sum(eig(P))", "unsupported-operation"],
    ["require P >= 0; initial P = eye(3)", "size-mismatch"],
    ["require P >= 0; initial P = A", "not-symmetric"],
    ["require P >= 0; initial Q = 1", "unknown-name"],
    ["variable P = scalar; require P >= 0", "duplicate-key"],
    ["variable Q = symetric(2); require P >= Q", "invalid-variable"],
    ["variable Q = matrix(0, 2); require P >= Q", "invalid-value"],
    ["variable Q = symmetric(200); require P >= 0; require Q >= 0", "too-large"],
    ["variable Q = symmetric(1e6); require P >= Q", "too-large"],
    ["problem = A", "misplaced-statement"],
    ["require P >= (", "syntax-error"],
  ];
  for (const [body, ...codes] of cases) it(body, () => assert.deepEqual(codesOf(withP(body)), codes));

  it("refuses an empty block", () => assert.deepEqual(codesOf(block("")), ["empty-problem"]));

  it("marks the block that is not a mirror image, and fixes it", () => {
    const source = withP("require [A' * P + P * A, P * B; C * P, -1] <= 0");
    assert.deepEqual(marked(source), ["C * P"]);
    assert.deepEqual(codesOf(fixed(source)), []);
  });

  it("marks the product of variables where the method needs an LMI", () => {
    const source = withP(
      'variable F = scalar; M = P * (A + B * F * C); require M + M\' <= -I; method = "nt-predictor-corrector"',
    );
    assert.deepEqual(codesOf(source), ["not-an-lmi"]);
    assert.deepEqual(marked(source), ["P * (A + B * F * C)"]);
  });

  it("shows the margin of a strict inequality", () => {
    assert.match(diagnosticsOf(withP("require P > 0"))[0].message, /1e-6/);
    assert.match(diagnosticsOf(withP("require P > 0; margin = 0.001"))[0].message, /1e-3/);
  });

  it("gives the size of a problem that is too large, and runs nothing", () => {
    const { diagnostics, results } = runSof(block("variable P = symmetric(300); require P >= I"));
    assert.match(diagnostics[0].message, /45150 unknowns.*GB/);
    assert.deepEqual(results, {});
  });

  it("checks sizes and degrees with values that only a run gives", () => {
    const later = (body: string) => `${withP("require P >= I")}\noptimize next { variable X = symmetric(2)\n${body} }`;
    assert.deepEqual(codesOf(later("require it.P * X + X * it.P >= I")), []);
    assert.deepEqual(codesOf(later("require [it.P, B] * X >= 0")), ["size-mismatch"]);
    assert.deepEqual(codesOf(later("require X >= it.Q")), ["unknown-field"]);
    assert.deepEqual(codesOf(later('require X * it.P * X <= I; method = "interior-point"')), ["not-an-lmi"]);
  });
});
