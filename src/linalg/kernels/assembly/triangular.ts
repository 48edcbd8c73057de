import { Mat, Vec, mark, release } from "./memory";
import { Form, multiplyAdd } from "./multiply";
import { axpy, dot } from "./vector";

/** Up to this order a block is solved by substitution. */
const SMALL = 8;

/** B = T⁻¹ B or T⁻ᵀ B. Only the named triangle is read, and with `unit` the diagonal is taken as ones. */
export function solveTriangular(T: Mat, B: Mat, lower: bool, transposed: bool, unit: bool): void {
  if (B.cols < 4) {
    for (let j = 0; j < B.cols; j++) substitute(T, B.at(0, j), lower, transposed, unit);
  } else if (T.rows <= SMALL) {
    substituteRows(T, B, lower, transposed, unit);
  } else {
    solveByHalves(T, B, lower, transposed, unit);
  }
}

function solveByHalves(T: Mat, B: Mat, lower: bool, transposed: bool, unit: bool): void {
  const start = mark();
  const half = ((T.rows >> 1) + 3) & ~3;
  const rest = T.rows - half;
  const coupling = lower ? T.block(half, 0, rest, half) : T.block(0, half, half, rest);
  const form = transposed ? Form.AtB : Form.AB;
  const top = B.block(0, 0, half, B.cols);
  const bottom = B.corner(half, 0);
  if (lower !== transposed) {
    solveTriangular(T.block(0, 0, half, half), top, lower, transposed, unit);
    multiplyAdd(bottom, -1, coupling, top, form);
    solveTriangular(T.corner(half, half), bottom, lower, transposed, unit);
  } else {
    solveTriangular(T.corner(half, half), bottom, lower, transposed, unit);
    multiplyAdd(top, -1, coupling, bottom, form);
    solveTriangular(T.block(0, 0, half, half), top, lower, transposed, unit);
  }
  release(start);
}

function substitute(T: Mat, x: Vec, lower: bool, transposed: bool, unit: bool): void {
  const n = T.rows;
  for (let step = 0; step < n; step++) {
    const k = lower !== transposed ? step : n - 1 - step;
    const first = lower ? k + 1 : 0;
    const count = lower ? n - k - 1 : k;
    if (transposed) x[k] -= dot(T.at(first, k), x.from(first), count);
    if (!unit) x[k] /= T.get(k, k);
    if (!transposed) axpy(x.from(first), -x[k], T.at(first, k), count);
  }
}

/** Substitution in all columns side by side, so that no operation waits for the one before. */
function substituteRows(T: Mat, B: Mat, lower: bool, transposed: bool, unit: bool): void {
  const n = T.rows;
  const stride = B.stride;
  const end = B.cols * stride;
  const forward = lower !== transposed;
  for (let step = 0; step < n; step++) {
    const k = forward ? step : n - 1 - step;
    const solved = B.at(k, 0);
    const pivot = T.get(k, k);
    if (!unit) for (let j = 0; j < end; j += stride) solved[j] /= pivot;
    for (let i = forward ? k + 1 : 0, stop = forward ? n : k; i < stop; i++) {
      const factor = transposed ? T.get(k, i) : T.get(i, k);
      const row = B.at(i, 0);
      for (let j = 0; j < end; j += stride) row[j] -= factor * solved[j];
    }
  }
}
