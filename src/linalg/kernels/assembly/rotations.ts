import { swapColumns } from "./matrix";
import { Mat, Vec, wanted } from "./memory";
import { hypot } from "./scalar";
import { rotate, swap } from "./vector";

/** The plane rotation last made by `makeRotation`. WebAssembly functions return one value, hence the variables. */
export let cosine: f64 = 1;
export let sine: f64 = 0;

/** Finds the rotation that maps (x, y) to (r, 0), and returns r. */
export function makeRotation(x: f64, y: f64): f64 {
  const r = hypot(x, y);
  const negligible = r < 1e-290;
  cosine = negligible ? 1 : x / r;
  sine = negligible ? 0 : y / r;
  return negligible ? x : r;
}

/** Applies the last rotation to columns j and k of a matrix that may be absent. */
export function rotateColumns(A: Mat, j: i32, k: i32): void {
  if (wanted(A)) rotate(A.at(0, j), A.at(0, k), A.rows, cosine, sine);
}

/** Sorts values up (`direction` 1) or down (−1), and with them the columns of two matrices that may be absent. */
export function sortWithColumns(values: Vec, n: i32, direction: f64, U: Mat, V: Mat): void {
  for (let i = 0; i < n - 1; i++) {
    let first = i;
    for (let j = i + 1; j < n; j++) if (direction * values[j] < direction * values[first]) first = j;
    swap(values.from(i), values.from(first), 1, 1);
    if (wanted(U)) swapColumns(U, i, first);
    if (wanted(V)) swapColumns(V, i, first);
  }
}
