import { readFileSync } from "node:fs";
import { toDescriptor } from "../../src/control/large/descriptor";
import { asPlant } from "../../src/control/systems/state-space";
import type { DescriptorPlant, DescriptorSystem, StateSpace } from "../../src/control/systems/types";
import { readData } from "../../src/formats/read";
import { Matrix } from "../../src/linalg/matrix";
import { Random } from "../../src/linalg/random";
import { SparseMatrix } from "../../src/linalg/sparse/matrix";
import { kroneckerSum, stencil } from "./large";
import { sharedPath } from "./shared";

const { blocks, zeros, identity, fromDense } = SparseMatrix;

export function descriptor(
  A: SparseMatrix,
  B: Matrix | SparseMatrix,
  C: Matrix | SparseMatrix,
  E = identity(A.rows),
  Ts = 0,
): DescriptorSystem {
  const sparse = (M: Matrix | SparseMatrix) => (M instanceof Matrix ? fromDense(M) : M);
  return { E, A, B: sparse(B), C: sparse(C), D: zeros(C.rows, B.cols), Ts };
}

export function sparseOf(system: StateSpace): DescriptorSystem {
  return toDescriptor(asPlant(system));
}

/** A square plate on an N × N grid, heated along one strip and measured along another. */
export function heat(N: number, flow = 0): DescriptorSystem {
  const A = kroneckerSum(
    stencil(N, () => flow),
    stencil(N),
  ).scale((N + 1) ** 2);
  const strip = (from: number) =>
    Matrix.build(N * N, 1, (k) => Number((k % N) / N >= from && (k % N) / N < from + 0.2));
  return descriptor(A, strip(0.1), strip(0.7).T.scale(1 / N / N));
}

/** Lightly damped masses in a row, with a random push and a random measurement. */
export function chain(masses: number, damping: number, seed = 1): DescriptorSystem {
  const [K, I, random] = [stencil(masses), identity(masses), new Random(seed)];
  const A = blocks([
    [zeros(masses), I],
    [K, K.sub(I.scale(0.05)).scale(damping)],
  ]);
  return descriptor(A, random.normalMatrix(2 * masses, 2), random.normalMatrix(2, 2 * masses));
}

/** Penzl's example with three resonances above a thousand real poles. */
export function fom(): DescriptorSystem {
  const resonances = [100, 200, 400].map((w) =>
    fromDense(
      Matrix.fromRows([
        [-1, w],
        [-w, -1],
      ]),
    ),
  );
  const A = SparseMatrix.blockDiagonal(
    ...resonances,
    SparseMatrix.diagonal(Array.from({ length: 1000 }, (_, k) => -k - 1)),
  );
  const B = Matrix.build(1006, 1, (i) => (i < 6 ? 10 : 1));
  return descriptor(A, B, B.T);
}

/** The matrices of a file in the shared data, by name; a file of one matrix names it A. */
export function matricesOf(path: string): Record<string, SparseMatrix> {
  const data = readData(readFileSync(sharedPath(`data/${path}`)), path);
  const fields = data.kind === "record" ? [...data.fields] : [["A", data] as const];
  return Object.fromEntries(
    fields.flatMap(([name, field]) =>
      field.kind === "sparse"
        ? [[name, field.matrix]]
        : field.kind === "matrix"
          ? [[name, fromDense(field.matrix)]]
          : [],
    ),
  );
}

export function benchmark(path: string): DescriptorSystem {
  const { A, B, C, E, b, c } = matricesOf(path);
  return descriptor(A, B ?? b, C ?? c, E);
}

/** The steel rail of the Oberwolfach collection. */
export function rail(states: number): DescriptorSystem {
  const data = matricesOf(`large/ODE_unit_matrices_${states}.mat`);
  const [a, r] = [26.4 / (7620 * 654), 7.0164 / (7620 * 654)];
  const B = blocks([[0, 1, 2, 3, 4, 5, 6].map((k) => data[`B_${k}`].T.scale(r))]);
  const C = SparseMatrix.fromTriplets(
    6,
    states,
    [0, 0, 0, 1, 1, 1, 2, 2, 3, 3, 4, 4, 4, 5, 5, 5, 5],
    [4, 22, 60, 2, 3, 63, 43, 51, 47, 55, 9, 16, 92, 10, 15, 34, 83].map((column) => column - 1),
    [-1, -1, 3, -1, -1, 2, -1, 1, -1, 1, -1, -1, 2, -1, -1, -1, 3],
  );
  return descriptor(data.S.scale(-a).add(data.M_GAMMA, -r), B, C, data.M);
}

/** The plant with w = [input disturbance; sensor noise] and z = [y; u]. */
export function normalisedLqg(system: DescriptorSystem): DescriptorPlant {
  const { B, C } = system;
  const [n, m, p] = [B.rows, B.cols, C.rows];
  const channel = { B1: blocks([[B, zeros(n, p)]]), C1: blocks([[C], [zeros(m, n)]]), D11: zeros(p + m, m + p) };
  return {
    ...system,
    ...channel,
    D12: blocks([[zeros(p, m)], [identity(m)]]),
    D21: blocks([[zeros(p, m), identity(p)]]),
  };
}

/** The value of a reference case whose quantity begins with these words, as recomputed. */
export function expected(reference: any, id: string, quantity: string): any {
  const { expected: entries } = reference.cases.find((entry: any) => entry.id === id);
  return entries.find((entry: any) => entry.quantity.startsWith(quantity) && entry.source === "recomputed").value;
}

/** The right side of problem 1 of Kolesnikov and Oseledets. */
export function bump(N: number): Matrix {
  return Matrix.build(N * N, 1, (k) =>
    Math.exp(-((((k % N) + 1) / N - 0.5) ** 2) - 1.5 * ((Math.floor(k / N) + 1) / N - 0.7) ** 2),
  );
}

/** The text that defines `rail` as `normalisedLqg(rail(states))`, for a file in the shared data folder. */
export function railSource(states: number): string {
  return `d = load("large/ODE_unit_matrices_${states}.mat")
    r = 7.0164 / (7620 * 654)
    b = r * [d.B_0; d.B_1; d.B_2; d.B_3; d.B_4; d.B_5; d.B_6]'
    c = sparse([1 1 1 2 2 2 3 3 4 4 5 5 5 6 6 6 6], [4 22 60 2 3 63 43 51 47 55 9 16 92 10 15 34 83], [-1 -1 3 -1 -1 2 -1 1 -1 1 -1 -1 2 -1 -1 -1 3], 6, ${states})
    plant rail {
      E = d.M;  A = -(26.4 / (7620 * 654) * d.S + r * d.M_GAMMA);  B = b;  C = c
      B1 = [b, zeros(${states}, 6)];  C1 = [c; zeros(7, ${states})];  D12 = [zeros(6, 7); eye(7)];  D21 = [zeros(6, 7), eye(6)]
    }`;
}
