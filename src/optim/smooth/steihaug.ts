import type { Matrix } from "../../linalg/matrix";
import { backtrack } from "./line-search";

/** q(D) = ⟨gradient, D⟩ + ⟨D, hessian(D)⟩ / 2. */
export interface QuadraticModel {
  readonly gradient: Matrix;
  hessian(direction: Matrix): Matrix;
}

export interface SteihaugOptions {
  /** With Infinity, negative curvature ends the search at the last iterate, which is still a descent direction. */
  radius: number;
  /** On the residual, relative to the gradient. */
  tolerance: number;
  maxSteps: number;
  /** Iterates that fail this test are pulled back by halving, and the search ends there. */
  admissible?(step: Matrix): boolean;
  stopped?(): boolean;
}

/** Steihaug's truncated conjugate gradients on a quadratic model. `predicted` is −q(step). */
export function steihaug(
  model: QuadraticModel,
  { radius, tolerance, maxSteps, admissible = () => true, stopped }: SteihaugOptions,
): { step: Matrix; predicted: number } {
  let step = model.gradient.scale(0);
  let residual = model.gradient.scale(-1);
  let direction = residual;
  let predicted = 0;
  const target = tolerance * residual.norm();

  for (let k = 0; k < maxSteps && residual.norm() > target && !stopped?.(); k++) {
    const curved = model.hessian(direction);
    const curvature = direction.dot(curved);
    const squares = residual.dot(residual);
    const minimiser = curvature > 0 ? squares / curvature : Infinity;
    let longest = Math.min(minimiser, distanceToBoundary(step, direction, radius));
    if (longest === Infinity) longest = k === 0 ? 1 : 0;

    const length = backtrack((t) => admissible(step.add(direction, t)) || undefined, { initial: longest })?.step ?? 0;
    predicted += length * residual.dot(direction) - (length * length * curvature) / 2;
    step = step.add(direction, length);
    if (length !== minimiser) break;

    residual = residual.add(curved, -length);
    direction = residual.add(direction, residual.dot(residual) / squares);
  }
  return { step, predicted };
}

/** The t ≥ 0 with ‖point + t · direction‖ = radius. */
function distanceToBoundary(point: Matrix, direction: Matrix, radius: number): number {
  if (radius === Infinity) return Infinity;
  const length = direction.norm();
  const along = point.dot(direction) / length / radius;
  const room = Math.max(0, 1 - (point.norm() / radius) ** 2);
  return room === 0 ? 0 : ((radius / length) * room) / (along + Math.sqrt(along * along + room));
}
