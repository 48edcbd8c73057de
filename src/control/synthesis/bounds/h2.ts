import { attempt } from "../../../linalg/errors";
import { solve } from "../../../linalg/lu";
import { Matrix } from "../../../linalg/matrix";
import { care, dare } from "../../../linalg/riccati";
import { pinv } from "../../../linalg/svd";
import { closeWithGain } from "../../systems/closed-loop";
import type { Plant } from "../../systems/types";
import type { LowerBound } from "../lower-bound";
import { dualPlant, optimumName, penalisesControl } from "./plant-forms";

/** The optimal law u = F x + G w. Any other u adds the variance of the difference, weighted by R, to the cost. */
interface FullInformation {
  readonly X: Matrix;
  readonly R: Matrix;
  readonly F: Matrix;
  readonly G: Matrix;
  readonly cost: number;
}

/** The H2 optimum of any order: the cost with x and w known, plus that of estimating the optimal u from y. */
export function h2Bound(original: Plant): LowerBound | undefined {
  const plant = original.Ts > 0 ? original : withoutFeedthrough(original);
  if (plant === undefined) return undefined;
  const [control, filter] = [plant, dualPlant(plant)].map((side) =>
    side.Ts > 0 || penalisesControl(side) ? attempt(() => fullInformation(side)) : undefined,
  );
  const source = optimumName(control !== undefined, filter !== undefined);
  const bound = (cost: number): LowerBound => ({ value: Math.sqrt(Math.max(0, cost)), source });
  if (!control || !filter) return control || filter ? bound((control ?? filter)?.cost ?? 0) : undefined;

  const { F, G, R } = control;
  let error = F.mul(filter.X).mult(F);
  if (plant.Ts > 0) {
    // The present measurement tells of x and w too.
    const correlation = F.mul(filter.X).mult(plant.C).add(G.mult(plant.D21));
    error = error.add(G.mult(G)).sub(correlation.mul(solve(filter.R, correlation.T)));
  }
  return bound(control.cost + R.dot(error));
}

function fullInformation({ A, B, B1, C1, D11, D12, Ts }: Plant): FullInformation {
  const X = (Ts > 0 ? dare : care)(A, B, C1.tmul(C1), D12.tmul(D12), C1.tmul(D12));
  const BtX = B.tmul(X);
  const R = Ts > 0 ? D12.tmul(D12).add(BtX.mul(B)) : D12.tmul(D12);
  const F = solve(R, (Ts > 0 ? BtX.mul(A) : BtX).add(D12.tmul(C1))).scale(-1);
  const G = Ts > 0 ? solve(R, BtX.mul(B1).add(D12.tmul(D11))).scale(-1) : Matrix.zeros(B.cols, B1.cols);
  const rounding = 1e-10 * (X.norm() + C1.norm() ** 2 / (A.norm() || 1)) * B1.norm() ** 2;
  return { X, R, F, G, cost: X.mul(B1).dot(B1) + D11.dot(D11) - R.mul(G).dot(G) - rounding };
}

/** The plant under the static gain that cancels D11, as every controller with a finite norm must. */
function withoutFeedthrough(plant: Plant): Plant | undefined {
  if (plant.D11.maxAbs() === 0) return plant;
  const { A, B, C, D } = closeWithGain(plant, pinv(plant.D12).mul(plant.D11).mul(pinv(plant.D21)).scale(-1));
  return D.norm() <= 1e-10 * plant.D11.norm() ? { ...plant, A, B1: B, C1: C, D11: D.scale(0) } : undefined;
}
