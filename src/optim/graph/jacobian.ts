import { InputError } from "../../linalg/errors";

/** The most nonzero derivatives that one expression may have: 360 MB. */
const MAX_ENTRIES = 30_000_000;

/** Sparse rows: the derivatives of entry e of a matrix by the unknowns lie from `start[e]` up to `start[e + 1]`. */
export class Jacobian {
  private constructor(
    readonly start: Int32Array,
    readonly unknown: Int32Array,
    readonly value: Float64Array,
  ) {}

  /** Each row has at most one derivative, which is 1: that by `place(entry)`, unless this is negative. */
  static selection(entries: number, place: (entry: number) => number): Jacobian {
    const start = new Int32Array(entries + 1);
    const places: number[] = [];
    for (let entry = 0; entry < entries; entry++) {
      if (place(entry) >= 0) places.push(place(entry));
      start[entry + 1] = places.length;
    }
    return new Jacobian(start, Int32Array.from(places), new Float64Array(places.length).fill(1));
  }

  /** The chain rule: `fill` adds multiples of rows of other Jacobians to the row of `entry`. */
  static combine(
    entries: number,
    scratch: RowScratch,
    fill: (entry: number, add: (source: Jacobian, row: number, weight: number) => void) => void,
  ): Jacobian {
    const start = new Int32Array(entries + 1);
    let [unknown, value] = [new Int32Array(entries), new Float64Array(entries)];
    const add = scratch.add.bind(scratch);
    let count = 0;
    for (let entry = 0; entry < entries; entry++) {
      fill(entry, add);
      if (count + scratch.length > value.length) {
        const capacity = Math.min(2 * (count + scratch.length), MAX_ENTRIES);
        if (count + scratch.length > capacity) throw tooManyCoefficients();
        const [unknownSoFar, valueSoFar] = [unknown, value];
        [unknown, value] = [new Int32Array(capacity), new Float64Array(capacity)];
        unknown.set(unknownSoFar);
        value.set(valueSoFar);
      }
      start[entry + 1] = count = scratch.flush(unknown, value, count);
    }
    return new Jacobian(start, unknown.slice(0, count), value.slice(0, count));
  }

  forEachIn(entry: number, visit: (unknown: number, derivative: number) => void): void {
    for (let k = this.start[entry]; k < this.start[entry + 1]; k++) visit(this.unknown[k], this.value[k]);
  }
}

/** One sparse row while it is being summed. */
export class RowScratch {
  length = 0;
  private readonly touched: Int32Array;
  private readonly present: Uint8Array;
  private readonly sum: Float64Array;

  constructor(unknowns: number) {
    this.touched = new Int32Array(unknowns);
    this.present = new Uint8Array(unknowns);
    this.sum = new Float64Array(unknowns);
  }

  add({ start, unknown, value }: Jacobian, row: number, weight: number): void {
    if (weight === 0) return;
    for (let k = start[row]; k < start[row + 1]; k++) {
      const place = unknown[k];
      if (!this.present[place]) this.touched[this.length++] = place;
      this.present[place] = 1;
      this.sum[place] += weight * value[k];
    }
  }

  /** Moves the nonzero sums to the arrays from `count` on, and gives the new count. */
  flush(unknown: Int32Array, value: Float64Array, count: number): number {
    for (let k = 0; k < this.length; k++) {
      const place = this.touched[k];
      if (this.sum[place] !== 0) {
        unknown[count] = place;
        value[count++] = this.sum[place];
      }
      this.sum[place] = this.present[place] = 0;
    }
    this.length = 0;
    return count;
  }
}

function tooManyCoefficients(): InputError {
  return new InputError(
    "too-large",
    `This problem is too large: one expression has more than ${MAX_ENTRIES} coefficients. Reduce the model, or give the variables more structure.`,
  );
}
