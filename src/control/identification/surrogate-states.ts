/** Estimates of the state at each sample. The relaxation is tight only near them, so they decide its result. */
import { Matrix } from "../../linalg/matrix";
import { svd } from "../../linalg/svd";
import { type Arx, fitArx, fitLongArx, lagsFor, observedStates } from "./arx";
import { fitFilteredArx } from "./filtered-arx";
import type { ModelForm } from "./implicit-model";
import { type LinearModel, stateTrajectory } from "./linear-model";
import { type DataRecord, rowsOf, samplesOf } from "./record";
import { reducer } from "./reduced-arx";
import type { StateRecord } from "./relaxation";

export const STATE_ESTIMATES = ["arx-measured", "arx-simulated", "arx-filtered", "reduced"] as const;
export type StateEstimate = (typeof STATE_ESTIMATES)[number];

/** Directions of the state that carry less than this share of the largest are dropped. */
const NEGLIGIBLE = 1e-9;

/** Undefined if there is no such estimate: the ARX model is unstable, or the states are all zero. */
export function estimateStates(estimate: StateEstimate, data: DataRecord, form: ModelForm): StateRecord | undefined {
  const order = form.states;
  const { feedthrough } = form;
  if (estimate === "reduced" || estimate === "arx-filtered") {
    const arx =
      estimate === "reduced" ? fitLongArx(data, order, feedthrough) : fitFilteredArx(data, order, feedthrough);
    return simulatedStates(reducer(arx, data, feedthrough)(order), data);
  }
  const arx = fitArx(data, { ...form, lags: lagsFor(order, form.outputs) });
  const later = samplesOf(data, arx.lags);
  const measured = observedStates(arx, data);
  if (estimate === "arx-simulated" && arx.radius >= 1) return undefined;
  const states =
    estimate === "arx-measured" ? measured : stateTrajectory(arx.system, later.u, rowsOf(measured, 0, 1).T);
  return withStates(later, states.cols > order ? states.mult(observability(arx)) : states, order);
}

export function simulatedStates({ system, x0 }: LinearModel, data: DataRecord): StateRecord | undefined {
  return withStates(data, stateTrajectory(system, data.u, x0), system.A.rows);
}

/** The record with the leading principal components of these states, each of unit mean square. */
export function withStates(data: DataRecord, states: Matrix, order: number): StateRecord | undefined {
  const { U, S } = svd(states);
  const kept = Math.min(order, S.filter((value) => value > NEGLIGIBLE * S[0]).length);
  return kept === 0 ? undefined : { ...data, states: U.block(0, 0, U.rows, kept).scale(Math.sqrt(U.rows)) };
}

/** Gives the next outputs from a state. Where there are too many states, it tells which of them matter. */
function observability({ system: { A, C }, lags }: Arx): Matrix {
  const rows = [C];
  for (let k = 0; k < lags; k++) rows.push(rows[k].mul(A));
  return Matrix.vcat(...rows);
}
