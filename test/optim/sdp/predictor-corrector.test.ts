import assert from "node:assert/strict";
import { Matrix } from "../../../src/linalg/matrix";
import { qr } from "../../../src/linalg/qr";
import { Random } from "../../../src/linalg/random";
import { silentMonitor } from "../../../src/optim/monitor";
import { Lmi } from "../../../src/optim/sdp/lmi";
import type { ExtendedProblem } from "../../../src/optim/sdp/method";
import { ntPredictorCorrector } from "../../../src/optim/sdp/predictor-corrector/method";
import { solveSemidefinite } from "../../../src/optim/sdp/predictor-corrector/semidefinite";
import { assertAtMost, assertClose, assertMatrixClose } from "../../support/assertions";
import { describeShared } from "../../support/shared";
import { assertInfeasible, assertOptimal, assertUnbounded, plantedProblem, recorder, sdplib } from "./support";

const { fromRows, identity } = Matrix;

/** The orthonormal basis of the symmetric matrices. */
function basis(n: number): Matrix[] {
  const members: Matrix[] = [];
  for (let j = 0; j < n; j++)
    for (let i = 0; i <= j; i++)
      members.push(
        Matrix.build(n, n, (p, q) => ((p === i && q === j) || (p === j && q === i) ? (i === j ? 1 : Math.SQRT1_2) : 0)),
      );
  return members;
}

const svec = (X: Matrix) => Matrix.column(basis(X.rows).map((member) => member.dot(X)));

/** 𝒜 svec(X) + ℬ svec(Y) = q. */
function complementarity(n: number, A: Matrix, B: Matrix, q: Matrix, start?: number): ExtendedProblem {
  const none = basis(n).map(() => undefined);
  const first = svec(identity(n).scale(start ?? 0));
  return {
    c: new Matrix(2 * q.rows, 1),
    equalities: { A: Matrix.hcat(A, B), b: q },
    blocks: [Lmi.fromDense(Matrix.zeros(n), basis(n)), Lmi.fromDense(Matrix.zeros(n), [...none, ...basis(n)])],
    complementary: [[0, 1]],
    initial: start ? Matrix.vcat(first, first) : undefined,
  };
}

describe("nt-predictor-corrector", () => {
  const entry = (...list: number[][]) =>
    Matrix.build(4, 4, (i, j) => list.find(([p, q]) => (p === i && q === j) || (p === j && q === i))?.[2] ?? 0);
  const F = [
    entry([0, 0, 1], [1, 1, 1]),
    entry([1, 2, 1]),
    entry([1, 2, 1], [2, 2, 1]),
    entry([2, 2, 1], [3, 3, -1]),
    entry([2, 3, 1], [3, 3, 1]),
  ];
  const problem71 = { c: Matrix.column([1, 0, 0, 0, 0]), blocks: [Lmi.fromDense(Matrix.zeros(4), F)] };
  const start = { S: [identity(4).scale(10)], Z: [entry([2, 3, -5]).shift(10)] };

  it("reproduces Table 2 with the short step, including its superlinear end", () => {
    const monitor = recorder();
    const { iterations, Z } = solveSemidefinite(problem71, { step: "short", start }, monitor);
    const ratios = monitor.rows.slice(1).map(({ step }) => 1 - step!);
    const printed = [
      0.251141, 0.433461, 0.505825, 0.52702, 0.512764, 0.464522, 0.376313, 0.242669, 0.091191, 0.010082, 0.000104,
    ];
    assert.equal(iterations, 12);
    printed.forEach((ratio, k) => assertClose(ratios[k], ratio, 0, 1e-6));
    assertAtMost(ratios[11], 1e-4);
    assertMatrixClose(Z[0], entry([0, 0, 0.5], [1, 1, 0.5]), 1e-6);
  });

  it("needs 9 long steps there", () => {
    assertClose(solveSemidefinite(problem71, { start }, silentMonitor).iterations, 9, 0, 1);
  });

  it("solves problems with equalities", () => {
    for (let seed = 0; seed < 10; seed++) {
      const { problem } = plantedProblem(new Random(seed), 6, [4, 1, 3], 2);
      assertOptimal(problem, solveSemidefinite(problem, {}, silentMonitor), 1e-6);
    }
  });

  it("solves a Lyapunov complementarity problem in 17 short or 12 long steps", () => {
    const A = fromRows([
      [-2, 1, 0],
      [-1, -1, 1],
      [0, -0.5, -3],
    ]);
    const lyapunov = Matrix.hcat(...basis(3).map((E) => svec(A.mul(E).add(E.mult(A)))));
    const problem = complementarity(
      3,
      lyapunov,
      identity(6),
      svec(
        fromRows([
          [-2, 1, 0],
          [1, 1, -1],
          [0, -1, -1],
        ]),
      ),
      10,
    );
    assert.equal(ntPredictorCorrector.refuses!(problem), undefined);
    for (const [step, count] of [
      ["short", 17],
      ["long", 12],
    ] as const) {
      const { x, iterations } = ntPredictorCorrector.solve(problem, { step }, silentMonitor);
      assertClose(x.data[0], 0.4323405, 0, 1e-7);
      assertClose(iterations, count, 0, 2);
    }
  });

  it("projects on the semidefinite cone, and refuses the same problem with the wrong sign", () => {
    const G = svec(
      fromRows([
        [1, 2, 0],
        [2, 1, 0],
        [0, 0, 2],
      ]),
    );
    const problem = complementarity(3, identity(6), identity(6).scale(-1), G);
    const { x } = ntPredictorCorrector.solve(problem, {}, silentMonitor);
    assertMatrixClose(
      problem.blocks[0].at(x),
      [
        [1.5, 1.5, 0],
        [1.5, 1.5, 0],
        [0, 0, 2],
      ],
      0,
      1e-8,
    );
    assert.match(ntPredictorCorrector.refuses!(complementarity(3, identity(6), identity(6), G))!, /monotone/);
  });

  for (const [n, instances, mean, slack] of [
    [5, 20, 21.07, 3],
    [10, 4, 26.84, 4],
  ]) {
    it(`takes about ${mean} short steps on the random problems of Table 1 with n = ${n}`, () => {
      const random = new Random(n);
      const size = (n * (n + 1)) / 2;
      let total = 0;
      for (let k = 0; k < instances; k++) {
        const [U, V] = [0, 1].map(() => qr(random.normalMatrix(size, size)).Q);
        const factor = (entry: () => number) => V.scaleColumns(Array.from({ length: size }, entry)).mul(U);
        const pair = [
          factor(() => (random.uniform() < 0.5 ? 0 : 4 * random.uniform())),
          factor(() => -1 - 4 * random.uniform()),
        ];
        const swapped = Array.from({ length: size }, () => Number(random.uniform() < 0.5));
        const [A, B] = [0, 1].map((side) => Matrix.build(size, size, (i, j) => pair[side ^ swapped[j]].get(i, j)));
        const { status, iterations } = ntPredictorCorrector.solve(
          complementarity(n, A, B, A.add(B).mul(svec(identity(n)))),
          { step: "short" },
          silentMonitor,
        );
        assert.equal(status, "converged");
        total += iterations;
      }
      assertClose(total / instances, mean, 0, slack);
    });
  }
});

describeShared("nt-predictor-corrector on SDPLIB", () => {
  it("solves truss1 in 30 short or 19 long steps", () => {
    const problem = sdplib("truss1");
    const S = problem.blocks.map(({ size }) => identity(size).scale(100));
    for (const [step, count] of [
      ["short", 30],
      ["long", 19],
    ] as const) {
      const { x, iterations } = solveSemidefinite(problem, { step, start: { S, Z: S } }, silentMonitor);
      assertClose(problem.c.dot(x), -8.9999963, 1e-6);
      assertClose(iterations, count, 0, 3);
    }
  });

  it("gives the verdicts on infp1 and infd1", () => {
    assertInfeasible(sdplib("infp1"), solveSemidefinite(sdplib("infp1"), {}, silentMonitor));
    assertUnbounded(sdplib("infd1"), solveSemidefinite(sdplib("infd1"), {}, silentMonitor));
  });
});
