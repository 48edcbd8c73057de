import type { Complex } from "./complex";
import { NumericalError } from "./errors";
import { requireRows, takeFinite } from "./kernels/results";
import { emptyWorkspace } from "./kernels/workspace";
import type { Matrix } from "./matrix";
import { type BalancedSchurForm, balancedSchur } from "./schur";

/**
 * Lyapunov equations by the method of Bartels and Stewart (Comm. ACM 15, 1972). One balanced Schur form of A serves
 * every right-hand side and the adjoint equation. A need not be stable, nor Q symmetric; a symmetric Q gives an exactly
 * symmetric X. Solving throws if the solution is not unique: λᵢ + λⱼ = 0, or λᵢ λⱼ = 1 in discrete time.
 */
export class LyapunovSolver {
  /** The eigenvalues of A. */
  readonly values: Complex[];
  private readonly form: BalancedSchurForm;

  constructor(
    A: Matrix,
    private readonly discrete: boolean,
  ) {
    this.form = balancedSchur(A);
    this.values = this.form.values;
  }

  /** The X with A X + X A' + Q = 0, or A X A' − X + Q = 0 in discrete time. */
  solve(Q: Matrix): Matrix {
    return this.substitute(Q, false);
  }

  /** The X with A' X + X A + Q = 0, or A' X A − X + Q = 0 in discrete time. */
  solveAdjoint(Q: Matrix): Matrix {
    return this.substitute(Q, true);
  }

  private substitute(Q: Matrix, adjoint: boolean): Matrix {
    const { T, U, scale } = this.form;
    requireRows(Q, T.rows);
    const space = emptyWorkspace();
    const x = space.putSquare(Q);
    if (!space.kernels.lyapunov(space.put(T), space.put(U), space.put(scale), x, this.discrete, adjoint)) {
      const cause = this.discrete ? "have the product 1" : "sum to zero";
      throw new NumericalError(
        "no-solution",
        `The Lyapunov equation has no unique solution: two eigenvalues of A ${cause}, as on the stability boundary.`,
      );
    }
    return takeFinite(space, x, T.rows);
  }
}

/** The X with A X + X B + C = 0, for square A and B. Throws if A and −B share an eigenvalue. */
export function sylvester(A: Matrix, B: Matrix, C: Matrix): Matrix {
  if (C.rows !== A.rows || C.cols !== B.rows) throw new RangeError("Sizes differ.");
  const left = balancedSchur(A);
  const right = balancedSchur(B.T);
  const space = emptyWorkspace();
  const x = space.putFinite(C);
  const [t, u, d, s, v, e] = [left, right].flatMap(({ T, U, scale }) => [T, U, scale].map((M) => space.put(M)));
  if (!space.kernels.sylvester(t, u, d, s, v, e, x)) {
    throw new NumericalError(
      "no-solution",
      "The Sylvester equation has no unique solution: A and −B have an eigenvalue in common.",
    );
  }
  return takeFinite(space, x, C.rows, C.cols);
}
