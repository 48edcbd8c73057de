import { cholesky } from "../../linalg/cholesky";
import { attempt } from "../../linalg/errors";
import type { Matrix } from "../../linalg/matrix";
import { symmetricEigen, symmetricFunction } from "../../linalg/symmetric-eigen";
import { addCurvature, TangentSpace } from "./newton";
import { Point } from "./point";
import type { NsdpProblem, NsdpSolution } from "./problem";

/**
 * A KKT point may be a saddle: a product of variables that start at zero has no slope. If the Lagrangian curves
 * downwards along the active constraints, this gives a point on either side in that direction, and otherwise none.
 */
export function waysOffSaddle(problem: NsdpProblem, solution: NsdpSolution): Matrix[] {
  const { x, ending } = solution;
  const direction = ending === "kkt" ? attempt(() => downwardCurvature(Point.start(problem, x), solution)) : undefined;
  if (!direction) return [];
  const length = 0.1 * (1 + Math.abs(direction.dot(x)));
  return [length, -length].map((step) => x.add(direction, step)).filter((other) => Point.at(problem, other)?.smooth);
}

function downwardCurvature(point: Point, solution: NsdpSolution): Matrix | undefined {
  const G = point.hessian(solution);
  // As in a barrier, this term is huge across an active constraint, and is the cone's own curvature along it.
  const inverses = point.X.map((X) => symmetricFunction(X, (value) => 1 / Math.max(value, 1e-9 * (1 + X.maxAbs()))));
  const M = addCurvature(G.clone(), point.blocks, (A, b) => inverses[b].mul(A).mul(solution.Z[b]).symmetric().scale(2));
  const tangent = new TangentSpace(point.jacobian);
  const reduced = tangent.reduce(M);
  if (G.maxAbs() === 0 || cholesky(reduced.shift(1e-4 * G.maxAbs() + 1e-12 * M.maxAbs()))) return undefined;
  return tangent.expand(symmetricEigen(reduced).vectors.block(0, 0, reduced.rows, 1));
}
