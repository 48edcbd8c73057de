import type { Complex, ComplexMatrix } from "../../linalg/complex";
import { complexSchur } from "../../linalg/complex-schur";
import { EPSILON } from "../../linalg/matrix";
import { Random } from "../../linalg/random";
import { type Monitor, silentMonitor } from "../../optim/monitor";
import { isReal } from "./pseudospectrum";

/** σ_min(A − zI) at z = xs[i] + i·ys[j], stored at i + j · xs.length. */
export interface SigmaGrid {
  readonly xs: readonly number[];
  readonly ys: readonly number[];
  readonly sigma: Float64Array;
}

const MAX_LANCZOS_STEPS = 25;
const TOLERANCE = 2e-3;

/**
 * σ_min(A − zI) on a grid, to about two digits: one Schur form, then Lanczos on the inverse at O(n²) a step
 * (Trefethen, Acta Numerica 8, 1999). For a real A, a row that mirrors an earlier one is copied.
 *
 * @returns Undefined if the run is stopped.
 */
export function sigmaGrid(
  A: ComplexMatrix,
  xs: readonly number[],
  ys: readonly number[],
  monitor: Monitor = silentMonitor,
): SigmaGrid | undefined {
  const resolvent = new Resolvent(A);
  const sigma = new Float64Array(xs.length * ys.length);
  for (const [j, im] of ys.entries()) {
    if (monitor.stopped()) return undefined;
    const mirror = isReal(A) ? ys.findIndex((y, k) => k < j && Math.abs(y + im) <= 1e-12 * Math.abs(im)) : -1;
    if (mirror >= 0) sigma.copyWithin(j * xs.length, mirror * xs.length, (mirror + 1) * xs.length);
    else xs.forEach((re, i) => (sigma[i + j * xs.length] = resolvent.smallestSingularValue({ re, im })));
  }
  return { xs, ys, sigma };
}

/** Vectors hold real and imaginary parts interleaved. T is the Schur form of A / ‖A‖, packed by columns. */
class Resolvent {
  private readonly n: number;
  private readonly scale: number;
  private readonly T: Float64Array;
  private readonly start: Float64Array;
  private readonly inverseDiagonal: Float64Array;

  constructor(A: ComplexMatrix) {
    const n = (this.n = A.rows);
    this.scale = A.norm() || 1;
    const { T } = complexSchur(A.scale(1 / this.scale));
    this.T = new Float64Array(n * (n + 1));
    for (let j = 0; j < n; j++) {
      for (let i = 0; i <= j; i++) this.T.set([T.re.get(i, j), T.im.get(i, j)], j * (j + 1) + 2 * i);
    }
    const start = new Random(1).normalMatrix(2 * n, 1);
    this.start = start.scale(1 / start.norm()).data;
    this.inverseDiagonal = new Float64Array(2 * n);
  }

  smallestSingularValue(z: Complex): number {
    const { n, T, scale } = this;
    for (let j = 0; j < n; j++) {
      const [re, im] = [T[j * (j + 3)] - z.re / scale, T[j * (j + 3) + 1] - z.im / scale];
      this.inverseDiagonal[2 * j] = re / (re * re + im * im);
      this.inverseDiagonal[2 * j + 1] = -im / (re * re + im * im);
    }
    const sigma = 1 / Math.sqrt(this.lanczos());
    return scale * (sigma > EPSILON ** 2 ? sigma : EPSILON ** 2);
  }

  /** The largest eigenvalue of (T − zI)⁻¹ (T − zI)⁻*. */
  private lanczos(): number {
    const [diagonal, offDiagonal]: number[][] = [[], []];
    let [q, previous, w] = [this.start.slice(), new Float64Array(2 * this.n), new Float64Array(2 * this.n)];
    let [estimate, beta] = [0, 0];
    for (let step = 0; step < Math.min(this.n, MAX_LANCZOS_STEPS); step++) {
      w.set(q);
      this.solveTwice(w);
      let [alpha, squares] = [0, 0];
      for (let k = 0; k < w.length; k++) alpha += q[k] * w[k];
      for (let k = 0; k < w.length; k++) squares += (w[k] -= alpha * q[k] + beta * previous[k]) * w[k];
      diagonal.push(alpha);
      const next = largestEigenvalue(diagonal, offDiagonal);
      beta = Math.sqrt(squares);
      if (!(next - estimate > TOLERANCE * next && beta > TOLERANCE * next && beta < Infinity)) return next;
      estimate = next;
      offDiagonal.push(beta);
      for (let k = 0; k < w.length; k++) w[k] /= beta;
      [q, previous, w] = [w, q, previous];
    }
    return estimate;
  }

  private solveTwice(x: Float64Array): void {
    const { n, T, inverseDiagonal: d } = this;
    for (let j = 0; j < n; j++) {
      let re = x[2 * j];
      let im = x[2 * j + 1];
      for (let i = 0, p = j * (j + 1); i < 2 * j; i += 2, p += 2) {
        re -= T[p] * x[i] + T[p + 1] * x[i + 1];
        im -= T[p] * x[i + 1] - T[p + 1] * x[i];
      }
      x[2 * j] = re * d[2 * j] + im * d[2 * j + 1];
      x[2 * j + 1] = im * d[2 * j] - re * d[2 * j + 1];
    }
    for (let j = n - 1; j >= 0; j--) {
      const re = x[2 * j] * d[2 * j] - x[2 * j + 1] * d[2 * j + 1];
      const im = x[2 * j] * d[2 * j + 1] + x[2 * j + 1] * d[2 * j];
      x[2 * j] = re;
      x[2 * j + 1] = im;
      for (let i = 0, p = j * (j + 1); i < 2 * j; i += 2, p += 2) {
        x[i] -= T[p] * re - T[p + 1] * im;
        x[i + 1] -= T[p] * im + T[p + 1] * re;
      }
    }
  }
}

/** Of a positive semidefinite tridiagonal matrix, to five digits, by bisection on its Sturm sequence. */
function largestEigenvalue(diagonal: readonly number[], offDiagonal: readonly number[]): number {
  let lower = Math.max(...diagonal);
  let upper = lower + 2 * Math.max(0, ...offDiagonal);
  for (let k = 0; k < 20 && upper - lower > 1e-5 * lower; k++) {
    const middle = (lower + upper) / 2;
    let pivot = middle - diagonal[0];
    for (let i = 1; i < diagonal.length && pivot > 0; i++)
      pivot = middle - diagonal[i] - offDiagonal[i - 1] * (offDiagonal[i - 1] / pivot);
    if (pivot > 0) upper = middle;
    else lower = middle;
  }
  return upper;
}

/** The curves σ_min = ε, by marching squares on log σ. A closed curve ends where it starts. */
export function contourLines({ xs, ys, sigma }: SigmaGrid, epsilon: number): Complex[][] {
  const width = xs.length;
  const inside = (node: number): boolean => sigma[node] < epsilon;
  // Edge 2k runs from node k to the right, edge 2k + 1 upwards. Each cell links its edges with the inside on the left.
  const successor = new Map<number, number>();
  for (let j = 0; j + 1 < ys.length; j++) {
    for (let i = 0; i + 1 < width; i++) {
      const k = i + j * width;
      const corners = [k, k + 1, k + 1 + width, k + width].map(inside);
      const edges = [2 * k, 2 * k + 3, 2 * (k + width), 2 * k + 1];
      for (let side = 0; side < 4; side++) {
        if (!corners[side] || corners[(side + 1) % 4]) continue;
        let exit = (side + 1) % 4;
        while (!corners[(exit + 1) % 4]) exit = (exit + 1) % 4;
        successor.set(edges[side], edges[exit]);
      }
    }
  }

  const crossing = (edge: number): Complex => {
    const [from, upwards] = [edge >> 1, edge % 2 === 1];
    const share = Math.log(epsilon / sigma[from]) / Math.log(sigma[from + (upwards ? width : 1)] / sigma[from]);
    const [i, j] = [from % width, Math.floor(from / width)];
    return upwards
      ? { re: xs[i], im: ys[j] + share * (ys[j + 1] - ys[j]) }
      : { re: xs[i] + share * (xs[i + 1] - xs[i]), im: ys[j] };
  };
  const entered = new Set(successor.values());
  const openEndsFirst = [...successor.keys()].sort((a, b) => Number(entered.has(a)) - Number(entered.has(b)));
  return openEndsFirst.flatMap((first) => {
    const line: Complex[] = [];
    for (let edge: number | undefined = first; edge !== undefined;) {
      line.push(crossing(edge));
      const next = successor.get(edge);
      successor.delete(edge);
      edge = next;
    }
    return line.length > 1 ? [line] : [];
  });
}
