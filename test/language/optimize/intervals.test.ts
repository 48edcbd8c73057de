import assert from "node:assert/strict";
import { Random } from "../../../src/linalg/random";
import { assertClose } from "../../support/assertions";
import { optimize, solved } from "./support";

const BOTH = ["sisdp-path-following", "sisdp-exchange"];
const DISC = `variable x = matrix(2, 1); minimize -x(1); initial x = [0; 0.5]
  require x(1) * cos(t) + x(2) * sin(t) <= 1 for t in [0, pi / 2]
  require [x(2) x(1); x(1) 1] >= 0`;

/** Form (4.1) of Okuno and Fukushima. */
function linearForm(A0: number[][], A: number[][][]): string {
  const product = (M: number[][]) => `trace(${JSON.stringify(M)} * X)`;
  return `variable X = symmetric(${A0.length}); initial X = 1 / ${A0.length}; maximize ${product(A0)}
    require t .^ (0:${A.length - 1}) * [${A.map(product).join("; ")}] >= 0 for t in [0, 1]
    require trace(X) == 1; require X >= 0`;
}

describe("sisdp-path-following", () => {
  for (const scaling of ["nt", "hkm"]) {
    it(`solves the disc and parabola in 37 iterations with a superlinear end (${scaling})`, () => {
      const { method, objective, iterations, certificate, history } = solved(`${DISC}; scaling = "${scaling}"`);
      const [{ t, dual }] = certificate.constraints[0].active;
      assert.deepEqual([method, iterations], ["sisdp-path-following", 37]);
      assertClose(objective, -0.786151378, 0, 1e-8);
      for (const index of [t, certificate.constraints[0].worst_t]) assertClose(index, 0.6662394, 0, 1e-6);
      assertClose(dual[0][0], 0.5688645, 0, 1e-6);
      const last = history!.slice(-5);
      [0.172, 0.096, 0.044, 0.016].forEach((ratio, k) =>
        assertClose(last[k + 1].stationarity! / last[k].stationarity!, ratio, 0.1),
      );
      assert.deepEqual(
        last.map(({ columns }) => columns!.sqp_steps),
        [0, 0, 0, 0, 0],
      );
    });
  }

  for (const [m, residual] of [
    [10, 1.39e-9],
    [20, 1.97e-9],
  ]) {
    it(`ends with the residual of the paper's tables for m = ${m}`, () => {
      const random = new Random(m);
      const draw = () =>
        random
          .normalMatrix(m, m)
          .map(() => 2 * random.uniform() - 1)
          .symmetric()
          .toRows();
      const { history, iterations } = solved(linearForm(draw(), Array.from({ length: 10 }, draw)), "", {
        method: BOTH[0],
      });
      assert.equal(iterations, 37);
      assertClose(history!.at(-1)!.stationarity!, residual, 0.02);
    }).timeout(60_000);
  }

  it("converges for a concave objective, which is convex only along the boundary", () => {
    const { objective, certificate } = solved(
      `variable x = matrix(2, 1); minimize x(1) - x' * x; require [2 + x(1), x(2); *, 3] >= 0; initial x = [0; 0.1]
      require x(1) * cos(t) + x(2) * sin(t) / 2 <= 1 for t in [0, 2 * pi]`,
      "",
      { method: BOTH[0] },
    );
    assertClose(objective, -49 / 12, 1e-8);
    assert.equal(certificate.local, true);
  });

  it("takes a constraint that is convex in the variables", () => {
    const { objective, method } = solved(
      "variable x = matrix(2, 1); maximize x(2); require (x(1) - t)^2 + x(2)^2 <= 1 for t in [-0.6, 0.6]",
    );
    assert.equal(method, BOTH[0]);
    assertClose(objective, 0.8, 1e-7);
  });
});

for (const method of BOTH) {
  describe(`constraints on an interval, by ${method}`, () => {
    const exact = method === BOTH[0];

    it("solves form (4.1)", () => {
      const A0 = [
        [-0.8, -0.5, 0.6, 0.2],
        [-0.5, -0.8, -0.1, 0],
        [0.6, -0.1, -0.7, 0.5],
        [0.2, 0, 0.5, -0.8],
      ];
      const A = [
        [
          [-0.2, 0, -0.1, 0.2],
          [0, 0.5, 0.9, -0.4],
          [-0.1, 0.9, 0.3, 0.4],
          [0.2, -0.4, 0.4, -0.4],
        ],
        [
          [-1, 0.9, -0.4, -0.4],
          [0.9, 0.8, 0.2, -0.1],
          [-0.4, 0.2, 0.5, -0.9],
          [-0.4, -0.1, -0.9, 0.4],
        ],
        [
          [-0.3, -0.8, 0.3, 0.9],
          [-0.8, -0.6, 0.3, -0.4],
          [0.3, 0.3, 0.5, 0.4],
          [0.9, -0.4, 0.4, -0.6],
        ],
        [
          [0.7, 0.3, 0.4, 0.6],
          [0.3, -0.1, 0.5, 0.8],
          [0.4, 0.5, -0.8, 0.7],
          [0.6, 0.8, 0.7, -0.2],
        ],
      ];
      const { objective, certificate } = solved(linearForm(A0, A), "", { method });
      assertClose(objective, 0.17949831, 0, 1e-7);
      assertClose(certificate.constraints[0].active[0].t, 0.3963227, 0, exact ? 1e-5 : 1e-3);
    });

    it("solves form (4.2), with its quartic objective", () => {
      const { objective, certificate } = solved(
        `variable x = matrix(6, 1); minimize x' * x / 2 + [-3 -4 2 -2 -3 1] * x + 0.01 * norm(x)^4
        require t .^ (0:5) * x <= sum(t .^ (2:2:12)) + sin(9 * pi * t) + 2 for t in [0, 1]
        require [x(1) x(2) x(3); *, x(4), x(5); *, *, x(6)] + 0.01 * I >= 0`,
        "",
        { method },
      );
      assertClose(objective, -7.4657817, 0, 2e-7);
      assertClose(certificate.constraints[0].worst_t, 0.6107193, 0, 1e-5);
      assert.equal(certificate.local, true);
    });

    it("finds the Chebyshev polynomial and its five extremes", () => {
      const { objective, certificate } = solved(
        "variable c = matrix(4, 1); variable e = scalar; minimize e; require abs(t .^ (0:3) * c - t^4) <= e for t in [-1, 1]",
        "",
        { method },
      );
      assertClose(objective, 0.125, 1e-7);
      assert.equal(certificate.constraints[0].active.length, 5);
      certificate.constraints[0].active.forEach(({ t }, k) => assertClose(t, -Math.cos((k * Math.PI) / 4), 0, 1e-4));
    });

    it("fits a polynomial above tan(t), which few points leave unbounded", () => {
      const { objective } = solved(
        "variable x = matrix(8, 1); minimize (1 ./ (1:8)) * x; require t .^ (0:7) * x >= tan(t) for t in [0, 1]",
        "",
        { method },
      );
      assertClose(objective, 0.6156532, 1e-7);
    });

    it("finds a peak that lies between the points of its first grid", () => {
      const { objective, plots } = solved(
        "variable g = scalar; minimize g; require g >= t / 2 + exp(-((t - 0.305) / 0.001)^2) for t in [0, 1]",
        "",
        { method, plots: true },
      );
      assertClose(objective, 1.1525, 1e-6);
      assertClose(plots![0].marks![0].x!, 0.305, 1e-4);
    });

    it("searches frequencies on a logarithmic scale", () => {
      const { objective } = solved(
        "variable g = scalar; minimize g; require abs(1 / ((1i * w)^2 + 0.4i * w + 1)) <= g for w in [1e-3, 1e6]",
        "",
        { method },
      );
      assertClose(objective, Math.sqrt(6.5104167), 1e-7);
    });
  });
}

describe('"auto" with constraints on an interval', () => {
  it("takes a matrix inequality by the exchange method, and agrees with its vertices", () => {
    const lyapunov = (k: string) => `require [0 1; -(${k}) -1]' * P + P * [0 1; -(${k}) -1] <= -I`;
    const head = "variable P = symmetric(2); minimize trace(P)";
    const { objective, method } = solved(`${head}; ${lyapunov("1 + 0.3 * sin(t)")} for t in [0, 6]`);
    assert.equal(method, "sisdp-exchange");
    assertClose(objective, solved(`${head}; ${lyapunov("0.7")}; ${lyapunov("1.3")}`).objective, 1e-7);
  });

  it("is accurate relative to a very small objective", () => {
    const { objective } = solved(DISC.replace("minimize -x(1)", "minimize -1e-9 * x(1)"));
    assertClose(objective, -0.786151378e-9, 1e-6);
  });

  it("proves infeasibility at the index where it arises", () => {
    const { status, certificate } = optimize(
      "variable g = scalar; require g >= sin(t) for t in [0, 2.5]; require g <= 0.999",
    );
    assert.equal(status, "infeasible");
    assert.ok(
      certificate.constraints[0].active.reduce((sum, { t, dual }) => sum + dual[0][0] * (Math.sin(t) - 0.999), 0) > 0,
    );
  });

  it("calls a problem unbounded only if the whole interval leaves it so", () => {
    assert.equal(optimize("variable g = scalar; maximize g; require g >= sin(t) for t in [0, 3]").status, "unbounded");
    assertClose(
      solved("variable g = scalar; maximize g; require -g * sin(8 * pi * t)^2 >= -1 for t in [0, 1]", "", {
        method: BOTH[1],
      }).objective,
      1,
      1e-6,
    );
  });
});
