// All storage is one stack. The caller empties it before each operation; routines `mark` and `release` their scratch.

/** Provided by the host. It throws. */
declare function outOfMemory(): void;

const PAGE_BITS: u64 = 16;
const BOTTOM: usize = (__heap_base + 63) & ~63;

let top: usize = BOTTOM;
let capacity: u64 = 0;

function grow(needed: u64): void {
  const missing = i32(needed >> PAGE_BITS) + 1 - memory.size();
  if (missing > 0 && memory.grow(missing) < 0) outOfMemory();
  capacity = (u64(memory.size()) << PAGE_BITS) - 1;
}

function reserve(bytes: u64): usize {
  const start = top;
  const end = (u64(start) + bytes + 15) & ~15;
  if (end > capacity) grow(end);
  top = usize(end);
  return start;
}

export function mark(): usize {
  return top;
}

export function release(position: usize): void {
  top = position;
}

export function releaseAll(): void {
  top = BOTTOM;
}

/** The address of consecutive doubles. It has no length and costs nothing at run time. */
@unmanaged
export class Vec {
  static allocate(length: i32): Vec {
    return changetype<Vec>(reserve(u64(length) << 3));
  }

  static zeros(length: i32): Vec {
    const x = Vec.allocate(length);
    x.clear(length);
    return x;
  }

  @inline
  @operator("[]")
  get(i: i32): f64 {
    return load<f64>(changetype<usize>(this) + (usize(i) << 3));
  }

  @inline
  @operator("[]=")
  set(i: i32, value: f64): void {
    store<f64>(changetype<usize>(this) + (usize(i) << 3), value);
  }

  /** The vector that starts at entry i. */
  @inline
  from(i: i32): Vec {
    return changetype<Vec>(changetype<usize>(this) + (usize(i) << 3));
  }

  /** Entries i and i + 1. */
  @inline
  pair(i: i32): v128 {
    return v128.load(changetype<usize>(this) + (usize(i) << 3));
  }

  @inline
  setPair(i: i32, value: v128): void {
    v128.store(changetype<usize>(this) + (usize(i) << 3), value);
  }

  /** Entry i in both lanes. */
  @inline
  twice(i: i32): v128 {
    return v128.load64_splat(changetype<usize>(this) + (usize(i) << 3));
  }

  /** Entries i and j. */
  @inline
  gather(i: i32, j: i32): v128 {
    return v128.load64_lane(changetype<usize>(this.from(j)), v128.load64_zero(changetype<usize>(this.from(i))), 1);
  }

  @inline
  scatter(i: i32, j: i32, value: v128): void {
    v128.store64_lane(changetype<usize>(this.from(i)), value, 0);
    v128.store64_lane(changetype<usize>(this.from(j)), value, 1);
  }

  clear(length: i32): void {
    const zero = f64x2.splat(0);
    for (let i = 0; i + 1 < length; i += 2) this.setPair(i, zero);
    if (length & 1) this[length - 1] = 0;
  }
}

/** A column-major matrix, or a view of a block of one. Views live on the stack too. */
@unmanaged
export class Mat {
  data: Vec = changetype<Vec>(0);
  rows: i32;
  cols: i32;
  /** The distance between columns, in doubles. */
  stride: i32;

  @inline
  static view(data: Vec, rows: i32, cols: i32, stride: i32): Mat {
    const A = changetype<Mat>(top);
    top += offsetof<Mat>();
    if (u64(top) > capacity) grow(top);
    A.data = data;
    A.rows = rows;
    A.cols = cols;
    A.stride = stride;
    return A;
  }

  /** The entries are not initialised. They follow the header directly, which the host relies on. */
  static allocate(rows: i32, cols: i32): Mat {
    const A = Mat.view(changetype<Vec>(0), rows, cols, rows);
    A.data = changetype<Vec>(reserve((u64(rows) * u64(cols)) << 3));
    return A;
  }

  static zeros(rows: i32, cols: i32): Mat {
    const A = Mat.allocate(rows, cols);
    A.data.clear(rows * cols);
    return A;
  }

  @inline
  get(i: i32, j: i32): f64 {
    return this.data[i + j * this.stride];
  }

  @inline
  set(i: i32, j: i32, value: f64): void {
    this.data[i + j * this.stride] = value;
  }

  /** Column j from row i down. */
  @inline
  at(i: i32, j: i32): Vec {
    return this.data.from(i + j * this.stride);
  }

  block(i: i32, j: i32, rows: i32, cols: i32): Mat {
    return Mat.view(this.at(i, j), rows, cols, this.stride);
  }

  /** The block from (i, j) to the last row and column. */
  corner(i: i32, j: i32): Mat {
    return this.block(i, j, this.rows - i, this.cols - j);
  }

  columns(first: i32, count: i32): Mat {
    return this.block(0, first, this.rows, count);
  }

  clear(): void {
    for (let j = 0; j < this.cols; j++) this.at(0, j).clear(this.rows);
  }

  setIdentity(): void {
    this.clear();
    for (let i = 0; i < min(this.rows, this.cols); i++) this.set(i, i, 1);
  }
}

/** Stands for an optional result that is not wanted. */
export function absent(): Mat {
  return changetype<Mat>(0);
}

export function wanted(A: Mat): bool {
  return changetype<usize>(A) !== 0;
}
