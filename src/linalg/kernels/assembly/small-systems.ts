// Linear systems of order at most 4, as they arise between the diagonal blocks of Schur forms.
import { Vec } from "./memory";
import { both, minusTimes } from "./scalar";

/** One row holds four coefficients and the right-hand side, and is padded to whole pairs. */
const ROW = 6;
const RIGHT = 4;
const system = changetype<Vec>(memory.data(4 * ROW * 8, 16));

/**
 * Replaces the p × q block C by the X with A X + X B' = C, or with A X B' − X = C if `discrete`.
 * A pivot below `floor` is raised to it, and the result is then false.
 */
export function solveSmallSylvester(
  A: Vec,
  strideA: i32,
  p: i32,
  B: Vec,
  strideB: i32,
  q: i32,
  C: Vec,
  strideC: i32,
  discrete: bool,
  floor: f64,
): bool {
  if (p === 1 && q === 1) {
    const pivot = discrete ? A[0] * B[0] - 1 : A[0] + B[0];
    const regular = abs(pivot) > floor;
    C[0] /= regular ? pivot : floor;
    return regular;
  }
  for (let j = 0; j < q; j++) {
    for (let i = 0; i < p; i++) {
      const row = system.from((i + j * p) * ROW);
      row.setPair(0, both(0));
      row.setPair(2, both(0));
      row.setPair(RIGHT, both(C[i + j * strideC]));
      if (discrete) {
        for (let l = 0; l < q; l++)
          for (let k = 0; k < p; k++) row[k + l * p] = A[i + k * strideA] * B[j + l * strideB];
        row[i + j * p] -= 1;
      } else {
        for (let k = 0; k < p; k++) row[k + j * p] = A[i + k * strideA];
        for (let l = 0; l < q; l++) row[i + l * p] += B[j + l * strideB];
      }
    }
  }
  const regular = eliminate(p * q, floor);
  for (let j = 0; j < q; j++) for (let i = 0; i < p; i++) C[i + j * strideC] = system[(i + j * p) * ROW + RIGHT];
  return regular;
}

/** Gaussian elimination with partial pivoting. The solution replaces the right-hand side. */
function eliminate(n: i32, floor: f64): bool {
  let regular = true;
  for (let k = 0; k < n; k++) {
    const row = system.from(k * ROW);
    let best = row;
    for (let i = k + 1; i < n; i++) if (abs(system[i * ROW + k]) > abs(best[k])) best = system.from(i * ROW);
    const left = best.pair(0);
    const middle = best.pair(2);
    const right = best.pair(RIGHT);
    let pivot = best[k];
    setRow(best, row.pair(0), row.pair(2), row.pair(RIGHT));
    setRow(row, left, middle, right);
    if (!(abs(pivot) > floor)) {
      pivot = floor;
      regular = false;
    }
    const inverse = 1 / pivot;
    row[k] = inverse;
    for (let i = k + 1; i < n; i++) {
      const other = system.from(i * ROW);
      const factor = both(other[k] * inverse);
      setRow(
        other,
        minusTimes(other.pair(0), factor, left),
        minusTimes(other.pair(2), factor, middle),
        minusTimes(other.pair(RIGHT), factor, right),
      );
    }
  }
  for (let k = n - 1; k >= 0; k--) {
    const row = system.from(k * ROW);
    let sum = row[RIGHT];
    for (let j = n - 1; j > k; j--) sum -= row[j] * system[j * ROW + RIGHT];
    row[RIGHT] = sum * row[k];
  }
  return regular;
}

function setRow(row: Vec, left: v128, middle: v128, right: v128): void {
  row.setPair(0, left);
  row.setPair(2, middle);
  row.setPair(RIGHT, right);
}
