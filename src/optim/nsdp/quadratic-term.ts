import { Matrix } from "../../linalg/matrix";
import { symmetricEigenvalues, symmetricFunction } from "../../linalg/symmetric-eigen";
import type { Point } from "./point";
import type { Multipliers, NsdpOptions } from "./problem";

const WORST_CONDITION = 1e8;

/** The Hessian of the Lagrangian, with its eigenvalues raised to the floor. */
export function convexHessian(point: Point, multipliers: Multipliers, floor: number): Matrix {
  return symmetricFunction(point.hessian(multipliers), (value) => Math.max(value, floor));
}

/** The positive definite matrix B of a subproblem, from one iterate to the next. */
export class QuadraticTerm {
  B: Matrix;

  constructor(
    private readonly kind: NsdpOptions["hessian"] = "bfgs",
    start: Point,
    multipliers: Multipliers = start.zeroMultipliers,
  ) {
    this.B = kind === "exact" ? convexHessian(start, multipliers, 1e-3) : Matrix.identity(start.x.rows);
  }

  update(from: Point, to: Point, multipliers: Multipliers): void {
    if (this.kind === "exact") this.B = convexHessian(to, multipliers, 1e-3);
    else if (this.kind === "bfgs")
      this.B = dampedBfgs(
        this.B,
        to.x.sub(from.x),
        to.lagrangianGradient(multipliers).sub(from.lagrangianGradient(multipliers)),
      );
  }
}

/** Powell's damped update. Negative curvature makes it degenerate in time, and then it starts afresh. */
function dampedBfgs(B: Matrix, s: Matrix, q: Matrix): Matrix {
  const Bs = B.mul(s);
  const [curvature, change] = [s.dot(Bs), s.dot(q)];
  if (!(curvature > 0)) return B;
  const psi = change >= 0.2 * curvature ? 1 : (0.8 * curvature) / (curvature - change);
  const r = q.scale(psi).add(Bs, 1 - psi);
  const next = B.add(Bs.mult(Bs), -1 / curvature).add(r.mult(r), 1 / s.dot(r));
  const values = symmetricEigenvalues(next);
  return values[values.length - 1] <= WORST_CONDITION * values[0] ? next : Matrix.identity(B.rows);
}
