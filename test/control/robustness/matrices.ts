import fc from "fast-check";
import { ComplexMatrix } from "../../../src/linalg/complex";
import { eigenvalues } from "../../../src/linalg/eigen";
import { Matrix } from "../../../src/linalg/matrix";
import { Random } from "../../../src/linalg/random";
import { SparseMatrix } from "../../../src/linalg/sparse/matrix";
import type { Frame } from "../../../src/control/robustness/frame";
import { MatrixFunction } from "../../../src/control/robustness/nonlinear/matrix-function";

export const rows = (...entries: number[][]) => Matrix.fromRows(entries);
export const asComplex = (A: Matrix) => new ComplexMatrix(A);

export const grcar = (n: number) => Matrix.build(n, n, (i, j) => (j === i - 1 ? -1 : j >= i && j <= i + 3 ? 1 : 0));
export const demmel = (n: number, base: number) => Matrix.build(n, n, (i, j) => (j >= i ? -(base ** (j - i)) : 0));

/** A matrix of a reference file: rows, or {re, im}. */
export function complexOf(data: any): ComplexMatrix {
  return data.re
    ? new ComplexMatrix(Matrix.fromRows(data.re), Matrix.fromRows(data.im))
    : asComplex(Matrix.fromRows(data));
}

/** Stable, and far enough from normal for its measures to have several local optima. */
export function randomStable(n: number, seed: number, frame: Frame): Matrix {
  const random = new Random(seed);
  const A = random.normalMatrix(n, n).map((entry, i, j) => (j > i ? 3 * entry : entry));
  const level = Math.max(...eigenvalues(A).map(frame.level));
  return frame.discrete ? A.scale((0.5 + 0.45 * random.uniform()) / level) : A.shift(-level - 0.05 - random.uniform());
}

/** Runs the check on seeded pairs of an order and a seed. */
export function forAll(runs: number, [min, max]: [number, number], check: (n: number, seed: number) => void): void {
  fc.assert(fc.property(fc.integer({ min, max }), fc.noBias(fc.integer({ min: 1, max: 1e6 })), check), {
    seed: 8,
    numRuns: runs,
    endOnFailure: true,
  });
}

export function range(from: number, to: number, count: number): number[] {
  return Array.from({ length: count }, (_, k) => from + ((to - from) * k) / (count - 1));
}

/** The heat equation with delayed feedback of Michiels and Guglielmi, with zero boundary values. */
export function delayedHeat(n: number, sparse: boolean): MatrixFunction {
  const h = Math.PI / (n + 1);
  const k = Array.from({ length: n }, (_, i) => i);
  const sine = k.map((i) => 2 * Math.sin((i + 1) * h));
  const upper = SparseMatrix.fromTriplets(n, n, k.slice(0, -1), k.slice(1), k.slice(1).fill(1));
  const A0 = upper
    .add(upper.T)
    .add(SparseMatrix.identity(n), -2)
    .scale(1 / h ** 2)
    .sub(SparseMatrix.diagonal(sine));
  const A1 = SparseMatrix.fromTriplets(n, n, k, [...k].reverse(), sine);
  return MatrixFunction.delayed(sparse ? [A0, A1] : [A0.toDense(), A1.toDense()], [0, 1]).weighted([0.5, 0.5]);
}
