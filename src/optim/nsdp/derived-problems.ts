/** Problems that are built on another. */
import { Matrix } from "../../linalg/matrix";
import { Point } from "./point";
import type { NsdpProblem } from "./problem";
import { widened } from "./subproblem";

/** The weight that ties the search for an interior point to its start, without which the barrier has no minimum. */
const PROXIMITY = 1e-3;

/**
 * The start of: minimise t + δ/2 ‖x − x₀‖² subject to X(x) + tI ⪰ 0. The equations are left out.
 * @param depth The first t. It has to exceed −λmin(X(x₀)).
 */
export function interiorProblem({ problem, x: origin }: Point, depth: number): Point {
  const n = origin.rows;
  const weight = (PROXIMITY * depth) / (1 + origin.maxAbs()) ** 2;
  const lifted: NsdpProblem = {
    affine: problem.affine,
    evaluate(unknowns) {
      const [x, t] = [unknowns.block(0, 0, n, 1), unknowns.data[n]];
      const inner = problem.evaluate(x);
      const offset = x.sub(origin);
      const X = inner.X.map((block) => block.shift(t));
      return {
        f: Number.isFinite(inner.f + inner.g.maxAbs()) ? t + (weight / 2) * offset.dot(offset) : NaN,
        g: new Matrix(0, 1),
        X,
        derivatives: () => ({
          gradient: Matrix.vcat(offset.scale(weight), Matrix.identity(1)),
          jacobian: new Matrix(0, n + 1),
          blocks: inner.derivatives().blocks.map((block, b) => widened(block.withConstant(X[b]), n)),
        }),
        hessian: ({ Z }, factor) =>
          Matrix.blockDiagonal(inner.hessian({ y: inner.g.scale(0), Z }, 0).shift(factor * weight), Matrix.zeros(1)),
      };
    },
  };
  return Point.start(lifted, Matrix.vcat(origin, Matrix.column([depth])));
}
