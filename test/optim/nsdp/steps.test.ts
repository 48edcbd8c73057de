/** The single steps by which each method can be told from the others. */
import assert from "node:assert/strict";
import { inverse } from "../../../src/linalg/lu";
import { Matrix } from "../../../src/linalg/matrix";
import { silentMonitor } from "../../../src/optim/monitor";
import { augmentedFilter } from "../../../src/optim/nsdp/augmented-filter";
import { BarrierPath } from "../../../src/optim/nsdp/barrier-path";
import { Filter } from "../../../src/optim/nsdp/filter";
import { NSDP_METHODS } from "../../../src/optim/nsdp/methods";
import { minimiseLagrangian } from "../../../src/optim/nsdp/modified-barrier";
import { Point } from "../../../src/optim/nsdp/point";
import { predictorCorrector } from "../../../src/optim/nsdp/predictor-corrector";
import type { NsdpProblem } from "../../../src/optim/nsdp/problem";
import { Run } from "../../../src/optim/nsdp/run";
import { stabilizedSqsdp, stabilizedStep } from "../../../src/optim/nsdp/stabilized-sqsdp";
import { Lmi } from "../../../src/optim/sdp/lmi";

/** Minimise c'x + x'Hx/2 subject to one LMI. */
function quadratic(c: number[], curvature: number, F0: number[][], ...F: number[][][]): NsdpProblem {
  const lmi = Lmi.fromDense(
    Matrix.fromRows(F0),
    F.map((rows) => Matrix.fromRows(rows)),
  );
  const H = Matrix.identity(c.length).scale(curvature);
  return {
    affine: [true],
    evaluate: (x) => ({
      f: Matrix.column(c).dot(x) + x.dot(H.mul(x)) / 2,
      g: new Matrix(0, 1),
      X: [lmi.at(x)],
      derivatives: () => ({
        gradient: Matrix.column(c).add(H.mul(x)),
        jacobian: new Matrix(0, x.rows),
        blocks: [lmi.withConstant(lmi.at(x))],
      }),
      hessian: (_, weight) => H.scale(weight),
    }),
  };
}

const hyperbola = quadratic(
  [1, 1],
  0,
  [
    [0, 1],
    [1, 0],
  ],
  [
    [1, 0],
    [0, 0],
  ],
  [
    [0, 0],
    [0, 1],
  ],
);
const disc = quadratic(
  [0, 2],
  -2,
  Matrix.identity(3).toRows(),
  [
    [0, 1, 0],
    [1, 0, 0],
    [0, 0, 0],
  ],
  [
    [0, 0, 1],
    [0, 0, 0],
    [1, 0, 0],
  ],
);
const noMultiplier = quadratic(
  [2],
  0,
  [
    [0, 0],
    [0, 1],
  ],
  [
    [0, -1],
    [-1, 0],
  ],
);
const onCircle = Matrix.column([Math.sin(0.4), -Math.cos(0.4)]);
const near = (value: number, expected: number, tolerance: number) =>
  assert.ok(Math.abs(value - expected) <= tolerance, `${value} is not ${expected}`);

function recorder() {
  const rows = [];
  return { rows, monitor: { ...silentMonitor, report: (row) => void rows.push(row) } };
}

describe("steps of the methods for nonlinear SDPs", () => {
  it("the modified barrier converges from outside with μ fixed at 1", () => {
    let point = Point.start(hyperbola, Matrix.column([3, 2]));
    let multipliers = { y: new Matrix(0, 1), Z: [Matrix.identity(2)] as readonly Matrix[] };
    for (const expected of [0.7320508076, 0.969615506, 0.9966163165]) {
      const run = new Run(point, {}, 100, silentMonitor);
      ({ point, multipliers } = minimiseLagrangian(run, point, { ...multipliers, mu: 1, p: 1 }, 1e-12));
      near(point.x.data[0], expected, 1e-7);
      assert.ok(point.violation > 0);
    }
  });

  it("the interior method finds the central points", () => {
    const path = BarrierPath.from(Point.start(hyperbola, Matrix.column([3, 2])), 1, {});
    for (const [mu, expected] of [
      [1, 1.618033989],
      [0.1, 1.05124922],
    ]) {
      assert.equal(
        path.centre(mu, 1e-10, () => undefined),
        undefined,
      );
      near(path.state.point.x.data[0], expected, 1e-7);
    }
  });

  it("the filter accepts what improves on every entry in one respect", () => {
    const filter = new Filter(0.99, 1e-4, 100);
    filter.add({ violation: 1, f: 5 });
    filter.add({ violation: 0.1, f: 8 });
    const pairs = [
      [0.5, 6],
      [0.5, 9],
      [0.05, 100],
      [0.995, 5],
      [2, 4],
      [100, -1e9],
    ];
    assert.deepEqual(
      pairs.map(([violation, f]) => filter.accepts({ violation, f })),
      [true, false, true, false, true, false],
    );
    filter.add({ violation: 0.1, f: 5 });
    assert.equal(filter.size, 2);
  });

  it("the stabilized subproblem has a solution where no multiplier exists", () => {
    const point = Point.start(noMultiplier, new Matrix(1, 1));
    const { d, Z } = stabilizedStep(new Run(point, {}, 1, silentMonitor), point, {
      ...point.zeroMultipliers,
      sigma: 0.1,
    });
    near(d.data[0], -0.578202, 1e-5);
    near(Z[0].get(0, 0), 2.18678, 1e-4);
  });

  it("the stabilized multiplier grows like 1/|x|", () => {
    const { x, Z } = stabilizedSqsdp.solve(noMultiplier, { x: new Matrix(1, 1) }, { variant: "paper" }, silentMonitor);
    near(x.data[0], 0, 1e-5);
    near(-x.data[0] * Z[0].get(0, 0), 1, 0.01);
  });

  it("the augmented filter halves the angle on the disc", () => {
    const { rows, monitor } = recorder();
    augmentedFilter.solve(disc, { x: onCircle }, {}, monitor);
    [0.2, 0.1, 0.05, 0.025].forEach((angle, k) => near(Math.atan2(rows[k].point[0], -rows[k].point[1]), angle, 1e-5));
  });

  it("the predictor-corrector gets eight digits there in ten predictor steps", () => {
    const { rows, monitor } = recorder();
    const x = onCircle.scale(0.9);
    const multipliers = { y: new Matrix(0, 1), Z: [inverse(disc.evaluate(x).X[0]).scale(0.3)] };
    const solution = predictorCorrector.solve(disc, { x, multipliers }, { tolerance: 1e-8 }, monitor);
    assert.equal(solution.ending, "kkt");
    near(solution.x.data[0], 0, 1e-7);
    assert.ok(rows.filter(({ phase }) => phase === "predictor").length <= 10);
  });

  for (const method of NSDP_METHODS) {
    it(`${method.name} gives the multiplier of the hyperbola`, () => {
      const { Z } = method.solve(hyperbola, { x: Matrix.column([3, 2]) }, {}, silentMonitor);
      [1, -1, -1, 1].forEach((expected, k) => near(Z[0].data[k], expected, 1e-4));
    });
    it(`${method.name} can be cancelled, and keeps a feasible point`, () => {
      const { rows, monitor } = recorder();
      const solution = method.solve(
        hyperbola,
        { x: Matrix.column([3, 2]) },
        {},
        { ...monitor, stopped: () => rows.length > 0 },
      );
      assert.deepEqual(
        [solution.ending, solution.status, solution.feasible, rows.length],
        ["cancelled", "stopped", true, 1],
      );
    });
  }
});
