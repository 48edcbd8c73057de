import { Matrix } from "../../linalg/matrix";
import type { Derivatives, Objective } from "./barrier";
import { BlockCholesky } from "./block-tridiagonal";
import { type ImplicitModel, memberOf, type ModelFamily, ModelPoint } from "./implicit-model";
import { OuterProducts, vectors } from "./outer-products";
import type { DataRecord } from "./record";

/** A record with an estimate of the state at each sample. */
export interface StateRecord extends DataRecord {
  readonly states: Matrix;
}

/**
 * The Lagrangian relaxation Ĵ(θ) = sup over Δ of |𝓖Δ + η|² − 2Δ'(𝓕Δ − ε): equations (7) and (9) of Umenberger and
 * Manchester (IEEE Transactions on Automatic Control 64, 2019). It is convex in the coefficients, and bounds the
 * simulation error of a linear model, or the linearised one of a polynomial model.
 *
 * H = 𝓕 + 𝓕' − 𝓖'𝓖, the paper's −W, is block tridiagonal, and positive definite for a stable model. With H = LL' and
 * w = 𝓖'η + ε, the bound is |η|² + |L⁻¹w|², attained at Δ = H⁻¹w. Everything costs time linear in the samples.
 */
export class Relaxation implements Objective {
  private readonly factor: BlockCholesky;
  /** L⁻¹w. It and the factor belong to the last point evaluated. */
  private readonly solved: Float64Array;
  private evaluated?: Matrix;

  constructor(
    private readonly family: ModelFamily,
    private readonly data: StateRecord,
  ) {
    const { rows: samples, cols: n } = data.states;
    this.factor = new BlockCholesky(n, samples);
    this.solved = new Float64Array(samples * n);
  }

  value(theta: Matrix): number {
    const { factor, solved: w } = this;
    const { states, u, y } = this.data;
    const n = states.cols;
    const point = new ModelPoint(memberOf(this.family, theta));
    const { values, jacobian: J } = point;
    const [own, left, f] = [new Float64Array(n * n), new Float64Array(n * n), new Float64Array(n)];
    let bound = 0;
    this.evaluated = theta;
    for (let t = 0; t < states.rows; t++) {
      point.moveToSample(states, u, t);
      for (let i = 0; i < n; i++) {
        w[t * n + i] = t === 0 ? 0 : f[i] - values[i];
        for (let j = 0; j <= i; j++) own[i * n + j] = J[i * n + j] + J[j * n + i];
      }
      for (let o = 0; o < y.cols; o++) {
        const [eta, G] = [values[2 * n + o] - y.get(t, o), (2 * n + o) * n];
        bound += eta * eta;
        for (let i = 0; i < n; i++) {
          w[t * n + i] += J[G + i] * eta;
          for (let j = 0; j <= i; j++) own[i * n + j] -= J[G + i] * J[G + j];
        }
      }
      if (!factor.factorRow(t, own, left)) return Infinity;
      for (let k = 0; k < n * n; k++) left[k] = -J[n * n + k];
      for (let i = 0; i < n; i++) f[i] = values[n + i];
    }
    factor.forward(w);
    for (let k = 0; k < w.length; k++) bound += w[k] * w[k];
    return bound;
  }

  derivatives(theta: Matrix, stopped: () => boolean): Derivatives {
    if (theta !== this.evaluated) this.value(theta);
    const delta = this.solved.slice();
    this.factor.backward(delta);
    return this.differentiate(memberOf(this.family, theta), delta, stopped);
  }

  /**
   * The gradient (19), and the Hessian (20) as 2 Σ zz'. The z are the derivatives of the output residual r = 𝓖Δ + η,
   * which give (21a), and the rows of L⁻¹b, where b is half of (21b). ψ are the regressors, linearised along Δ.
   */
  private differentiate(model: ImplicitModel, delta: Float64Array, stopped: () => boolean): Derivatives {
    const { states, u, y } = this.data;
    const [n, { terms }] = [states.cols, this.family];
    const point = new ModelPoint(model);
    const { regressors, slopes, values, jacobian } = point;
    const [gradient, products] = [Matrix.zeros(terms.length, 1), new OuterProducts(terms.length)];
    const [r, outputRows] = [new Float64Array(y.cols), vectors(y.cols, terms.length)];
    let [psi, psiBefore] = vectors(2, regressors.length);
    let [b, bBefore] = [vectors(n, terms.length), vectors(n, terms.length)];

    for (let t = 0; t < states.rows && (t % 256 > 0 || !stopped()); t++) {
      point.moveToSample(states, u, t);
      for (let k = 0; k < psi.length; k++) psi[k] = regressors[k] + dot(slopes, k * n, delta, t * n, n);
      for (let o = 0; o < y.cols; o++)
        r[o] = values[2 * n + o] - y.get(t, o) + dot(jacobian, (2 * n + o) * n, delta, t * n, n);

      for (let k = 0; k < terms.length; k++) {
        const { row, column } = terms[k];
        const next = t * n + row;
        // The multiplier of this term's equation at time t: −Δₜ for e, Δₜ₊₁ for f, and rₜ for g.
        const weight = row < n ? -delta[next] : row >= 2 * n ? r[row - 2 * n] : next < delta.length ? delta[next] : 0;
        // The first equation has no error ε.
        const regressor = row < n && t === 0 ? psi[column] - regressors[column] : psi[column];
        gradient.data[k] += 2 * weight * regressor;
        for (let j = 0; j < n; j++) b[j][k] = weight * slopes[column * n + j];
        if (row < n) b[row][k] -= regressor;
        else if (row < 2 * n) b[row - n][k] += psiBefore[column];
        else {
          for (let j = 0; j < n; j++) b[j][k] += jacobian[row * n + j] * regressor;
          outputRows[row - 2 * n][k] = regressor;
        }
      }
      this.factor.forwardRow(t, b, bBefore);
      for (const z of b) products.add(z);
      for (const z of outputRows) products.add(z);
      [psi, psiBefore, b, bBefore] = [psiBefore, psi, bBefore, b];
    }
    return { gradient, hessian: products.total().scale(2) };
  }
}

function dot(a: Float64Array, aFrom: number, b: Float64Array, bFrom: number, length: number): number {
  let sum = 0;
  for (let k = 0; k < length; k++) sum += a[aFrom + k] * b[bFrom + k];
  return sum;
}
