/** Models e(x⁺) = f(x, u), y = g(x, u), with polynomials that are linear in their coefficients: (3) and (39). */
import { NumericalError } from "../../linalg/errors";
import { solve } from "../../linalg/lu";
import { Matrix } from "../../linalg/matrix";
import { backtrack } from "../../optim/smooth/line-search";
import type { StateSpace } from "../systems/types";
import { monomialCount, Monomials } from "./monomials";

/** Of e, f and g in the state. All three are linear in the input. */
export type Degrees = readonly [e: number, f: number, g: number];

export const LINEAR: Degrees = [1, 1, 1];

export interface ModelForm {
  readonly states: number;
  readonly inputs: number;
  readonly outputs: number;
  readonly degrees: Degrees;
  /** Whether g depends on u. */
  readonly feedthrough: boolean;
  /** Whether f and g have constant terms. */
  readonly constants: boolean;
}

export interface ImplicitModel {
  readonly monomials: Monomials;
  /** [e; f; g] is this matrix times the regressors: the monomials of x, and then u. */
  readonly coefficients: Matrix;
}

/** The place of one coefficient. */
export interface Term {
  readonly row: number;
  readonly column: number;
}

/** The models that differ from `fixed` in the listed terms, where `fixed` is zero. */
export interface ModelFamily {
  readonly fixed: ImplicitModel;
  readonly degree: number;
  readonly terms: readonly Term[];
}

const MAX_NEWTON_STEPS = 200;

export function coefficientCount({ states: n, inputs, outputs, degrees, feedthrough, constants }: ModelForm): number {
  const [e, f, g] = degrees.map((degree) => monomialCount(n, degree) - 1);
  return n * (e + f + inputs + Number(constants)) + outputs * (g + (feedthrough ? inputs : 0) + Number(constants));
}

export function familyOf({ states: n, inputs, outputs, degrees, feedthrough, constants }: ModelForm): ModelFamily {
  const monomials = new Monomials(n, degrees[0]);
  const coefficients = Matrix.zeros(2 * n + outputs, monomials.count + inputs);
  const terms: Term[] = [];
  for (let row = 0; row < coefficients.rows; row++) {
    const part = Math.min(2, Math.floor(row / n));
    for (let column = constants && part > 0 ? 0 : 1; column < monomialCount(n, degrees[part]); column++)
      terms.push({ row, column });
    if (part === 1 || (part === 2 && feedthrough))
      for (let j = 0; j < inputs; j++) terms.push({ row, column: monomials.count + j });
  }
  return { fixed: { monomials, coefficients }, degree: degrees[0], terms };
}

/** The member whose terms have the leading entries of θ. */
export function memberOf({ fixed, terms }: ModelFamily, theta: Matrix): ImplicitModel {
  const coefficients = fixed.coefficients.clone();
  terms.forEach(({ row, column }, k) => coefficients.set(row, column, theta.data[k]));
  return { ...fixed, coefficients };
}

/** A model's functions and their Jacobians at one point. `moveTo` overwrites the arrays. */
export class ModelPoint {
  readonly n: number;
  readonly regressors: Float64Array;
  /** ∂(regressor k)/∂xⱼ at k·n + j. */
  readonly slopes: Float64Array;
  /** [e; f; g] */
  readonly values: Float64Array;
  /** [E; F; G], row by row. */
  readonly jacobian: Float64Array;
  private readonly x: Float64Array;

  constructor(private readonly model: ImplicitModel) {
    const { rows, cols } = model.coefficients;
    this.n = model.monomials.n;
    this.x = new Float64Array(this.n);
    this.regressors = new Float64Array(cols);
    this.slopes = new Float64Array(cols * this.n);
    this.values = new Float64Array(rows);
    this.jacobian = new Float64Array(rows * this.n);
  }

  /** To row t of the states and the inputs. */
  moveToSample(states: Matrix, u: Matrix, t: number): void {
    for (let j = 0; j < this.n; j++) this.x[j] = states.get(t, j);
    this.moveTo(this.x, u, t);
  }

  moveTo(x: Float64Array, u: Matrix, t: number): void {
    const { n, regressors, slopes, values, jacobian } = this;
    const { monomials, coefficients } = this.model;
    const { rows, cols, data } = coefficients;
    monomials.evaluate(x, regressors, slopes);
    for (let j = 0; j < u.cols; j++) regressors[monomials.count + j] = u.get(t, j);
    values.fill(0);
    jacobian.fill(0);
    for (let k = 0; k < cols; k++) {
      for (let i = 0; i < rows; i++) values[i] += data[i + k * rows] * regressors[k];
      for (let j = 0; j < n; j++) {
        const slope = slopes[k * n + j];
        if (slope !== 0) for (let i = 0; i < rows; i++) jacobian[i * n + j] += data[i + k * rows] * slope;
      }
    }
  }

  /** A copy of one of the functions. */
  value(part: "e" | "f" | "g"): Matrix {
    const [from, count] = this.rowsOf(part);
    return Matrix.build(count, 1, (i) => this.values[from + i]);
  }

  /** A copy of its Jacobian in x. */
  slope(part: "e" | "f" | "g"): Matrix {
    const [from, count] = this.rowsOf(part);
    return Matrix.build(count, this.n, (i, j) => this.jacobian[(from + i) * this.n + j]);
  }

  private rowsOf(part: "e" | "f" | "g"): [from: number, count: number] {
    const { n } = this;
    return part === "g" ? [2 * n, this.values.length - 2 * n] : [part === "e" ? 0 : n, n];
  }
}

/** The zero of a strongly monotone map, by damped Newton steps. `slope` refers to the last call of `residual`. */
function solveMonotone(residual: (x: Matrix) => Matrix, slope: () => Matrix, start: Matrix): Matrix {
  let [x, r] = [start, residual(start)];
  for (let k = 0; k < MAX_NEWTON_STEPS; k++) {
    const step = solve(slope(), r);
    // The error that is left after a step is of the order of its square.
    if (step.norm() <= 1e-8 * (1 + x.norm())) return x.sub(step);
    const accepted = backtrack((length) => {
      const trial = x.add(step, -length);
      const next = residual(trial);
      return next.norm() < (1 - 1e-4 * length) * r.norm() ? [trial, next] : undefined;
    });
    if (accepted === undefined) break;
    [x, r] = accepted.value;
  }
  throw new NumericalError(
    "no-convergence",
    "The model's next state cannot be computed. Keep the input near the range of the data that it was identified from.",
  );
}

/** The states and outputs from x0, one row for each row of u. They end early once `stopped` is true. */
export function simulateImplicit(
  model: ImplicitModel,
  u: Matrix,
  x0: Matrix,
  stopped: () => boolean = () => false,
): { states: Matrix; y: Matrix } {
  const point = new ModelPoint(model);
  const [states, y] = [Matrix.zeros(u.rows, point.n), Matrix.zeros(u.rows, point.values.length - 2 * point.n)];
  let x = x0;
  for (let t = 0; t < u.rows && !stopped(); t++) {
    point.moveTo(x.data, u, t);
    states.setBlock(t, 0, x.T);
    y.setBlock(t, 0, point.value("g").T);
    const f = point.value("f");
    const residual = (next: Matrix): Matrix => (point.moveTo(next.data, u, t), point.value("e").sub(f));
    x = solveMonotone(residual, () => point.slope("e"), x);
  }
  return { states, y };
}

/** The one state with e(x) = f(x, u), and its output, for an input given as a row. */
export function equilibrium(model: ImplicitModel, u: Matrix): { x: Matrix; y: Matrix } {
  const point = new ModelPoint(model);
  const residual = (x: Matrix): Matrix => (point.moveTo(x.data, u, 0), point.value("e").sub(point.value("f")));
  const x = solveMonotone(residual, () => point.slope("e").sub(point.slope("f")), Matrix.zeros(point.n, 1));
  point.moveTo(x.data, u, 0);
  return { x, y: point.value("g") };
}

/** The explicit system of small deviations from the equilibrium x. For a linear model any x will do. */
export function linearise(model: ImplicitModel, x: Matrix): StateSpace {
  const { monomials, coefficients } = model;
  const [n, inputs] = [monomials.n, coefficients.cols - monomials.count];
  const point = new ModelPoint(model);
  point.moveTo(x.data, Matrix.zeros(1, inputs), 0);
  const E = point.slope("e");
  return {
    A: solve(E, point.slope("f")),
    B: solve(E, coefficients.block(n, monomials.count, n, inputs)),
    C: point.slope("g"),
    D: coefficients.block(2 * n, monomials.count, coefficients.rows - 2 * n, inputs),
    Ts: 1,
  };
}
