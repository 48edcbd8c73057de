import { EPSILON, Matrix } from "../../linalg/matrix";
import { qr } from "../../linalg/qr";
import { solveTriangular } from "../../linalg/triangular";

/**
 * The solutions of A x = b, as x = particular(b) + N u. A pivoted QR factorization picks the variables to eliminate,
 * so that u holds the other variables themselves and N is as sparse as A allows. Dependent rows are harmless.
 */
export class EqualitySpace {
  readonly N: Matrix;
  private readonly rowScale: Float64Array;
  private readonly Q: Matrix;
  private readonly R: Matrix;
  private readonly basic: number[];

  constructor(A: Matrix) {
    this.rowScale = Float64Array.from({ length: A.rows }, (_, i) => 1 / (A.block(i, 0, 1, A.cols).norm() || 1));
    const { Q, R, permutation } = qr(this.scaleRows(A), { pivot: true });
    const negligible = 100 * Math.max(A.rows, A.cols) * EPSILON;
    let rank = 0;
    while (rank < Math.min(A.rows, A.cols) && Math.abs(R.get(rank, rank)) > negligible) rank++;
    this.Q = Q.block(0, 0, A.rows, rank);
    this.R = R.block(0, 0, rank, rank);
    this.basic = Array.from(permutation).slice(0, rank);

    const T = solveTriangular(this.R, R.block(0, rank, rank, A.cols - rank), { lower: false, transposed: false });
    this.N = new Matrix(A.cols, T.cols);
    for (let j = 0; j < T.cols; j++) {
      this.N.set(permutation[rank + j], j, 1);
      this.basic.forEach((variable, i) => this.N.set(variable, j, -T.get(i, j)));
    }
  }

  /** An x with A x = b, or nearest to it. */
  particular(b: Matrix): Matrix {
    const values = solveTriangular(this.R, this.Q.tmul(this.scaleRows(b)), { lower: false, transposed: false });
    const x = new Matrix(this.N.rows, 1);
    this.basic.forEach((variable, i) => (x.data[variable] = values.data[i]));
    return x;
  }

  /** A y with A'y = g, given that N'g = 0. */
  multipliers(g: Matrix): Matrix {
    const values = solveTriangular(this.R, g.select(this.basic, undefined), { lower: false, transposed: true });
    return this.scaleRows(this.Q.mul(values));
  }

  /** If A x = b has no solution, the proof: a y with A'y = 0 and b'y = 1. */
  contradiction(b: Matrix): Matrix | undefined {
    const outside = (v: Matrix): Matrix => v.sub(this.Q.mul(this.Q.tmul(v)));
    const scaled = this.scaleRows(b);
    const rest = outside(outside(scaled));
    if (rest.norm() <= 1e-9 * scaled.norm()) return undefined;
    return this.scaleRows(rest).scale(1 / rest.dot(scaled));
  }

  private scaleRows(M: Matrix): Matrix {
    return M.map((value, i) => value * this.rowScale[i]);
  }
}
