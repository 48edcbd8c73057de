// What the host may call. ../signatures.ts declares the same signatures.
import { Mat } from "./memory";

export { balance } from "./balance";
export { factorCholesky } from "./cholesky";
export { eigenvectors } from "./eigenvectors";
export { hessenberg } from "./hessenberg";
export { factorLu, solveLu } from "./lu";
export { largestEntry } from "./matrix";
export { releaseAll } from "./memory";
export { product } from "./multiply";
export { factorQr } from "./qr";
export { schur } from "./schur";
export { reorderSchur } from "./schur-blocks";
export { shiftedSolve } from "./shifted";
export { svd } from "./svd";
export { lyapunov, sylvester } from "./sylvester";
export { symmetricEigen } from "./symmetric-eigen";
export { solveTriangular } from "./triangular";

export function allocate(rows: i32, cols: i32): Mat {
  return Mat.allocate(rows, cols);
}

export function zeros(rows: i32, cols: i32): Mat {
  return Mat.zeros(rows, cols);
}
