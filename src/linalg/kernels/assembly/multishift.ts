// The small-bulge multishift QR sweep of Braman, Byers and Mathias (SIAM J. Matrix Anal. Appl. 23, 2002, part I).
// A chain of bulges moves through a window on the diagonal. Its reflectors are recorded, and then applied to the rest of
// the matrix strip by strip, in the cache. They are not merged into matrix products: without fused multiply-add those
// are hardly faster per operation, and need twice as many.
import { introduceBulge, pushBulge, reflectFourColumns, reflectThreeColumns, reflectThreeRows } from "./bulge";
import { assignTransposed } from "./matrix";
import { Mat, Vec, mark, release, wanted } from "./memory";
import { cosine, makeRotation, sine } from "./rotations";
import { rotate, rotateStrided } from "./vector";

/** Rows between one bulge and the next. */
const SPACING = 3;
/** Rows that the chain advances in one window. */
const ADVANCE = 32;
const STRIP = 48;
/** A step is recorded as its reflector (τ, v₁, v₂) or final rotation (c, s, unused), and its row in the window. */
const RECORD = 4;

/** One sweep over rows `first` to `last`. Each column of `shifts` is a double shift (re₁, re₂, im). */
export function multishiftSweep(H: Mat, U: Mat, first: i32, last: i32, shifts: Mat): void {
  const length = SPACING * (shifts.cols - 1);
  for (let lead = first; lead - length < last; lead += ADVANCE) {
    const start = mark();
    const top = max(first, lead - length);
    const end = min(last + 1, lead + ADVANCE + 3);
    const window = H.block(top, top, end - top, end - top);
    const steps = Mat.allocate(RECORD, ADVANCE * shifts.cols);
    steps.cols = 0;
    for (let bulge = 0; bulge < shifts.cols; bulge++) {
      const from = lead - SPACING * bulge;
      chase(
        window,
        max(from, first) - top,
        min(from + ADVANCE, last) - top,
        first - top,
        last - top,
        shifts.at(0, bulge),
        steps,
      );
    }
    replayFromRight(H.block(0, top, top, end - top), steps, last - top);
    replayFromLeft(H.block(top, end, end - top, H.cols - end), steps, last - top);
    if (wanted(U)) replayFromRight(U.columns(top, end - top), steps, last - top);
    release(start);
  }
}

/** Moves one bulge through rows from ≤ k < to of the window. The sweep's own first and last rows may lie outside. */
function chase(W: Mat, from: i32, to: i32, first: i32, last: i32, shift: Vec, steps: Mat): void {
  for (let k = from; k < to; k++) {
    const step = steps.at(0, steps.cols++);
    step[3] = k;
    if (k < last - 1) {
      if (k === first) introduceBulge(step, W, k, shift[0], shift[1], shift[2]);
      else pushBulge(step, W.at(k, k - 1));
      reflectThreeRows(W.at(k, k), W.stride, W.cols - k, step);
      reflectThreeColumns(W.at(0, k), W.stride, min(k + 3, last) + 1, step);
    } else {
      const column = W.at(k, k - 1);
      column[0] = makeRotation(column[0], column[1]);
      column[1] = 0;
      step[0] = cosine;
      step[1] = sine;
      rotateStrided(W.at(k, k), W.at(last, k), 2, W.stride, cosine, sine);
      rotate(W.at(0, k), W.at(0, last), W.rows, cosine, sine);
    }
  }
}

function replayFromRight(A: Mat, steps: Mat, last: i32): void {
  for (let top = 0; top < A.rows; top += STRIP) {
    const rows = min(STRIP, A.rows - top);
    for (let j = 0; j < steps.cols; j++) {
      const step = steps.at(0, j);
      const k = i32(step[3]);
      const followed = k < last - 2 && j + 1 < steps.cols && step[RECORD + 3] === k + 1;
      if (followed) reflectFourColumns(A.at(top, k), A.stride, rows, step, steps.at(0, ++j));
      else if (k < last - 1) reflectThreeColumns(A.at(top, k), A.stride, rows, step);
      else rotate(A.at(top, k), A.at(top, last), rows, step[0], step[1]);
    }
  }
}

/** Each strip is transposed, since operations on columns suit SIMD far better than those on rows. */
function replayFromLeft(A: Mat, steps: Mat, last: i32): void {
  const buffer = Mat.allocate(STRIP, A.rows);
  for (let left = 0; left < A.cols; left += STRIP) {
    const strip = A.columns(left, min(STRIP, A.cols - left));
    buffer.rows = strip.cols;
    assignTransposed(buffer, strip);
    replayFromRight(buffer, steps, last);
    assignTransposed(strip, buffer);
  }
}
