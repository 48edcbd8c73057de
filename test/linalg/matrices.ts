import fc from "fast-check";
import { type Complex, ComplexMatrix } from "../../src/linalg/complex";
import { Matrix } from "../../src/linalg/matrix";
import { Random } from "../../src/linalg/random";
import { assertAtMost, assertMatrixClose } from "../support/assertions";

/** Ways to fill a matrix that have each broken some factorization. */
const FAMILIES: Record<string, (random: Random, rows: number, cols: number) => Matrix> = {
  normal: (random, rows, cols) => random.normalMatrix(rows, cols),
  integer: (random, rows, cols) => random.normalMatrix(rows, cols).map((x) => Math.round(x)),
  sparse: (random, rows, cols) => random.normalMatrix(rows, cols).map((x) => (random.uniform() < 2 / rows ? x : 0)),
  signs: (random, rows, cols) => random.normalMatrix(rows, cols).map((x) => Math.trunc(x / 1.5)),
  lowRank: (random, rows, cols) => random.normalMatrix(rows, 2).mul(random.normalMatrix(2, cols)),
  gradedDown: (random, rows, cols) => random.normalMatrix(rows, cols).map((x, i, j) => x * 0.1 ** (i + j)),
  gradedUp: (random, rows, cols) => random.normalMatrix(rows, cols).map((x, i, j) => x * 0.1 ** (rows + cols - i - j)),
  wild: (random, rows, cols) => random.normalMatrix(rows, cols).map((x) => x * 10 ** (5 * random.normal())),
  huge: (random, rows, cols) => random.normalMatrix(rows, cols).scale(1e160),
  tiny: (random, rows, cols) => random.normalMatrix(rows, cols).scale(1e-160),
  zero: (_, rows, cols) => Matrix.zeros(rows, cols),
  ones: (_, rows, cols) => Matrix.build(rows, cols, () => 1),
  cyclic: (_, rows, cols) => Matrix.build(rows, cols, (i, j) => Number(i === (j + 1) % rows)),
  nilpotent: (_, rows, cols) => Matrix.build(rows, cols, (i, j) => Number(i === j + 1)),
  jordan: (_, rows, cols) => Matrix.build(rows, cols, (i, j) => (i === j ? -2 : Number(i + 1 === j))),
  skew: (_, rows, cols) => Matrix.build(rows, cols, (i, j) => (Math.abs(i - j) === 1 ? i - j : 0)),
};

const RUNS = Number(process.env.SOF_PROPERTY_RUNS ?? 150);

/** Checks a property on seeded sizes from 0 to `largest`. */
export function forSizes(property: (random: Random, n: number, m: number) => void, largest = 24): void {
  const size = fc.integer({ min: 0, max: largest });
  fc.assert(
    fc.property(fc.nat(), size, size, (seed, n, m) => property(new Random(seed), n, m)),
    { seed: 1, numRuns: RUNS },
  );
}

/** Checks a property on small matrices of every family, and on a few that are large enough for the blocked code. */
export function forMatrices(
  shape: "square" | "any",
  property: (A: Matrix, random: Random) => void,
  large = [67, 201],
): void {
  const size = fc.integer({ min: 0, max: 24 });
  const check = (family: string, seed: number, rows: number, cols: number) => {
    const random = new Random(seed);
    const A = FAMILIES[family](random, rows, shape === "square" ? rows : cols);
    const before = A.clone();
    property(A, random);
    assertMatrixClose(A, before, 0);
  };
  fc.assert(fc.property(fc.constantFrom(...Object.keys(FAMILIES)), fc.nat(), size, size, check), {
    seed: 1,
    numRuns: 2 * RUNS,
  });
  for (const n of large) {
    for (const family of ["normal", "sparse", "cyclic", "lowRank"])
      check(family, n, n, family === "normal" ? 31 : n + 3);
  }
}

/** Checks a property on square matrices of every family, from order n up. */
export function forEachFamily(n: number, property: (A: Matrix) => void): void {
  for (let seed = 0; seed < RUNS / 150; seed++) {
    for (const fill of Object.values(FAMILIES)) property(fill(new Random(seed), n + seed, n + seed));
  }
}

/** Backward stability: the residual is a modest multiple of the rounding error of data of this size. */
export function assertSmall(residual: Matrix | ComplexMatrix, size: number): void {
  assertAtMost(residual.norm(), 2e-15 * (residual.rows + residual.cols + 4) * size);
}

export function assertOrthonormal(Q: Matrix | ComplexMatrix): void {
  const Z = Q instanceof Matrix ? new ComplexMatrix(Q) : Q;
  assertSmall(Z.H.mul(Z).add(new ComplexMatrix(Matrix.identity(Q.cols)), -1), Math.sqrt(Q.rows));
}

/** Zero below the diagonal (band 0) or the subdiagonal (band 1). */
export function assertUpper(T: Matrix, band = 0): void {
  assertAtMost(T.map((x, i, j) => (i > j + band ? x : 0)).maxAbs(), 0);
}

export function complexDiagonal(values: Complex[]): ComplexMatrix {
  return new ComplexMatrix(Matrix.diagonal(values.map((z) => z.re)), Matrix.diagonal(values.map((z) => z.im)));
}

/** D⁻¹ A D with D = diag(ratioⁱ). */
export function badlyScaled(A: Matrix, ratio: number): Matrix {
  return A.map((x, i, j) => x * ratio ** (j - i));
}

export function throwsCode(code: string) {
  return (error: any) => error.code === code;
}
