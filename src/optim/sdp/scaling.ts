import { cholesky } from "../../linalg/cholesky";
import { NumericalError } from "../../linalg/errors";
import { Matrix } from "../../linalg/matrix";
import { symmetricEigen, symmetricEigenvalues } from "../../linalg/symmetric-eigen";
import { solveTriangular } from "../../linalg/triangular";

/**
 * The Nesterov-Todd scaling of a pair S, Z ≻ 0: the G with G S G' = G⁻ᵀ Z G⁻¹ = Λ, which is diagonal.
 * W = (G'G)⁻¹ is the scaling point, W Z W = S. (Todd, Toh and Tütüncü, SIAM J. Optimization 8, 1998.)
 */
export class NtScaling {
  private constructor(
    readonly G: Matrix,
    readonly lambda: Float64Array,
  ) {}

  /** Throws a `NumericalError` unless both matrices are positive definite. */
  static of(S: Matrix, Z: Matrix): NtScaling {
    if (S.rows === 1) {
      const [s, z] = [S.data[0], Z.data[0]];
      if (!(s > 0 && z > 0)) throw leftTheCone();
      return new NtScaling(Matrix.column([(z / s) ** 0.25]), Float64Array.of(Math.sqrt(s * z)));
    }
    const L = cholesky(S)?.L;
    if (!L) throw leftTheCone();
    const { values, vectors } = symmetricEigen(L.tmul(Z.mul(L)).symmetric());
    if (!(values[0] > 0)) throw leftTheCone();
    const lambda = values.map(Math.sqrt);
    const roots = lambda.map(Math.sqrt);
    const V = vectors.map((value, _, j) => value * roots[j]);
    return new NtScaling(solveTriangular(L, V, { lower: true, transposed: true }).T, lambda);
  }

  /** G X G', which scales a matrix of the kind of S. */
  scale(X: Matrix): Matrix {
    return this.G.mul(X).mult(this.G).symmetric();
  }

  /** G' X G, which takes a scaled matrix back to the kind of Z. */
  unscale(X: Matrix): Matrix {
    return this.G.tmul(X.mul(this.G)).symmetric();
  }

  /** W⁻¹. */
  get metric(): Matrix {
    return this.G.tmul(this.G);
  }

  get Z(): Matrix {
    return this.G.tmul(this.G.map((value, i) => value * this.lambda[i])).symmetric();
  }

  /** ⟨S, Z⟩. */
  get gap(): number {
    return this.lambda.reduce((sum, value) => sum + value * value, 0);
  }

  /** μ Λ⁻¹ − Λ: the sum of the scaled steps in S and Z that aims at S Z = μ I. */
  centring(mu: number): Matrix {
    return Matrix.diagonal(this.lambda.map((value) => mu / value - value));
  }

  /** The X with Λ X + X Λ = dS dZ + dZ dS: the second-order term of two scaled steps. */
  secondOrder(dS: Matrix, dZ: Matrix): Matrix {
    const product = dS.mul(dZ);
    return product.map((value, i, j) => (value + product.get(j, i)) / (this.lambda[i] + this.lambda[j]));
  }

  /** The largest α with Λ + α step ⪰ 0, which may be Infinity. */
  stepToBoundary(step: Matrix): number {
    const { lambda } = this;
    const least = smallestEigenvalue(step.map((value, i, j) => value / Math.sqrt(lambda[i] * lambda[j])));
    return least < 0 ? -1 / least : Infinity;
  }

  /** The scaling after the scaled steps. Updating G keeps digits that forming S and Z would lose. */
  advanced(dS: Matrix, dZ: Matrix, alpha: number): NtScaling {
    const Lambda = Matrix.diagonal(this.lambda);
    const { G, lambda } = NtScaling.of(Lambda.add(dS, alpha), Lambda.add(dZ, alpha));
    return new NtScaling(G.mul(this.G), lambda);
  }
}

/** Of a symmetric matrix. */
export function smallestEigenvalue(X: Matrix): number {
  return X.rows === 1 ? X.data[0] : (symmetricEigenvalues(X)[0] ?? Infinity);
}

function leftTheCone(): NumericalError {
  return new NumericalError("singular-matrix", "An iterate is no longer positive definite.");
}
