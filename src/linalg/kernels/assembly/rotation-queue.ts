import { Mat, Vec, absent, mark, release, wanted } from "./memory";
import { minusTimes, plusTimes, times } from "./scalar";
import { copy, rotate } from "./vector";

/** Rows that are rotated together, in registers. */
const STRIP = 8;
/** The queue holds this many rotations for each column of its matrix. */
const SWEEPS = 48;
/** A matrix with fewer rows is rotated at once. */
const QUEUED_FROM = 24;

/**
 * Rotations of adjacent columns, applied late and together. A strip of rows then takes many sweeps while it is in the
 * cache, and the column that two successive rotations share stays in registers.
 */
@unmanaged
export class RotationQueue {
  target: Mat = absent();
  /** Columns (c, s, k). */
  pending: Mat = absent();
  count: i32;

  /** The target may be absent. */
  static create(target: Mat): RotationQueue {
    const queue = changetype<RotationQueue>(Vec.allocate(2));
    queue.target = target;
    queue.pending = Mat.allocate(3, wanted(target) && target.rows >= QUEUED_FROM ? SWEEPS * target.cols : 0);
    queue.count = 0;
    return queue;
  }

  /** Rotates columns k and k + 1. */
  @inline
  add(k: i32, c: f64, s: f64): void {
    const target = this.target;
    if (this.pending.cols > 0) {
      const entry = this.pending.at(0, this.count++);
      entry[0] = c;
      entry[1] = s;
      entry[2] = k;
      if (this.count === this.pending.cols) this.flush();
    } else if (wanted(target)) {
      rotate(target.at(0, k), target.at(0, k + 1), target.rows, c, s);
    }
  }

  flush(): void {
    if (this.count === 0) return;
    const start = mark();
    const target = this.target;
    let end = 0;
    for (let j = 0; j < this.count; j++) end = max(end, i32(this.pending.get(2, j)) + 2);
    const strip = Vec.zeros(STRIP * end);
    for (let top = 0; top < target.rows; top += STRIP) {
      const rows = min(STRIP, target.rows - top);
      for (let j = 0; j < end; j++) copy(strip.from(STRIP * j), target.at(top, j), rows);
      rotateStrip(strip, this.pending.data, this.count);
      for (let j = 0; j < end; j++) copy(target.at(top, j), strip.from(STRIP * j), rows);
    }
    this.count = 0;
    release(start);
  }
}

function rotateStrip(strip: Vec, entry: Vec, count: i32): void {
  while (count > 0) {
    let k = i32(entry[2]);
    let column = strip.from(STRIP * k);
    let x0 = column.pair(0);
    let x1 = column.pair(2);
    let x2 = column.pair(4);
    let x3 = column.pair(6);
    do {
      const c = entry.twice(0);
      const s = entry.twice(1);
      x0 = rotateInto(column, x0, c, s);
      x1 = rotateInto(column.from(2), x1, c, s);
      x2 = rotateInto(column.from(4), x2, c, s);
      x3 = rotateInto(column.from(6), x3, c, s);
      column = column.from(STRIP);
      entry = entry.from(3);
    } while (--count > 0 && entry[2] === f64(++k));
    column.setPair(0, x0);
    column.setPair(2, x1);
    column.setPair(4, x2);
    column.setPair(6, x3);
  }
}

/** Stores two finished entries of this column, and returns those of the next. */
function rotateInto(column: Vec, x: v128, c: v128, s: v128): v128 {
  const y = column.pair(STRIP);
  column.setPair(0, plusTimes(times(c, x), s, y));
  return minusTimes(times(c, y), s, x);
}
