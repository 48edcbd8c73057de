import { GROUP, formQ, makeReflector, reflectGroup, reflectLeft } from "./householder";
import { clearBelow, swapColumns } from "./matrix";
import { Mat, Vec, wanted } from "./memory";
import { indexOfLargest, norm, swap } from "./vector";

/** Replaces A by R and fills the columns of Q. If `order` is wanted, columns are pivoted and it lists them. */
export function factorQr(A: Mat, Q: Mat, order: Mat): void {
  const count = min(A.rows, A.cols);
  const tau = Vec.allocate(count);
  if (wanted(order)) triangularizeWithPivoting(A, tau, order.data);
  else triangularize(A, tau);
  if (wanted(Q)) formQ(Q, A, tau, count);
  clearBelow(A, 0);
}

function triangularize(A: Mat, tau: Vec): void {
  const count = min(A.rows, A.cols);
  for (let first = 0; first < count; first += GROUP) {
    const panel = A.block(first, first, A.rows - first, min(GROUP, count - first));
    for (let k = 0; k < panel.cols; k++) {
      tau[first + k] = makeReflector(panel.at(k, k), panel.rows - k);
      reflectLeft(panel.corner(k, k + 1), panel.at(k, k), tau[first + k]);
    }
    reflectGroup(A.corner(first, first + panel.cols), panel, tau.from(first), true);
  }
}

/** Column norms are downdated, and recomputed once half their digits are gone (Drmač and Bujanović, 2008). */
function triangularizeWithPivoting(A: Mat, tau: Vec, order: Vec): void {
  const norms = Vec.allocate(A.cols);
  const computed = Vec.allocate(A.cols);
  for (let j = 0; j < A.cols; j++) {
    order[j] = j;
    norms[j] = norm(A.at(0, j), A.rows);
    computed[j] = norms[j];
  }
  for (let k = 0; k < min(A.rows, A.cols); k++) {
    const pivot = k + indexOfLargest(norms.from(k), A.cols - k);
    swapColumns(A, k, pivot);
    swap(order.from(k), order.from(pivot), 1, 1);
    norms[pivot] = norms[k];
    computed[pivot] = computed[k];
    tau[k] = makeReflector(A.at(k, k), A.rows - k);
    reflectLeft(A.corner(k, k + 1), A.at(k, k), tau[k]);
    for (let j = k + 1; j < A.cols; j++) {
      if (norms[j] === 0) continue;
      const ratio = A.get(k, j) / norms[j];
      norms[j] *= sqrt(max(0, 1 - ratio * ratio));
      if (norms[j] > 1e-4 * computed[j]) continue;
      norms[j] = norm(A.at(k + 1, j), A.rows - k - 1);
      computed[j] = norms[j];
    }
  }
}
