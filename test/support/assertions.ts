import assert from "node:assert/strict";
import { Matrix } from "../../src/linalg/matrix";

export function assertClose(actual: number, expected: number, relative: number, absolute = 0): void {
  const close =
    actual === expected ||
    (Number.isFinite(expected) && Math.abs(actual - expected) <= relative * Math.abs(expected) + absolute);
  assert.ok(close, `${actual} is not ${expected} within ${relative} relative plus ${absolute}`);
}

export function assertAtMost(actual: number, limit: number): void {
  assert.ok(actual <= limit, `${actual} exceeds ${limit}`);
}

/** Compares in the Frobenius norm. */
export function assertMatrixClose(actual: Matrix, expected: Matrix | number[][], relative: number, absolute = 0): void {
  const target = expected instanceof Matrix ? expected : Matrix.fromRows(expected);
  assert.deepEqual([actual.rows, actual.cols], [target.rows, target.cols]);
  assertAtMost(actual.sub(target).norm(), relative * target.norm() + absolute);
}
