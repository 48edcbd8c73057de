import { balance } from "./balance";
import { type Complex, ComplexMatrix } from "./complex";
import { hessenberg } from "./hessenberg";
import { requireRegular, requireRows } from "./kernels/results";
import { emptyWorkspace } from "./kernels/workspace";
import { Matrix } from "./matrix";

/** The function z ↦ left (z I − H)⁻¹ right, with an upper Hessenberg H. */
interface Resolvent {
  left: Matrix;
  H: Matrix;
  right: Matrix;
}

/**
 * Systems with z I − A for many z, in O(n²) each after one reduction of the balanced A to Hessenberg form (Laub, IEEE
 * Trans. Automat. Control 26, 1981). Every method throws if z is exactly an eigenvalue.
 */
export class ShiftedSolver {
  private readonly scale: Float64Array;
  private readonly H: Matrix;
  private readonly Q: Matrix;
  /** C (z I − A)⁻¹ B, or its transpose if that has fewer columns to solve for. */
  private readonly response: Resolvent;
  private readonly responseTransposed: boolean;
  private direct?: Resolvent;
  private adjoint?: Resolvent;

  constructor(A: Matrix, B: Matrix, C: Matrix) {
    const balanced = balance(A);
    const { H, Q } = hessenberg(balanced.A);
    this.scale = balanced.scale;
    this.H = H;
    this.Q = Q;
    const response = { left: C.scaleColumns(this.scale).mul(Q), H, right: Q.tmul(B.scaleRows(this.inverseScale())) };
    this.responseTransposed = C.rows < B.cols;
    this.response = this.responseTransposed ? transpose(response) : response;
  }

  /** C (z I − A)⁻¹ B */
  transfer(z: Complex): ComplexMatrix {
    const G = evaluate(this.response, z, this.response.right);
    return this.responseTransposed ? new ComplexMatrix(G.re.T, G.im.T) : G;
  }

  /** (z I − A)⁻¹ rhs */
  solve(z: Complex, rhs: ComplexMatrix | Matrix): ComplexMatrix {
    return applyTo(this.resolvent(), z, rhs);
  }

  /** (z I − A)⁻* rhs, with the conjugate transpose. */
  solveAdjoint(z: Complex, rhs: ComplexMatrix | Matrix): ComplexMatrix {
    this.adjoint ??= transpose(this.resolvent());
    return applyTo(this.adjoint, { re: z.re, im: -z.im }, rhs);
  }

  private resolvent(): Resolvent {
    const { Q, H, scale } = this;
    return (this.direct ??= { left: Q.scaleRows(scale), H, right: Q.T.scaleColumns(this.inverseScale()) });
  }

  private inverseScale(): number[] {
    const inverses: number[] = [];
    for (const factor of this.scale) inverses.push(1 / factor);
    return inverses;
  }
}

/** Reversing the order of the states makes H' upper Hessenberg again. */
function transpose({ left, H, right }: Resolvent): Resolvent {
  return { left: reflect(right, false, true), H: reflect(H, true, true), right: reflect(left, true, false) };
}

/** M' with its rows, its columns or both in reverse order. */
function reflect(M: Matrix, reverseRows: boolean, reverseColumns: boolean): Matrix {
  const { rows, cols } = M;
  const R = Matrix.zeros(cols, rows);
  for (let j = 0; j < cols; j++) {
    const row = reverseRows ? cols - 1 - j : j;
    for (let i = 0; i < rows; i++) R.set(row, reverseColumns ? rows - 1 - i : i, M.get(i, j));
  }
  return R;
}

function applyTo(resolvent: Resolvent, z: Complex, rhs: ComplexMatrix | Matrix): ComplexMatrix {
  requireRows(rhs, resolvent.H.rows);
  const { right } = resolvent;
  if (rhs instanceof Matrix) return evaluate(resolvent, z, right.mul(rhs));
  return evaluate(resolvent, z, right.mul(rhs.re), right.mul(rhs.im));
}

/** left (z I − H)⁻¹ (re + i im) */
function evaluate({ left, H }: Resolvent, z: Complex, re: Matrix, im?: Matrix): ComplexMatrix {
  const { rows } = left;
  const { cols } = re;
  const space = emptyWorkspace();
  const x = space.kernels.zeros(H.rows, 2 * cols);
  space.write(x, re.data);
  if (im !== undefined) space.write(x, im.data, re.data.length);
  const y = space.reserve(rows, 2 * cols);
  requireRegular(space.kernels.shiftedSolve(space.put(H), z.re, z.im, space.put(left), x, y));
  space.requireFinite(y);
  return new ComplexMatrix(
    new Matrix(rows, cols, space.read(y, rows * cols)),
    new Matrix(rows, cols, space.read(y, rows * cols, rows * cols)),
  );
}
