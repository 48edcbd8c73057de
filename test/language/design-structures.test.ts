import assert from "node:assert/strict";
import type { DesignResult } from "../../src/language/result";
import { assertAtMost, assertClose } from "../support/assertions";
import { runSof } from "../support/sof";

const PLANT = `plant P {
  A = [0 1; -1 -0.2];  B = [0; 1];  C = [0 1]
  B1 = [0; 1];  C1 = [1 0; 0 0];  D12 = [0; 0.5]
}`;

function solved(lines: string, before = ""): DesignResult {
  const { diagnostics, results } = runSof(`${PLANT}\n${before}\ndesign K {\nplant = P\n${lines}\n}`);
  assert.deepEqual(
    diagnostics.filter(({ severity }) => severity === "error"),
    [],
  );
  return results.K as DesignResult;
}

describe("H∞ and structured designs from .sof text", () => {
  /** Under u = −k x', the least over k of the peak of √(1 + k²ω²/4) / |1 − ω² + i (0.2 + k) ω| is 1, at ω = 0. */
  for (const method of ["auto", "bfgs-sqp", "gradient-sampling", "fom1", "fom2"]) {
    it(`"${method}" reaches the optimum under its own name`, () => {
      const result = solved(`minimize hinf\nmethod = "${method}"`);
      assert.deepEqual([result.status, result.method], ["converged", method]);
      assertClose(Number(result.objective), 1, 1e-3);
      assertAtMost(result.lower_bound!, 1);
    });
  }

  it("names a method that can take the problem", () => {
    const { diagnostics } = runSof(`${PLANT}\ndesign K {\nplant = P\nminimize h2\nmethod = "fom1"\n}`);
    assert.match(diagnostics[0].message, /only minimises hinf.*"bfgs-sqp"/);
  });

  it("starts a PD controller from a transfer function", () => {
    const result = solved(
      `structure = "pd"\nTf = 0.1\ninitial = -1 - 0.1*s/(0.1*s + 1)\nminimize h2\nmethod = "bfgs-sqp"`,
      `s = tf("s")`,
    );
    const check = runSof(
      `${PLANT}\ns = tf("s")\ndesign K {\nplant = P\norder = 1\ninitial = -1 - 0.1*s/(0.1*s + 1)\nminimize h2\nmethod = "bfgs-sqp"\nmax_iterations = 0\n}`,
    );
    assertClose(Number(result.history[0].objective), Number((check.results.K as DesignResult).objective), 1e-8);
  });

  it("trades the value for a smaller gain with slack", () => {
    const [best, slack] = [solved("minimize h2"), solved("minimize h2\nslack = 0.02")];
    assertClose(Number(slack.objective), 1.02 * Number(best.objective), 1e-4);
    assertAtMost(Math.abs(slack.controller!.D[0][0]), 0.9 * Math.abs(best.controller!.D[0][0]));
  });
});
