/** Proofs of stability, recomputed from a returned model. */
import { eigenvalues } from "../../linalg/eigen";
import { attempt } from "../../linalg/errors";
import { LyapunovSolver } from "../../linalg/lyapunov";
import { Matrix } from "../../linalg/matrix";
import { Random } from "../../linalg/random";
import { symmetricEigenvalues } from "../../linalg/symmetric-eigen";
import { balance } from "../../linalg/balance";
import { spectralRadius } from "../systems/stability";
import { type ImplicitModel, ModelPoint } from "./implicit-model";
import { MU } from "./stable-set";

export type Certificate = { readonly holds: boolean } & (
  | {
      readonly kind: "lyapunov";
      readonly radius: number;
      /** The smallest eigenvalue of X and of X − A'XA, where X is meant to make the latter the identity. */
      readonly margin: number;
    }
  | {
      readonly kind: "sum-of-squares";
      /** The smallest eigenvalue of the Gram matrix. */
      readonly margin: number;
      /** How far that matrix is from giving the contraction condition, relatively, at test points. */
      readonly residual: number;
    }
);

const TEST_POINTS = 20;

/** A Lyapunov function x'Xx. With E = P = a large multiple of X and F = EA, it satisfies (37). */
export function certifyLinear(unbalanced: Matrix): Certificate {
  const { A } = balance(unbalanced);
  const radius = spectralRadius(eigenvalues(A));
  const X = radius < 1 ? attempt(() => new LyapunovSolver(A, true).solveAdjoint(Matrix.identity(A.rows))) : undefined;
  const spectra = X ? [X, X.sub(A.tmul(X).mul(A))].map((M) => symmetricEigenvalues(M.symmetric())) : [[0]];
  const margin = Math.min(...spectra.map((values) => values[0] ?? 1));
  return { kind: "lyapunov", holds: margin > 0.5, radius, margin };
}

/** Checks that Q ≻ 0, and that Ω(x)'QΩ(x) is the matrix M(x) of (11), which is built from the model's own Jacobians. */
export function certifyPolynomial(model: ImplicitModel, P: Matrix, Q: Matrix): Certificate {
  const point = new ModelPoint(model);
  const { n } = point;
  const p = point.values.length - 2 * n;
  const random = new Random(1);
  let residual = 0;
  for (let k = 0; k < TEST_POINTS; k++) {
    point.moveTo(random.normalMatrix(n, 1).data, Matrix.zeros(1, 0), 0);
    const [E, F, G] = [point.slope("e"), point.slope("f"), point.slope("g")];
    const M = Matrix.blocks([
      [E.add(E.T).sub(P).shift(-MU), F.T, G.T],
      [F, P, Matrix.zeros(n, p)],
      [G, Matrix.zeros(p, n), Matrix.identity(p)],
    ]);
    const powers = Matrix.build(Q.rows - n - p, n, (i, j) => (i % n === j ? point.regressors[Math.floor(i / n)] : 0));
    const basis = Matrix.blockDiagonal(powers, Matrix.identity(n + p));
    residual = Math.max(residual, basis.tmul(Q).mul(basis).sub(M).norm() / M.norm());
  }
  const margin = symmetricEigenvalues(Q)[0];
  return { kind: "sum-of-squares", holds: margin > 0 && residual < 1e-12, margin, residual };
}
