import { cholesky } from "../../linalg/cholesky";
import { EPSILON, Matrix } from "../../linalg/matrix";

/** Consecutive unknowns that are nonnegative and add up to `total`. */
export interface Simplex {
  readonly size: number;
  readonly total: number;
}

/**
 * Minimises λ'Qλ / 2 − c'λ over a product of simplices, for a positive semidefinite Q that may be singular.
 * An interval is a simplex of two unknowns, one of which has no cost.
 *
 * Active-set method: Newton steps within the current face, and one vertex added whenever the face is exhausted.
 * Every iterate is feasible, so the answer is usable even if rounding ends the iteration early.
 */
export function simplexQp(Q: Matrix, c: Matrix, simplices: readonly Simplex[]): Matrix {
  let lambda = Matrix.zeros(Q.rows, 1);
  const owner = simplices.flatMap(({ size }, group) => new Array<number>(size).fill(group));
  const members = simplices.map((_, group) => owner.flatMap((g, i) => (g === group ? [i] : [])));
  simplices.forEach(({ total }, group) => {
    const cost = (i: number): number => 0.5 * total * Q.get(i, i) - c.data[i];
    lambda.data[members[group].reduce((best, i) => (cost(i) < cost(best) ? i : best))] = total;
  });

  let faceSolved = true;
  for (let iteration = 0; iteration < 20 + 6 * Q.rows; iteration++) {
    const weights = lambda.data;
    const slope = Q.mul(lambda).sub(c).data;
    const heaviest = members.map((group) => group.reduce((best, i) => (weights[i] > weights[best] ? i : best)));
    const base = owner.map((group) => heaviest[group]);
    const face = base.flatMap((b, i) => (weights[i] > 0 && i !== b ? [i] : []));
    if (faceSolved) {
      const size = base.reduce((sum, _, i) => sum + weights[i] * Math.sqrt(Math.abs(Q.get(i, i))), 0);
      const noise = (i: number): number =>
        8 * EPSILON * (size * Math.sqrt(Math.abs(Q.get(i, i) + Q.get(base[i], base[i]))) + Math.abs(c.data[i]));
      let [entering, steepest] = [-1, 0];
      base.forEach((b, i) => {
        const gain = slope[i] - slope[b] + noise(i);
        if (weights[i] === 0 && weights[b] > 0 && gain < steepest) [entering, steepest] = [i, gain];
      });
      if (entering < 0) break;
      face.push(entering);
    }
    const step = newtonStep(Q, slope, face, base);
    if (step === undefined) break;

    let [length, blocking] = [1, -1];
    step.data.forEach((d, i) => {
      if (weights[i] + length * d < 0) [length, blocking] = [-weights[i] / d, i];
    });
    if (length === 0) break;
    lambda = lambda.add(step, length).map((weight, i) => (i === blocking ? 0 : Math.max(weight, 0)));
    faceSolved = blocking < 0;
  }
  return lambda;
}

/** Moves weight between each unknown of the face and its simplex's base. A ridge sends flat directions to a bound. */
function newtonStep(Q: Matrix, slope: Float64Array, face: number[], base: number[]): Matrix | undefined {
  const reduced = Matrix.build(face.length, face.length, (row, col) => {
    const [i, j] = [face[row], face[col]];
    const size = Q.get(i, i) + Q.get(base[i], base[i]) + Math.abs(slope[i] - slope[base[i]]);
    const ridge = row === col ? 1e-14 * size + 1e-300 : 0;
    return Q.get(i, j) - Q.get(i, base[j]) - Q.get(base[i], j) + Q.get(base[i], base[j]) + ridge;
  });
  if (!reduced.isFinite()) return undefined;
  const moves = cholesky(reduced)?.solve(Matrix.column(face.map((i) => slope[base[i]] - slope[i])));
  if (!moves?.isFinite()) return undefined;
  const step = Matrix.zeros(Q.rows, 1);
  face.forEach((i, k) => {
    step.data[i] += moves.data[k];
    step.data[base[i]] -= moves.data[k];
  });
  return step;
}

/** The shortest vector in the convex hull of the columns of G. */
export function shortestInHull(G: Matrix): Matrix {
  return G.mul(simplexQp(G.tmul(G), Matrix.zeros(G.cols, 1), [{ size: G.cols, total: 1 }]));
}
