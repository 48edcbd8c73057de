import { EPSILON, Matrix } from "../../linalg/matrix";

/**
 * An orthonormal basis of the span of B, AB, A²B, …, by Arnoldi's process with deflation. A direction is dropped if
 * it is below `tolerance` times the size of the products that formed it. Balance the system first.
 */
export function reachableSpace(A: Matrix, B: Matrix, tolerance: number = 100 * A.rows * EPSILON): Matrix {
  const n = A.rows;
  const magnitudes = A.map(Math.abs);
  const basis: Matrix[] = [];
  const extend = (v: Matrix, size: number): void => {
    for (let pass = 0; pass < 2; pass++) {
      for (const q of basis) v = v.add(q, -q.dot(v));
    }
    if (basis.length < n && v.norm() > tolerance * size) basis.push(v.scale(1 / v.norm()));
  };
  for (let j = 0; j < B.cols; j++) {
    const b = B.block(0, j, n, 1);
    extend(b, b.norm());
  }
  for (let k = 0; k < basis.length && basis.length < n; k++)
    extend(A.mul(basis[k]), magnitudes.mul(basis[k].map(Math.abs)).norm());
  return Matrix.hcat(Matrix.zeros(n, 0), ...basis);
}
