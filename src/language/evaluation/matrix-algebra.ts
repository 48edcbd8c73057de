/** Products, quotients and powers of matrices whose sizes have been checked. */
import { complexSolve } from "../../linalg/complex-lu";
import { InputError, NumericalError } from "../../linalg/errors";
import { lu } from "../../linalg/lu";
import { EPSILON, Matrix } from "../../linalg/matrix";
import { leastSquares } from "../../linalg/qr";
import { sparseLu } from "../../linalg/sparse/lu";
import { SparseMatrix } from "../../linalg/sparse/matrix";
import { complexFrom, matrixFrom, numberFrom } from "../convert";
import { type Numeric, numericSize } from "../shapes";
import { complexValue, matrixValue, requireValueFits } from "../values";

/** Conjugates too. */
export function transpose(X: Numeric): Numeric {
  if (X.kind === "complex") return { kind: "complex", matrix: X.matrix.H };
  if (X.kind === "sparse") return { kind: "sparse", matrix: X.matrix.T };
  requireValueFits(X.matrix.columns, X.matrix.rows);
  return { kind: "matrix", matrix: X.matrix.transpose() };
}

export function matrixProduct(X: Numeric, Y: Numeric): Numeric {
  if (X.kind === "complex" || Y.kind === "complex")
    return complexValue(complexFrom(X, "", "any").mul(complexFrom(Y, "", "any")));
  if (X.kind === "sparse" && Y.kind === "sparse") return { kind: "sparse", matrix: X.matrix.mulSparse(Y.matrix) };
  if (Y.kind === "sparse") return matrixValue(Y.matrix.tmul(matrixFrom(X, "", "any").T).T);
  return matrixValue((X.kind === "sparse" ? X.matrix : matrixFrom(X, "", "any")).mul(matrixFrom(Y, "", "any")));
}

/** A⁻¹ B, or the least-squares solution if A is not square. */
export function leftDivide(A: Numeric, B: Numeric): Numeric {
  const { rows, cols } = numericSize(A);
  if (rows === cols && (A.kind === "complex" || B.kind === "complex")) {
    return complexValue(complexSolve(complexFrom(A, "The divisor"), complexFrom(B, "The dividend")));
  }
  const right = matrixFrom(B, "The dividend");
  if (rows !== cols) return matrixValue(leastSquares(matrixFrom(A, "The divisor"), right));
  return matrixValue(
    A.kind === "sparse" ? sparseLu(A.matrix).solve(right) : solveRegular(matrixFrom(A, "The divisor"), right),
  );
}

export function matrixInverse(A: Numeric): Numeric {
  return leftDivide(A, matrixValue(Matrix.identity(A.matrix.rows)));
}

export function matrixPower(A: Numeric, exponent: Numeric): Numeric {
  const k = numberFrom(exponent, "The exponent");
  if (!Number.isSafeInteger(k)) {
    const message = "A matrix has whole powers only. For each entry write `.^`, and for a symmetric root sqrtm.";
    throw new InputError("invalid-value", message);
  }
  const n = A.matrix.rows;
  let square = k < 0 ? matrixInverse(A) : A;
  let result: Numeric | undefined;
  for (let rest = Math.abs(k); rest > 0; rest = Math.floor(rest / 2)) {
    if (rest % 2 === 1) result = result ? matrixProduct(result, square) : { ...square, findings: undefined };
    if (rest > 1) square = matrixProduct(square, square);
  }
  return (
    result ??
    (A.kind === "sparse" ? { kind: "sparse", matrix: SparseMatrix.identity(n) } : matrixValue(Matrix.identity(n)))
  );
}

/**
 * Refuses an A that is singular to working precision. Its rows and columns are first scaled to like size, by powers
 * of 2, so that mixed units are not taken for singularity.
 */
function solveRegular(A: Matrix, B: Matrix): Matrix {
  const scales = (M: Matrix): Float64Array =>
    Float64Array.from(
      { length: M.cols },
      (_, j) => 2 ** -Math.round(Math.log2(M.block(0, j, M.rows, 1).maxAbs() || 1)),
    );
  const rowScale = scales(A.T);
  const scaled = A.scaleRows(rowScale);
  const columnScale = scales(scaled);
  const factors = lu(scaled.scaleColumns(columnScale));
  if (factors.singular || factors.rcond() < EPSILON) {
    throw new NumericalError(
      "singular-matrix",
      "The matrix is singular to working precision. For a least-squares answer, use pinv.",
    );
  }
  return factors.solve(B.scaleRows(rowScale)).scaleRows(columnScale);
}
