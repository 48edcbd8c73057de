/** The arithmetic of a sparse LU factorization whose structure is known, and its triangular solves. */
import type { Entries, Pattern, Structure } from "./structure";

/** Pivots chosen beforehand are given up if a multiplier exceeds this. */
const LARGEST_MULTIPLIER = 500;

/** The numbers on a `Structure`. L has a unit diagonal; that of U is kept as its reciprocals. */
export interface Factors {
  readonly lower: Entries;
  readonly upper: Entries;
  readonly inversePivots: Entries;
}

type ComplexEntries = Required<Entries>;

/** Left-looking elimination. Undefined if the structure's pivots are not stable for these entries. */
export function eliminateReal(pattern: Pattern, values: Float64Array, structure: Structure): Factors | undefined {
  const { columnAt, stepOfRow, supernodeEnd, L, U } = structure;
  const { columnStart: start, rowIndex: rows } = L;
  const n = columnAt.length;
  const [l, u] = [new Float64Array(rows.length), new Float64Array(U.rowIndex.length)];
  const [inversePivots, x] = [new Float64Array(n), new Float64Array(n)];
  for (let j = 0; j < n; j++) {
    for (let p = pattern.columnStart[columnAt[j]]; p < pattern.columnStart[columnAt[j] + 1]; p++)
      x[stepOfRow[pattern.rowIndex[p]]] = values[p];
    for (let q = U.columnStart[j]; q < U.columnStart[j + 1];) {
      const k = U.rowIndex[q];
      const a = (u[q++] = x[k]);
      x[k] = 0;
      if (k + 3 > supernodeEnd[k] || k + 3 >= j) {
        for (let p = start[k], end = start[k + 1]; p < end; p++) x[rows[p]] -= l[p] * a;
        continue;
      }
      // Four columns of a supernode share their rows, so one pass over x serves them all.
      let pa = start[k];
      let pb = start[k + 1];
      let pc = start[k + 2];
      const b = (u[q++] = x[k + 1] - l[pa++] * a);
      const c = (u[q++] = x[k + 2] - l[pa++] * a - l[pb++] * b);
      const d = (u[q++] = x[k + 3] - l[pa++] * a - l[pb++] * b - l[pc++] * c);
      x[k + 1] = x[k + 2] = x[k + 3] = 0;
      for (let p = start[k + 3], end = start[k + 4]; p < end; p++)
        x[rows[p]] -= l[pa++] * a + l[pb++] * b + (l[pc++] * c + l[p] * d);
    }
    const inverse = (inversePivots[j] = 1 / x[j]);
    if (!Number.isFinite(inverse)) return undefined;
    x[j] = 0;
    for (let p = start[j]; p < start[j + 1]; p++) {
      l[p] = x[rows[p]] * inverse;
      x[rows[p]] = 0;
      if (!(Math.abs(l[p]) <= LARGEST_MULTIPLIER)) return undefined;
    }
  }
  return { lower: { re: l }, upper: { re: u }, inversePivots: { re: inversePivots } };
}

/** As `eliminateReal`, with two columns of a supernode at a time. */
export function eliminateComplex(pattern: Pattern, values: ComplexEntries, structure: Structure): Factors | undefined {
  const { columnAt, stepOfRow, supernodeEnd, L, U } = structure;
  const { columnStart: start, rowIndex: rows } = L;
  const n = columnAt.length;
  const zeros = (length: number): ComplexEntries => ({ re: new Float64Array(length), im: new Float64Array(length) });
  const [lower, upper, inversePivots] = [zeros(rows.length), zeros(U.rowIndex.length), zeros(n)];
  const { re: lr, im: li } = lower;
  const { re: xr, im: xi } = zeros(n);
  for (let j = 0; j < n; j++) {
    for (let p = pattern.columnStart[columnAt[j]]; p < pattern.columnStart[columnAt[j] + 1]; p++) {
      xr[stepOfRow[pattern.rowIndex[p]]] = values.re[p];
      xi[stepOfRow[pattern.rowIndex[p]]] = values.im[p];
    }
    for (let q = U.columnStart[j]; q < U.columnStart[j + 1];) {
      const k = U.rowIndex[q];
      const ar = (upper.re[q] = xr[k]);
      const ai = (upper.im[q++] = xi[k]);
      xr[k] = xi[k] = 0;
      if (k === supernodeEnd[k] || k + 1 === j) {
        subtractComplex(L, lr, li, k, ar, ai, xr, xi);
        continue;
      }
      let pa = start[k];
      const br = (upper.re[q] = xr[k + 1] - (lr[pa] * ar - li[pa] * ai));
      const bi = (upper.im[q++] = xi[k + 1] - (lr[pa] * ai + li[pa++] * ar));
      xr[k + 1] = xi[k + 1] = 0;
      for (let p = start[k + 1], end = start[k + 2]; p < end; p++, pa++) {
        const row = rows[p];
        const sr = lr[pa];
        const si = li[pa];
        const tr = lr[p];
        const ti = li[p];
        xr[row] -= sr * ar - si * ai + (tr * br - ti * bi);
        xi[row] -= sr * ai + si * ar + (tr * bi + ti * br);
      }
    }
    const modulus = Math.hypot(xr[j], xi[j]);
    const re = (inversePivots.re[j] = xr[j] / modulus / modulus);
    const im = (inversePivots.im[j] = -xi[j] / modulus / modulus);
    if (!Number.isFinite(re + im)) return undefined;
    xr[j] = xi[j] = 0;
    for (let p = start[j]; p < start[j + 1]; p++) {
      const row = rows[p];
      lr[p] = xr[row] * re - xi[row] * im;
      li[p] = xr[row] * im + xi[row] * re;
      xr[row] = xi[row] = 0;
      if (!(Math.abs(lr[p]) + Math.abs(li[p]) <= LARGEST_MULTIPLIER)) return undefined;
    }
  }
  return { lower, upper, inversePivots };
}

/** Overwrites x with (L U)⁻¹ x, or with (L U)⁻ᵀ x, for real factors. */
export function substituteReal({ L, U }: Structure, factors: Factors, x: Float64Array, transposed: boolean): void {
  const [l, u, inverse] = [factors.lower.re, factors.upper.re, factors.inversePivots.re];
  const n = x.length;
  if (transposed) {
    for (let j = 0; j < n; j++) x[j] = (x[j] - dotReal(U, u, j, x)) * inverse[j];
    for (let j = n - 1; j >= 0; j--) x[j] -= dotReal(L, l, j, x);
  } else {
    for (let j = 0; j < n; j++) subtractReal(L, l, j, x[j], x);
    for (let j = n - 1; j >= 0; j--) subtractReal(U, u, j, (x[j] *= inverse[j]), x);
  }
}

/** The same for a complex x and any factors. The transpose is not conjugated. */
export function substituteComplex(
  structure: Structure,
  factors: Factors,
  x: ComplexEntries,
  transposed: boolean,
): void {
  const { re: lr, im: li } = factors.lower;
  const { re: ur, im: ui } = factors.upper;
  const { re: dr, im: di } = factors.inversePivots;
  const { re: xr, im: xi } = x;
  if (!li || !ui || !di) {
    for (const part of [xr, xi]) if (part.some(Boolean)) substituteReal(structure, factors, part, transposed);
    return;
  }
  const { L, U } = structure;
  const n = xr.length;
  const divide = (j: number): void => {
    const re = xr[j];
    xr[j] = re * dr[j] - xi[j] * di[j];
    xi[j] = re * di[j] + xi[j] * dr[j];
  };
  if (transposed) {
    for (let j = 0; j < n; j++) {
      subtractComplexDot(U, ur, ui, j, xr, xi);
      divide(j);
    }
    for (let j = n - 1; j >= 0; j--) subtractComplexDot(L, lr, li, j, xr, xi);
  } else {
    for (let j = 0; j < n; j++) subtractComplex(L, lr, li, j, xr[j], xi[j], xr, xi);
    for (let j = n - 1; j >= 0; j--) {
      divide(j);
      subtractComplex(U, ur, ui, j, xr[j], xi[j], xr, xi);
    }
  }
}

/** x -= a · column j. */
function subtractReal(
  { columnStart, rowIndex }: Pattern,
  values: Float64Array,
  j: number,
  a: number,
  x: Float64Array,
): void {
  if (a === 0) return;
  for (let p = columnStart[j], end = columnStart[j + 1]; p < end; p++) x[rowIndex[p]] -= values[p] * a;
}

function dotReal({ columnStart, rowIndex }: Pattern, values: Float64Array, j: number, x: Float64Array): number {
  let sum = 0;
  for (let p = columnStart[j], end = columnStart[j + 1]; p < end; p++) sum += values[p] * x[rowIndex[p]];
  return sum;
}

/** x -= a · column j. */
function subtractComplex(
  { columnStart, rowIndex }: Pattern,
  re: Float64Array,
  im: Float64Array,
  j: number,
  ar: number,
  ai: number,
  xr: Float64Array,
  xi: Float64Array,
): void {
  for (let p = columnStart[j], end = columnStart[j + 1]; p < end; p++) {
    const row = rowIndex[p];
    const vr = re[p];
    const vi = im[p];
    xr[row] -= vr * ar - vi * ai;
    xi[row] -= vr * ai + vi * ar;
  }
}

/** x_j -= (column j)ᵀ x. */
function subtractComplexDot(
  { columnStart, rowIndex }: Pattern,
  re: Float64Array,
  im: Float64Array,
  j: number,
  xr: Float64Array,
  xi: Float64Array,
): void {
  let sumRe = 0;
  let sumIm = 0;
  for (let p = columnStart[j], end = columnStart[j + 1]; p < end; p++) {
    const row = rowIndex[p];
    sumRe += re[p] * xr[row] - im[p] * xi[row];
    sumIm += re[p] * xi[row] + im[p] * xr[row];
  }
  xr[j] -= sumRe;
  xi[j] -= sumIm;
}
