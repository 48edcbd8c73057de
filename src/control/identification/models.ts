/** Identified models in the units of the data. */
import { attempt } from "../../linalg/errors";
import { inverse, lu, solve } from "../../linalg/lu";
import { Matrix } from "../../linalg/matrix";
import { leastSquares } from "../../linalg/qr";
import { simulate } from "../systems/simulation";
import type { StateSpace } from "../systems/types";
import { type Degrees, equilibrium, type ImplicitModel, linearise, simulateImplicit } from "./implicit-model";
import { type LinearModel, stateTrajectory } from "./linear-model";
import { rowsOf, Scaling } from "./record";

export interface Units {
  readonly input: Scaling;
  readonly output: Scaling;
  readonly Ts: number;
}

/** y − outputOffset is the system's response to u − inputOffset. */
export interface OffsetSystem {
  readonly system: StateSpace;
  readonly inputOffset: readonly number[];
  readonly outputOffset: readonly number[];
}

/** The implicit model relates the normalised signals. */
export interface PolynomialModel extends Units {
  readonly implicit: ImplicitModel;
  readonly degrees: Degrees;
}

/** Measured states are used as coordinates only if that loses fewer digits than this. */
const LEAST_RCOND = 1e-6;

function inUnits({ A, B, C, D }: StateSpace, { input, output, Ts }: Units): StateSpace {
  const perInput = input.unit.map((unit) => 1 / unit);
  return {
    A,
    B: B.scaleColumns(perInput),
    C: C.scaleRows(output.unit),
    D: D.scaleRows(output.unit).scaleColumns(perInput),
    Ts,
  };
}

export function offsetSystem({ system, offset }: LinearModel, units: Units): OffsetSystem {
  const outputOffset = Array.from(units.output.restore(offset.T).data);
  return { system: inUnits(system, units), inputOffset: units.input.offset, outputOffset };
}

/** The model in the coordinates that match the measured states best, apart from their offsets, if there are such. */
export function alignedWith(model: LinearModel, u: Matrix, measured: Matrix): LinearModel | undefined {
  const { system, x0, offset } = model;
  const own = stateTrajectory(system, u, x0);
  const scaling = Scaling.of(measured);
  const ones = Matrix.build(own.rows, 1, () => 1);
  const unitless = rowsOf(leastSquares(Matrix.hcat(own, ones), scaling.normalise(measured)), 0, own.cols).T;
  if (!(lu(unitless).rcond() > LEAST_RCOND)) return undefined;
  const T = unitless.scaleRows(scaling.unit);
  const back = inverse(unitless).scaleColumns(scaling.unit.map((unit) => 1 / unit));
  const { A, B, C } = system;
  return { system: { ...system, A: T.mul(A).mul(back), B: T.mul(B), C: C.mul(back) }, x0: T.mul(x0), offset };
}

/** Without x0, the response starts at rest under the first input. */
export function simulateOffset({ system, inputOffset, outputOffset }: OffsetSystem, u: Matrix, x0?: Matrix): Matrix {
  const deviation = u.map((value, _, j) => value - inputOffset[j]);
  const start = x0 ?? attempt(() => solve(system.A.scale(-1).shift(1), system.B.mult(rowsOf(deviation, 0, 1))));
  return simulate(system, deviation, start).map((value, _, j) => value + outputOffset[j]);
}

/** Without x0, the response starts at rest under the first input. */
export function simulatePolynomial(model: PolynomialModel, u: Matrix, x0?: Matrix, stopped?: () => boolean): Matrix {
  const input = model.input.normalise(u);
  const start = x0 ?? equilibrium(model.implicit, rowsOf(input, 0, 1)).x;
  return model.output.restore(simulateImplicit(model.implicit, input, start, stopped).y);
}

/** The linear model of small deviations from the equilibrium under a constant input. It is stable. */
export function lineariseAt(model: PolynomialModel, input: readonly number[]): OffsetSystem & { x: Matrix } {
  const { x, y } = equilibrium(model.implicit, model.input.normalise(Matrix.column(input).T));
  const outputOffset = Array.from(model.output.restore(y.T).data);
  return { system: inUnits(linearise(model.implicit, x), model), inputOffset: input, outputOffset, x };
}
