import { cholesky } from "../../../linalg/cholesky";
import { NumericalError } from "../../../linalg/errors";
import { Matrix } from "../../../linalg/matrix";
import { qr } from "../../../linalg/qr";
import { symmetricEigen } from "../../../linalg/symmetric-eigen";
import { solveTriangular } from "../../../linalg/triangular";
import { type Monitor, muted } from "../../monitor";
import { solveSdp } from "../interior-point";
import { Lmi } from "../lmi";
import type { EigenvalueProblem } from "./eigenvalue-problem";

/** The largest eigenvalues, descending, with their eigenvectors. */
export interface Spectrum {
  readonly values: Float64Array;
  readonly vectors: Matrix;
  /** The distance from the largest eigenvalue to the smallest, or an estimate of it. */
  readonly width: number;
}

export interface ClusterStep {
  readonly dx: Matrix;
  /** The decrease that the model predicts. */
  readonly predicted: number;
  /** The multiplier is K K', which has trace 1. */
  readonly K: Matrix;
}

/**
 * Minimises the second-order model (140)-(146) of the objective around the l largest eigenvalues:
 *
 *     λmax(Λ₁ + R₁(d)) + g'd + d'(H + ρ I) d,
 *
 * where R₁(d) is the change of the matrix within their eigenspace, and H their coupling with the other eigenvalues,
 * weighted by the last multiplier K K'. For l = 1 and ρ = 0 this is the Newton step (128).
 */
export function clusterStep(
  problem: EigenvalueProblem,
  { values, vectors, width }: Spectrum,
  { l, rho, K }: { l: number; rho: number; K?: Matrix },
  monitor: Monitor,
): ClusterStep {
  const { T } = problem;
  const [n, s, p] = [vectors.rows, vectors.cols, T.cols];
  const weights = clusterWeights(vectors.block(0, 0, n, l), K);
  const Q1 = vectors.block(0, 0, n, l).mul(weights.vectors);
  const Q2 = vectors.block(0, l, n, s - l);

  let H = Matrix.identity(p).scale(rho);
  const inner: Matrix[] = [];
  for (let j = 0; j < l; j++) {
    const change = problem.derivative(Q1.block(0, j, n, 1));
    inner.push(
      Q1.block(0, 0, n, j + 1)
        .tmul(change)
        .mul(T),
    );
    const E = Q2.tmul(change)
      .mul(T)
      .map((value, i) => value * Math.sqrt(weights.values[j] / Math.max(values[0] - values[l + i], 1e-8 * width)));
    H = H.add(E.tmul(E));
  }
  const L = cholesky(H)?.L;
  if (!L) throw new NumericalError("singular-matrix", "The model has no minimum.");

  // In the unknowns w = L'd the quadratic term is ‖w‖², and w matters only through g'd and the entries of R₁(d).
  const g = T.tmul(problem.problem.c).scale(1 / problem.a);
  const { Q, R } = qr(solveTriangular(L, Matrix.hcat(g, Matrix.vcat(...inner).T), { lower: true }));
  const gaps = weights.vectors.tmul(weights.vectors.map((value, i) => value * (values[0] - values[i]))).symmetric();
  const model = solveModel(gaps, R, 1e-3 * width, monitor);

  const U = symmetricEigen(model.U.scale(1 / model.U.trace()));
  const rank = U.values.filter((value) => value > 1e-6).length;
  const factor = U.vectors
    .map((value, _, j) => value * Math.sqrt(Math.max(U.values[j], 0)))
    .block(0, l - rank, l, rank);
  const dx = T.mul(solveTriangular(L, Q.mul(model.v), { lower: true, transposed: true }));
  return { dx, predicted: model.decrease, K: Q1.mul(factor) };
}

/** The last multiplier in the present eigenspace, diagonalised. Directions that it does not know get a small weight. */
function clusterWeights(Q1: Matrix, K: Matrix | undefined): { values: Float64Array; vectors: Matrix } {
  const seen = K ? Q1.tmul(K) : new Matrix(Q1.cols, 0);
  const U = seen.mult(seen);
  const { values, vectors } = symmetricEigen(U.shift(Math.max(0, 1 - U.trace()) / Q1.cols));
  return { values: values.map((value) => Math.max(value, 0)), vectors };
}

/**
 * Minimises t + g'v + ‖v‖² subject to t I + gaps − R₁(v) ⪰ 0. The columns of `coefficients` are g and then the upper
 * triangle of R₁. Values are measured in `unit`.
 */
function solveModel(
  gaps: Matrix,
  coefficients: Matrix,
  unit: number,
  monitor: Monitor,
): { v: Matrix; decrease: number; U: Matrix } {
  const [l, r] = [gaps.rows, coefficients.rows];
  const scaled = coefficients.scale(1 / Math.sqrt(unit));
  const block = Lmi.build(gaps.scale(1 / unit), (add) => {
    for (let j = 0, column = 1; j < l; j++) {
      add(r, j, j, 1);
      for (let i = 0; i <= j; i++, column++) for (let k = 0; k < r; k++) add(k, i, j, -scaled.get(k, column));
    }
  });
  const c = Matrix.build(r + 1, 1, (k) => (k < r ? scaled.get(k, 0) : 1));
  const H = Matrix.diagonal(c.data.map((_, k) => (k < r ? 2 : 0)));
  const { x, Z, status } = solveSdp({ c, H, blocks: [block] }, { tolerance: 1e-9 }, muted(monitor));
  if (status !== "converged") throw new NumericalError("no-convergence", "The model could not be minimised.");
  return { v: x.block(0, 0, r, 1).scale(Math.sqrt(unit)), decrease: -unit * (c.dot(x) + x.dot(H.mul(x)) / 2), U: Z[0] };
}
