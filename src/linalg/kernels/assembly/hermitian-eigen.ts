import { formComplexQ, makeComplexReflector } from "./complex-householder";
import { ComplexMat, ComplexVec, complexAxpy, complexDot, complexScale } from "./complex-matrix";
import { complex, complexTimes, conjugate } from "./complex-scalar";
import { normalize } from "./matrix";
import { Mat, Vec, wanted } from "./memory";
import { both, low, plus, times } from "./scalar";
import { diagonalizeTridiagonal } from "./tridiagonal-qr";
import { scale } from "./vector";

/** Eigenvalues (ascending) and, if wanted, vectors of the Hermitian part of A. Returns false if it fails to converge. */
export function hermitianEigen(A: ComplexMat, values: Mat, vectors: ComplexMat): bool {
  const n = A.rows;
  const size = normalize(A.parts);
  for (let j = 0; j < n; j++) {
    for (let i = j; i < n; i++) A.set(i, j, times(both(0.5), plus(A.get(i, j), conjugate(A.get(j, i)))));
  }
  const e = Vec.allocate(n);
  const tau = ComplexVec.zeros(n);
  tridiagonalizeHermitian(A, values.data, e, tau);
  if (wanted(vectors.parts)) formComplexQ(vectors, A, tau, n - 1, 1);
  const converged = diagonalizeTridiagonal(values.data, e, n, vectors.parts);
  scale(values.data, size, n);
  return converged;
}

/** Householder reduction of the lower triangle to a real diagonal d and subdiagonal e. */
export function tridiagonalizeHermitian(A: ComplexMat, d: Vec, e: Vec, tau: ComplexVec): void {
  const n = A.rows;
  const w = ComplexVec.zeros(n);
  for (let k = 0; k < n; k++) {
    const v = A.at(0, k);
    const next = k + 1;
    const rest = n - next;
    d[k] = low(v[k]);
    if (rest === 0) break;
    tau[k] = makeComplexReflector(v.from(next), rest);
    e[k] = low(v[next]);
    if (rest === 1) continue;
    v[next] = complex(1, 0);
    w.parts.clear(2 * n);
    for (let j = next; j < n; j++) {
      complexAxpy(w.from(j + 1), v[j], A.at(j + 1, j), n - j - 1);
      w[j] = plus(w[j], complexDot(A.at(j, j), v.from(j), n - j));
    }
    complexScale(w.from(next), tau[k], rest);
    const overlap = complexTimes(tau[k], complexDot(w.from(next), v.from(next), rest));
    complexAxpy(w.from(next), times(both(-0.5), overlap), v.from(next), rest);
    for (let j = next; j < n; j++) {
      complexAxpy(A.at(j, j), f64x2.neg(conjugate(w[j])), v.from(j), n - j);
      complexAxpy(A.at(j, j), f64x2.neg(conjugate(v[j])), w.from(j), n - j);
    }
  }
}
