import { ComplexMat, complexAxpy, complexDot, complexScale } from "./complex-matrix";
import { complexOver, conjugate, magnitude, reciprocal } from "./complex-scalar";
import { swapRows } from "./matrix";
import { Mat } from "./memory";
import { minus } from "./scalar";

/** P A = L U in place. Step k exchanged rows k and pivots[k]. Returns false if a pivot is zero. */
export function factorComplexLu(A: ComplexMat, pivots: Mat): bool {
  const n = A.rows;
  for (let k = 0; k < n; k++) {
    const column = A.at(0, k);
    for (let j = 0; j < k; j++) complexAxpy(column.from(j + 1), f64x2.neg(column[j]), A.at(j + 1, j), n - j - 1);
    let row = k;
    for (let i = k + 1; i < n; i++) if (magnitude(column[i]) > magnitude(column[row])) row = i;
    if (magnitude(column[row]) === 0) return false;
    pivots.data[k] = row;
    exchange(A, k, row);
    complexScale(column.from(k + 1), reciprocal(column[k]), n - k - 1);
  }
  return true;
}

function exchange(A: ComplexMat, i: i32, k: i32): void {
  swapRows(A.parts, 2 * i, 2 * k);
  swapRows(A.parts, 2 * i + 1, 2 * k + 1);
}

/** B = A⁻¹ B or A⁻* B, from the result of `factorComplexLu`. */
export function solveComplexLu(factors: ComplexMat, pivots: Mat, B: ComplexMat, adjoint: bool): void {
  const n = B.rows;
  if (!adjoint) for (let k = 0; k < n; k++) exchange(B, k, i32(pivots.data[k]));
  for (let j = 0; j < B.cols; j++) {
    const x = B.at(0, j);
    if (adjoint) {
      for (let k = 0; k < n; k++) {
        x[k] = complexOver(minus(x[k], complexDot(factors.at(0, k), x, k)), conjugate(factors.get(k, k)));
      }
      for (let k = n - 1; k >= 0; k--) x[k] = minus(x[k], complexDot(factors.at(k + 1, k), x.from(k + 1), n - k - 1));
    } else {
      for (let k = 0; k < n; k++) complexAxpy(x.from(k + 1), f64x2.neg(x[k]), factors.at(k + 1, k), n - k - 1);
      for (let k = n - 1; k >= 0; k--) {
        x[k] = complexOver(x[k], factors.get(k, k));
        complexAxpy(x, f64x2.neg(x[k]), factors.at(0, k), k);
      }
    }
  }
  if (adjoint) for (let k = n - 1; k >= 0; k--) exchange(B, k, i32(pivots.data[k]));
}
