/** The linear algebra of the Newton steps. */
import { type Cholesky, cholesky } from "../../linalg/cholesky";
import { NumericalError, requireFinite } from "../../linalg/errors";
import { Matrix } from "../../linalg/matrix";
import { qr } from "../../linalg/qr";
import { solveTriangular } from "../../linalg/triangular";
import { EqualitySpace } from "../sdp/equalities";
import type { Lmi } from "../sdp/lmi";
import { smallestEigenvalue } from "../sdp/scaling";

/**
 * Adds the matrix of the Σ ⟨Aᵢ, operator(Aⱼ)⟩ over the blocks to H, in place, and returns H. The Aᵢ are a block's
 * derivatives, and the operator is linear and gives a symmetric matrix.
 */
export function addCurvature(
  H: Matrix,
  blocks: readonly Lmi[],
  operator: (A: Matrix, block: number) => Matrix,
): Matrix {
  blocks.forEach((block, b) => {
    for (const j of block.variables)
      block.addAdjoint(operator(block.coefficient(j), b), H.data.subarray(j * H.rows, (j + 1) * H.rows));
  });
  return H;
}

/** Splits a step into the shortest one that solves the linearised equations, and one that leaves them unchanged. */
export class TangentSpace {
  /** An orthonormal basis of the Jacobian's null space. */
  readonly N: Matrix;
  private readonly space: EqualitySpace;

  constructor(jacobian: Matrix) {
    this.space = new EqualitySpace(jacobian);
    this.N = jacobian.rows > 0 ? qr(this.space.N).Q : this.space.N;
  }

  /** The shortest d with g + J d = 0, or nearest to it. */
  normalStep(g: Matrix): Matrix {
    const d = this.space.particular(g);
    return this.N.mul(this.N.tmul(d)).sub(d);
  }

  /** A y with J'y = v, given that N'v = 0. */
  multipliers(v: Matrix): Matrix {
    return this.space.multipliers(v);
  }
}

/** Finds the multiple of I that makes each of a sequence of matrices positive definite, starting near the last one. */
export class DiagonalShift {
  /** That of the latest matrix. */
  amount = 0;
  private lastPositive = 0;

  /** Factors M + amount · I. */
  factor(M: Matrix): Cholesky {
    requireFinite(M.maxAbs());
    this.amount = 0;
    for (let trial = 0; trial < 200; trial++) {
      const factors = cholesky(trial === 0 ? M : M.shift(this.amount));
      if (factors) {
        this.lastPositive = this.amount || this.lastPositive;
        return factors;
      }
      this.amount = trial === 0 ? Math.max(1e-10, this.lastPositive / 4 || 1e-4) : this.amount * 3;
    }
    throw new NumericalError("singular-matrix", "No shift makes the Newton matrix positive definite.");
  }
}

/** The largest α with X + α step ⪰ 0 in every block, for X ≻ 0. It may be Infinity. */
export function stepToBoundary(X: readonly Matrix[], steps: readonly Matrix[]): number {
  const least = X.reduce((lowest, block, b) => {
    const L = cholesky(block)?.L;
    if (!L) return -Infinity;
    const half = solveTriangular(L, steps[b], { lower: true });
    return Math.min(lowest, smallestEigenvalue(solveTriangular(L, half.T, { lower: true })));
  }, 0);
  return least < 0 ? -1 / least : Infinity;
}

/** The factors of the blocks, if all are positive definite. */
export function factorBlocks(X: readonly Matrix[]): Cholesky[] | undefined {
  const factors: Cholesky[] = [];
  for (const block of X) {
    const factor = cholesky(block);
    if (!factor) return undefined;
    factors.push(factor);
  }
  return factors;
}

export function inverseOf(factor: Cholesky): Matrix {
  return factor.solve(Matrix.identity(factor.L.rows)).symmetric();
}

export function addBlocks(X: readonly Matrix[], steps: readonly Matrix[], length: number): Matrix[] {
  return X.map((block, b) => block.add(steps[b], length));
}

/** The Frobenius norm of a block-diagonal matrix. */
export function blockNorm(X: readonly Matrix[]): number {
  return Math.sqrt(X.reduce((sum, block) => sum + block.dot(block), 0));
}

/** Armijo's test, which allows for the rounding of the two values. */
export function decreases(value: number, before: number, predicted: number): boolean {
  return value <= before + 1e-4 * predicted + 1e-14 * Math.abs(before);
}
