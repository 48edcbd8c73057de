import { balanceCore, coreEnd, coreFirst, isolateEigenvalues } from "./balance";
import { reduceHessenberg } from "./early-deflation";
import { hessenberg } from "./hessenberg";
import { normalize, scaleMatrix } from "./matrix";
import { Mat, Vec, absent, mark, release, wanted } from "./memory";
import { transformColumns, transformRows } from "./multiply";
import { readEigenvalues } from "./schur-blocks";
import { copy } from "./vector";

/**
 * Replaces A by T in A = D U T U' D⁻¹, and writes the eigenvalues as two columns (re, im).
 * Without `factors`, the diagonal of D, there is no balancing. Without U only the eigenvalues are of use.
 * `mirrored` is a hint for `francis`. Returns false if it fails to converge.
 */
export function schur(A: Mat, U: Mat, factors: Mat, values: Mat, mirrored: bool): bool {
  const start = mark();
  const n = A.rows;
  const order = Vec.allocate(n);
  isolateEigenvalues(A, order);
  const first = coreFirst;
  const end = coreEnd;
  const work = Vec.allocate(n);
  if (wanted(factors)) {
    balanceCore(A, first, end, work);
    for (let i = 0; i < n; i++) factors.data[i32(order[i])] = work[i];
  }

  const core = A.block(first, first, end - first, end - first);
  if (wanted(U)) U.setIdentity();
  const Q = wanted(U) ? U.block(first, first, core.rows, core.rows) : absent();
  const size = normalize(core);
  hessenberg(core, Q);
  const converged = reduceHessenberg(core, Q, mirrored);
  scaleMatrix(core, size);
  readEigenvalues(A, values);

  if (wanted(U) && core.rows < n) {
    transformColumns(A.block(0, first, first, core.rows), Q);
    transformRows(A.block(first, end, core.rows, n - end), Q);
    for (let j = 0; j < n; j++) {
      copy(work, U.at(0, j), n);
      for (let i = 0; i < n; i++) U.set(i32(order[i]), j, work[i]);
    }
  }
  release(start);
  return converged;
}
