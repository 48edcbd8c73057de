// QR iteration with aggressive early deflation (Braman, Byers and Mathias, SIAM J. Matrix Anal. Appl. 23, 2002, part II).
import { NEGLIGIBLE, findSplit, francis } from "./francis";
import { hessenberg } from "./hessenberg";
import { assign, cloned } from "./matrix";
import { Mat, mark, release, wanted } from "./memory";
import { multishiftSweep } from "./multishift";
import { transformColumns, transformRows } from "./multiply";
import { EPSILON } from "./scalar";
import { blockSizeBefore, blockSizeFrom, imaginaryPart, moveBlockUp } from "./schur-blocks";

/** A matrix up to this order is left to the plain iteration. */
const SMALL_MATRIX = 150;
/** So is an unreduced block of a larger one; sooner if the rest of the matrix need not be updated. */
const SMALL_BLOCK_WITH_FORM = 50;
const SMALL_BLOCK = 110;
/** After this many rounds without a deflation the plain iteration, with its exceptional shifts, takes over. */
const STALL = 8;
/** No sweep follows a deflation of more than this share of the window. */
const PRODUCTIVE = 0.2;
/** The search of a window ends after this many blocks in a row that stay. */
const MAX_MISSES = 3;

/** The same as `francis` on the whole of H, and faster if H is large. */
export function reduceHessenberg(H: Mat, U: Mat, mirrored: bool): bool {
  const small = wanted(U) ? SMALL_BLOCK_WITH_FORM : SMALL_BLOCK;
  if (H.rows <= SMALL_MATRIX) return francis(H, U, 0, H.rows - 1, mirrored);
  for (let last = H.rows - 1, stalled = 0; last >= 0;) {
    const first = findSplit(H, 0, last, true);
    const order = last - first + 1;
    if (order <= small || stalled >= STALL) {
      if (!francis(H, U, first, last, false)) return false;
      last = first - 1;
      stalled = 0;
      continue;
    }
    const start = mark();
    const deflated = wanted(U) ? round(H, U, first, last) : round(H.block(first, first, order, order), U, 0, order - 1);
    release(start);
    last -= deflated;
    stalled = deflated > 0 ? 0 : stalled + 1;
  }
  return true;
}

/** Deflates what has converged in a trailing window, and sweeps with the rest as shifts. Returns how many deflated. */
function round(H: Mat, U: Mat, first: i32, last: i32): i32 {
  const width = i32(2.5 * sqrt(f64(last - first + 1)));
  const top = last + 1 - width;
  const T = cloned(H.block(top, top, width, width));
  const V = Mat.allocate(width, width);
  V.setIdentity();
  if (!francis(T, V, 0, width - 1, false)) return 0;

  const kept = deflate(T, V, H.get(top, top - 1));
  const shifts = pairShifts(T, kept, width / 3);
  const deflated = width - kept;
  if (deflated > 0) restoreHessenberg(H, U, top, T, V, kept);
  if (deflated <= PRODUCTIVE * width) multishiftSweep(H, U, first, last - deflated, shifts);
  return deflated;
}

/**
 * In the basis V the window is coupled to the rest by the spike, coupling · V[0, :]. Blocks at the bottom with a
 * negligible spike have converged; the others are moved out of the way. Returns how many rows have not converged.
 */
function deflate(T: Mat, V: Mat, coupling: f64): i32 {
  let end = T.rows;
  for (let examined = 0, misses = 0; examined < end;) {
    const size = blockSizeBefore(T, end);
    const k = end - size;
    const modulus = abs(T.get(k, k)) + (size === 2 ? imaginaryPart(T, k) : 0);
    const spike = abs(coupling) * max(abs(V.get(0, k)), abs(V.get(0, end - 1)));
    if (spike <= max(NEGLIGIBLE, EPSILON * (modulus === 0 ? abs(coupling) : modulus))) {
      end = k;
      misses = 0;
    } else {
      if (++misses >= MAX_MISSES || !moveBlockUp(T, V, k, size, examined)) break;
      examined += size;
    }
  }
  return end;
}

/** Up to `limit` columns (re₁, re₂, im) from the leading `rows` rows of T. A real eigenvalue left over is doubled. */
function pairShifts(T: Mat, rows: i32, limit: i32): Mat {
  const shifts = Mat.allocate(3, limit);
  let count = 0;
  let unpaired = -1;
  for (let end = rows; end > 0 && count < limit; end -= blockSizeBefore(T, end)) {
    const k = end - blockSizeBefore(T, end);
    const isPair = blockSizeFrom(T, k) === 2;
    if (!isPair && unpaired >= 0) {
      shifts.set(1, unpaired, T.get(k, k));
      unpaired = -1;
      continue;
    }
    if (!isPair) unpaired = count;
    shifts.set(0, count, T.get(k, k));
    shifts.set(1, count, T.get(k, k));
    shifts.set(2, count++, isPair ? imaginaryPart(T, k) : 0);
  }
  return shifts.columns(0, count);
}

/** Puts the window T back at row `top`, with the spike of its `kept` rows reduced to one entry again. */
function restoreHessenberg(H: Mat, U: Mat, top: i32, T: Mat, V: Mat, kept: i32): void {
  const width = T.rows;
  const spiked = Mat.zeros(kept + 1, kept + 1);
  for (let i = 0; i < kept; i++) spiked.set(i + 1, 0, H.get(top, top - 1) * V.get(0, i));
  assign(spiked.corner(1, 1), T.block(0, 0, kept, kept));
  const Q = Mat.allocate(kept + 1, kept + 1);
  hessenberg(spiked, Q);
  assign(T, spiked.corner(1, 1));
  transformRows(T.block(0, kept, kept, width - kept), Q.corner(1, 1));
  transformColumns(V.columns(0, kept), Q.corner(1, 1));

  H.set(top, top - 1, kept > 0 ? spiked.get(1, 0) : 0);
  assign(H.corner(top, top), T);
  transformColumns(H.block(0, top, top, width), V);
  transformRows(H.block(top, top + width, width, H.cols - top - width), V);
  if (wanted(U)) transformColumns(U.columns(top, width), V);
}
