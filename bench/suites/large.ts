import { unforced } from "../../src/control/large/descriptor";
import { gramianFactor } from "../../src/control/large/gramian";
import { implicitSystem } from "../../src/control/large/implicit-system";
import type { AnalyzeResult, DesignResult } from "../../src/language/result";
import { Matrix } from "../../src/linalg/matrix";
import { Random } from "../../src/linalg/random";
import { sparseLu } from "../../src/linalg/sparse/lu";
import type { SparseMatrix } from "../../src/linalg/sparse/matrix";
import { silentMonitor } from "../../src/optim/monitor";
import { kroneckerSum, stencil } from "../../test/support/large";
import { benchmark, bump, matricesOf, rail, railSource } from "../../test/support/large-plants";
import { sharedPath } from "../../test/support/shared";
import { runSof } from "../../test/support/sof";
import { fastest, PYTHON_PACKAGES, ratioRow, requireAgreement, runPython } from "../peers";
import { atMost, type Case, type Row, timed } from "../suite";

/** Runs one task from its text, on one thread. The time includes building or loading the plant. */
function solve<Result>(source: string): { result: Result; seconds: number } {
  const { result: output, seconds } = timed(() => runSof(source, { directory: sharedPath("data"), tasks: ["task"] }));
  if (output.results.task?.status !== "converged")
    throw new Error(JSON.stringify(output.diagnostics) + output.results.task?.message);
  return { result: output.results.task as Result, seconds };
}

function precise(name: string, value: number, limit: number): Row {
  return { ...atMost(name, value, limit, ""), measured: value.toPrecision(6) };
}

/** The plate has a closed form: only the sine modes that are odd in both directions take part. */
function heatNorms(N: number, limit: number): Row[] {
  const plant = `T = spdiags([1 -2 1], -1:1, ${N}, ${N}) * ${N + 1}^2
    b = ones(${N * N}, 1)
    P = ss(kron(speye(${N}), T) + kron(T, speye(${N})), b, b' / ${N * N})`;
  const angles = Array.from({ length: Math.ceil(N / 2) }, (_, k) => ((2 * k + 1) * Math.PI) / (2 * N + 2));
  const line = angles.map((angle) => [(2 * (N + 1) * Math.sin(angle)) ** 2, 2 / (N + 1) / N / Math.tan(angle) ** 2]);
  const impulse = (t: number) => line.reduce((sum, [decay, weight]) => sum + weight * Math.exp(-decay * t), 0) ** 2;
  const integral = (f: (t: number) => number) =>
    Array.from({ length: 800 }, (_, k) => Math.exp(2 - 0.05 * k)).reduce((sum, t) => sum + 0.05 * t * f(t), 0);
  const exact = { hinfnorm: integral(impulse), h2norm: Math.sqrt(integral((t) => impulse(t) ** 2)) };
  return Object.entries(exact).map(([norm, value]) => {
    const { result, seconds } = solve<AnalyzeResult>(`${plant}\nanalyze task { g = ${norm}(P) }`);
    requireAgreement(norm, [result.values.g.value as number], [value], 1e-7);
    return atMost(`${norm} of a heated plate, ${N * N} states`, seconds, limit, "s");
  });
}

/** Ordering and factorization together, as SuperLU is timed. */
function luRow(name: string, A: SparseMatrix): Row {
  const b = A.mul(new Random(1).normalMatrix(A.rows, 1));
  const { seconds, result } = fastest(() => sparseLu(A));
  const [theirs, x] = runPython(
    `import scipy.sparse, scipy.sparse.linalg
A = scipy.sparse.csc_matrix((values[:, 0], rows[:, 0].astype(int), starts[:, 0].astype(int)))
seconds, factors = fastest(lambda: scipy.sparse.linalg.splu(A))
report([seconds, factors.solve(b[:, 0])])`,
    { values: Matrix.column(A.values), rows: Matrix.column(A.rowIndex), starts: Matrix.column(A.columnStart), b },
  );
  requireAgreement(name, result.solve(b).data, x, 1e-6);
  return ratioRow(`Sparse LU against SuperLU: ${name}`, seconds, theirs, 3);
}

function lyapunovRows(name: string, A: SparseMatrix, y: Matrix, trace: number, printed: Record<string, number>): Row[] {
  const options = { tolerance: 1e-8, relativeTo: "first-residual", maxSteps: 100 } as const;
  return (["alr", "extended-krylov"] as const).map((method) => {
    const { Z, steps } = gramianFactor(implicitSystem(unforced(A, 0)), y, silentMonitor, options, [method]);
    requireAgreement(name, [Z.dot(Z)], [trace], 1e-9);
    const met = Math.abs(steps - printed[method]) <= 1;
    return { name: `Steps of ${method}, ${name}`, measured: `${steps}`, target: `${printed[method]} ± 1`, met };
  });
}

function railDesign(method: string): Case {
  const name = `Order 2 for the rail of 5177 states, ${method}`;
  const run = () => {
    const { result, seconds } = solve<DesignResult>(
      `${railSource(5177)}\ndesign task { plant = rail; order = 2; minimize hinf; method = "${method}" }`,
    );
    return [precise(`${name}: verified norm`, result.objective!, 0.441), atMost(`${name}: time`, seconds, 120, "s")];
  };
  return { name, needsShared: true, run };
}

export const cases: Case[] = [
  {
    name: "Sparse LU of grids",
    packages: PYTHON_PACKAGES,
    run: () => [
      luRow("100 × 100 grid", kroneckerSum(stencil(100), stencil(100))),
      luRow("316 × 316 grid", kroneckerSum(stencil(316), stencil(316))),
      luRow("20 × 20 × 20 grid", kroneckerSum(stencil(20), stencil(20), stencil(20))),
    ],
  },
  {
    name: "Sparse LU of benchmarks",
    packages: PYTHON_PACKAGES,
    needsShared: true,
    run() {
      const grid = benchmark("large/bips98_606.mat");
      return [
        luRow("rail, 5177 states", rail(5177).A),
        luRow("Brusselator, 3200 states", matricesOf("large/rdb3200l.mtx").A),
        luRow("power grid, 7135 variables", grid.A.sub(grid.E)),
      ];
    },
  },
  { name: "Norms at 10,000 states", run: () => heatNorms(100, 5) },
  { name: "Norms at 100,000 states", memoryLimitMb: 2048, run: () => heatNorms(317, 120) },
  {
    name: "Low-rank Lyapunov equations",
    run() {
      const square = (N: number) => kroneckerSum(stencil(N), stencil(N));
      const cube = kroneckerSum(stencil(20), stencil(20), stencil(20));
      return [
        ...lyapunovRows("128 × 128 grid", square(128), bump(128), 3448447.40143, { alr: 12, "extended-krylov": 20 }),
        ...lyapunovRows("256 × 256 grid", square(256), bump(256), 54324659.2901, { alr: 15, "extended-krylov": 26 }),
        ...lyapunovRows(
          "20 × 20 × 20 grid",
          cube,
          Matrix.build(8000, 1, () => 1),
          40632.4486908,
          { alr: 7, "extended-krylov": 8 },
        ),
      ];
    },
  },
  {
    name: "hec on the Brusselator",
    needsShared: true,
    run() {
      const { result } = solve<AnalyzeResult>(`B = cos(pi * (1:3200)' * (0:2) / 3200) / sqrt(3200)
        P = ss(load("large/rdb3200l.mtx") - 0.2 * speye(3200), B, B(:, 1:2)')
        analyze task { g = hinfnorm(P, method = "hec") }`);
      const { value, iterations } = result.values.g as Record<string, number>;
      const name = "hec on the Brusselator, 3200 states";
      return [
        atMost(`${name}: relative error`, Math.abs(value / 4.158701576 - 1), 1e-6, ""),
        atMost(`${name}: outer steps`, iterations, 15, ""),
      ];
    },
  },
  {
    name: "Reduction of the space station",
    needsShared: true,
    run: () =>
      ["linf-direct", "linf-subspace"].flatMap((method) => {
        const { result, seconds } = solve<AnalyzeResult>(
          `analyze task { small = reduce(load("large/iss.mat"), order = 12, method = "${method}") }`,
        );
        const name = `Space station at order 12, ${method}`;
        return [
          precise(`${name}: error`, result.values.small.error as number, 0.0023),
          atMost(`${name}: time`, seconds, 30, "s"),
        ];
      }),
  },
  ...["auto", "restarted-multifidelity", "approximate-multifidelity"].map(railDesign),
  {
    name: "Stabilising HF2D_CD1",
    needsShared: true,
    run() {
      const { result, seconds } = solve<DesignResult>(`design task { plant = load("compleib/mat/hf2d_cd1.mat") }`);
      const name = "Static gain for HF2D_CD1, 3600 states";
      return [
        atMost(`${name}: verified abscissa`, result.certificate!.abscissa!, 0, ""),
        atMost(`${name}: time`, seconds, 60, "s"),
      ];
    },
  },
];
