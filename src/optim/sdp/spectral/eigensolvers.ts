/** How the two spectral methods get eigenvalues, and how they search a line. */
import { Matrix } from "../../../linalg/matrix";
import { qr } from "../../../linalg/qr";
import { Random } from "../../../linalg/random";
import { SparseMatrix } from "../../../linalg/sparse/matrix";
import { symmetricEigen, symmetricEigenvalues } from "../../../linalg/symmetric-eigen";
import { maximizeScalar } from "../../smooth/scalar";
import type { Spectrum } from "./cluster-step";

export interface Eigensolver {
  /** At least the `cluster` largest eigenvalues of M. */
  spectrum(M: Matrix, cluster: number): Spectrum;
  /** A step t ≥ 0 that minimises λmax(M + t D), or at least does not raise it. Infinity if it falls without limit. */
  search(M: Matrix, D: Matrix, at: Spectrum): number;
}

function largestEigenvalue(M: Matrix): number {
  return symmetricEigenvalues(M)[M.rows - 1];
}

function descending(M: Matrix): { values: Float64Array; vectors: Matrix } {
  const { values, vectors } = symmetricEigen(M);
  return { values: values.reverse(), vectors: vectors.map((_, i, j) => vectors.get(i, M.rows - 1 - j)) };
}

/** The function is convex, so doubling the step brackets its minimum. */
export function exactSearch(M: Matrix, D: Matrix): number {
  if (largestEigenvalue(D) < -1e-12 * D.maxAbs()) return Infinity;
  const start = largestEigenvalue(M);
  const gain = (t: number): number => start - largestEigenvalue(M.add(D, t));
  let upper = 1;
  for (let k = 0; k < 40 && gain(upper) > gain(upper / 2); k++) upper *= 2;
  for (let k = 0; k < 40 && gain(upper / 2) <= 0; k++) upper /= 2;
  const best = maximizeScalar(gain, 0, upper, upper / 2, 1e-9);
  return best.value > 0 ? best.x : 0;
}

export const fullEigensolver: Eigensolver = {
  spectrum(M) {
    const { values, vectors } = descending(M);
    return { values, vectors, width: values[0] - values[M.rows - 1] };
  },
  search: exactSearch,
};

const GUARD_VECTORS = 6;
const FILTER_DEGREE = 20;
const MAX_SWEEPS = 200;
const MAX_ENLARGEMENTS = 30;

/**
 * Works with the largest eigenvalues only. They come from subspace iteration with a Chebyshev filter, which finds
 * multiple eigenvalues and starts from the last eigenvectors.
 */
export class SubspaceEigensolver implements Eigensolver {
  /** How often each rule of Algorithm 3.5.5 enlarged the subspace: after an infinite step, and after a rise. */
  readonly enlargements = { infinite: 0, rise: 0 };
  private readonly random: Random;
  private last?: Matrix;

  /** @param size How many eigenvalues beyond the cluster to compute. */
  constructor(
    private readonly size: number,
    seed: number,
    private readonly stopped: () => boolean,
  ) {
    this.random = new Random(seed);
  }

  spectrum(M: Matrix, cluster: number): Spectrum {
    const spectrum = this.largest(M, cluster + this.size, cluster, this.last);
    this.last = spectrum.vectors;
    return spectrum;
  }

  /** Searches the line of the projected problem. The subspace grows until the step lowers the true eigenvalue. */
  search(M: Matrix, D: Matrix, { values, vectors }: Spectrum): number {
    let P = vectors;
    for (let k = 0; k < MAX_ENLARGEMENTS && !this.stopped(); k++) {
      const project = (X: Matrix): Matrix => P.tmul(X.mul(P)).symmetric();
      const t = exactSearch(project(M), project(D));
      const missed = t === Infinity ? this.largest(D, 1, 1) : this.largest(M.add(D, t), vectors.cols, 1, vectors);
      if (missed.values[0] < (t === Infinity ? 0 : values[0]) || t === 0 || P.cols === P.rows) return t;
      this.enlargements[t === Infinity ? "infinite" : "rise"]++;
      P = qr(Matrix.hcat(P, missed.vectors.block(0, 0, P.rows, 1))).Q;
    }
    return 0;
  }

  /** The `count` largest eigenpairs, of which the first `exact` are converged. */
  private largest(M: Matrix, count: number, exact: number, start: Matrix = new Matrix(M.rows, 0)): Spectrum {
    const n = M.rows;
    const columns = Math.min(n, count + GUARD_VECTORS);
    const sparse = M.data.filter((value) => value !== 0).length < 0.1 * n * n ? SparseMatrix.fromDense(M) : undefined;
    const times = (X: Matrix): Matrix => (sparse ?? M).mul(X);
    const lowest = gershgorinBound(M);
    const kept = Math.min(start.cols, count);
    let X = Matrix.hcat(start.block(0, 0, n, kept), this.random.normalMatrix(n, columns - kept));

    for (let sweep = 0; ; sweep++) {
      const { Q } = qr(X);
      const MQ = times(Q);
      const { values, vectors } = descending(Q.tmul(MQ).symmetric());
      X = Q.mul(vectors);
      const residual = MQ.mul(vectors).sub(X.map((value, _, j) => value * values[j]));
      const width = values[0] - lowest;
      const error = (leading: number): number => residual.block(0, 0, n, Math.min(leading, columns)).maxAbs();
      const converged = sweep > 0 && error(exact) <= 1e-9 * width && error(count) <= 1e-3 * width;
      if (converged || columns === n || width <= 0 || sweep === MAX_SWEEPS || this.stopped()) {
        const found = Math.min(count, n);
        return { values: values.slice(0, found), vectors: X.block(0, 0, n, found), width };
      }
      X = chebyshevFilter(
        times,
        X,
        lowest,
        Math.min(Math.max(values[columns - 1], lowest + width / 10), values[0] - 1e-3 * width),
        values[0],
      );
    }
  }
}

function gershgorinBound(M: Matrix): number {
  let lowest = Infinity;
  for (let j = 0; j < M.cols; j++) {
    let radius = 0;
    for (let i = 0; i < M.rows; i++) radius += i === j ? 0 : Math.abs(M.get(i, j));
    lowest = Math.min(lowest, M.get(j, j) - radius);
  }
  return lowest;
}

/** Damps the eigenvalues between `lower` and `upper`. The degree is cut where `top` would drown the other vectors. */
function chebyshevFilter(times: (X: Matrix) => Matrix, X: Matrix, lower: number, upper: number, top: number): Matrix {
  const [centre, radius] = [(lower + upper) / 2, (upper - lower) / 2];
  const degree = Math.min(FILTER_DEGREE, Math.log(1e8) / Math.acosh((top - centre) / radius));
  let [previous, current] = [
    X,
    times(X)
      .add(X, -centre)
      .scale(1 / radius),
  ];
  for (let k = 2; k <= degree; k++)
    [previous, current] = [
      current,
      times(current)
        .add(current, -centre)
        .scale(2 / radius)
        .sub(previous),
    ];
  return current;
}
