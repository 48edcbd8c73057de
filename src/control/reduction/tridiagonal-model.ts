import { cabs, cdiv, cmul, type Complex, complex, type ComplexMatrix, conj, csqrt } from "../../linalg/complex";
import { eigen } from "../../linalg/eigen";
import { Matrix } from "../../linalg/matrix";
import { ShiftedSolver } from "../../linalg/shifted-solver";
import type { StateSpace } from "../systems/types";
import { modesOf } from "./modes";

interface Sizes {
  readonly order: number;
  readonly inputs: number;
  readonly outputs: number;
}

type Part = "diagonal" | "below" | "above" | "E" | "B" | "C" | "D";

/**
 * E x' = A x + B u, y = C x + D u with a tridiagonal A and a diagonal E, as one vector of numbers. Every system with
 * semisimple poles has this form (Mengi, J. Numer. Math., 2025, section 2).
 */
export class TridiagonalModel {
  /** Views of `numbers`. */
  readonly parts: Readonly<Record<Part, Float64Array>>;
  private readonly work: Float64Array[];

  constructor(
    readonly sizes: Sizes,
    readonly numbers: Float64Array = new Float64Array(lengths(sizes).reduce((sum, length) => sum + length)),
  ) {
    let end = 0;
    const views = lengths(sizes).map((length) => numbers.subarray(end, (end += length)));
    const [diagonal, below, above, E, B, C, D] = views;
    this.parts = { diagonal, below, above, E, B, C, D };
    this.work = Array.from({ length: 4 }, () => new Float64Array(sizes.order));
  }

  /** The system in real block-diagonal form, with the rows of B and the columns of C of like size. */
  static from(system: StateSpace): TridiagonalModel {
    const [order, inputs, outputs] = [system.A.rows, system.D.cols, system.D.rows];
    const model = new TridiagonalModel({ order, inputs, outputs });
    const { diagonal, below, above, E, D } = model.parts;
    const [B, C] = [new Matrix(order, inputs, model.parts.B), new Matrix(outputs, order, model.parts.C)];
    E.fill(1);
    D.set(system.D.data);
    let k = 0;
    for (const { pole, c, b } of modesOf(system).sort((a, b) => cabs(a.pole) - cabs(b.pole))) {
      const pair = pole.im > 0;
      // The phase gives the real and the imaginary part of c equal lengths.
      const square = c.conj().dot(c);
      const turn = pair && cabs(square) > 0 ? csqrt(cdiv(complex(0, cabs(square)), square)) : complex(1);
      const factor = cmul(turn, complex(Math.sqrt(b.norm() / c.norm()) || 1));
      const [column, row] = [c.scale(factor), b.scale(cdiv(complex(1), factor))];
      C.setBlock(0, k, pair ? Matrix.hcat(column.re, column.im).scale(Math.SQRT2) : column.re);
      B.setBlock(k, 0, pair ? Matrix.vcat(row.re, row.im.scale(-1)).scale(Math.SQRT2) : row.re);
      if (pair) [above[k], below[k], diagonal[k++]] = [pole.im, -pole.im, pole.re];
      diagonal[k++] = pole.re;
    }
    return model;
  }

  /** With E folded into A and B. */
  system(): StateSpace {
    const { order, inputs, outputs } = this.sizes;
    const { diagonal, below, above, E, B, C, D } = this.parts;
    const A = Matrix.build(
      order,
      order,
      (i, j) => (i === j ? diagonal[i] : i === j + 1 ? below[j] : i === j - 1 ? above[i] : 0) / E[i],
    );
    const folded = new Matrix(order, inputs, B).map((value, i) => value / E[i]);
    return { A, B: folded, C: new Matrix(outputs, order, C.slice()), D: new Matrix(outputs, inputs, D.slice()), Ts: 0 };
  }

  /** Subtracts the response at ω from a matrix in column-major order, by elimination down the diagonal. */
  subtractResponse(w: number, re: Float64Array, im: Float64Array): void {
    const { order: r, inputs, outputs } = this.sizes;
    const { diagonal, below, above, E, B, C, D } = this.parts;
    for (let q = 0; q < D.length; q++) re[q] -= D[q];
    if (w === Infinity) return;
    const [pr, pi, xr, xi] = this.work;
    for (let k = 0; k < r; k++) {
      const coupling = k > 0 ? below[k - 1] * above[k - 1] : 0;
      const a = -diagonal[k] - (k > 0 ? coupling * pr[k - 1] : 0);
      const b = w * E[k] - (k > 0 ? coupling * pi[k - 1] : 0);
      const inverse = 1 / (a * a + b * b);
      pr[k] = a * inverse;
      pi[k] = -b * inverse;
    }
    for (let j = 0; j < inputs; j++) {
      let yr = 0;
      let yi = 0;
      for (let k = 0; k < r; k++) {
        const link = k > 0 ? below[k - 1] : 0;
        const a = B[k + j * r] + link * yr;
        const b = link * yi;
        xr[k] = yr = a * pr[k] - b * pi[k];
        xi[k] = yi = a * pi[k] + b * pr[k];
      }
      for (let k = r - 1; k >= 0; k--) {
        const link = k < r - 1 ? above[k] : 0;
        const a = xr[k] + link * (pr[k] * yr - pi[k] * yi);
        yi = xi[k] + link * (pr[k] * yi + pi[k] * yr);
        yr = a;
        for (let i = 0; i < outputs; i++) {
          re[i + j * outputs] -= C[i + k * outputs] * yr;
          im[i + j * outputs] -= C[i + k * outputs] * yi;
        }
      }
    }
  }

  /** The gradient of Re(u* G(iω) v) with respect to the numbers. */
  responseGradient(w: number, u: ComplexMatrix, v: ComplexMatrix): Float64Array {
    const { A, B, C } = this.system();
    const gradient = new TridiagonalModel(this.sizes);
    gradient.parts.D.set(u.mul(v.H).re.data);
    if (w === Infinity || A.rows === 0) return gradient.numbers;
    const solver = new ShiftedSolver(A, B, C);
    const x = solver.solve(complex(0, w), v.H.mul(B.T).H);
    const y = solver.solveAdjoint(complex(0, w), u.H.mul(C).H);
    this.addPencilGradient(gradient, y, x, complex(0, w));
    gradient.parts.B.set(y.mul(v.H).re.map((value, i) => value / this.parts.E[i]).data);
    gradient.parts.C.set(u.mul(x.H).re.data);
    return gradient.numbers;
  }

  /** The gradient of the largest real part of a pole. */
  abscissaGradient(): Float64Array {
    const { values, right, left } = eigen(this.system().A, { left: true });
    const k = values.reduce((best, pole, j) => (pole.re > values[best].re ? j : best), 0);
    const [x, y] = [right.column(k), left.column(k)];
    const gradient = new TridiagonalModel(this.sizes);
    this.addPencilGradient(gradient, y, x.scale(cdiv(complex(1), y.dot(x))), values[k]);
    return gradient.numbers;
  }

  /** That of Re(y* E⁻¹ (A − s E) x), with the first E held fixed. */
  private addPencilGradient({ parts }: TridiagonalModel, y: ComplexMatrix, x: ComplexMatrix, s: Complex): void {
    const term = (i: number, j: number): Complex =>
      cdiv(cmul(conj(y.get(i, 0)), x.get(j, 0)), complex(this.parts.E[i]));
    for (let k = 0; k < this.sizes.order; k++) {
      parts.diagonal[k] = term(k, k).re;
      parts.E[k] = -cmul(s, term(k, k)).re;
      if (k > 0) [parts.below[k - 1], parts.above[k - 1]] = [term(k, k - 1).re, term(k - 1, k).re];
    }
  }

  /** For each number of a block-diagonal model, about the change that moves the response by `error`. */
  sensitivities(error: number): TridiagonalModel {
    const { order, inputs, outputs } = this.sizes;
    const { diagonal, below, above } = this.parts;
    const C = new Matrix(outputs, order, this.parts.C);
    const steps = new TridiagonalModel(this.sizes);
    const { parts } = steps;
    parts.D.fill(error);
    for (let k = 0; k < order; k++) {
      const decay = Math.abs(diagonal[k]);
      const speed = Math.hypot(decay, above[k] ?? 0, below[k - 1] ?? 0);
      const share = Math.min(1, (error * decay) / C.block(0, k, outputs, 1).norm() ** 2);
      parts.diagonal[k] = share * decay;
      parts.E[k] = (share * decay) / speed;
      for (let j = 0; j < inputs; j++) parts.B[k + j * order] = Math.sqrt(share * error * decay);
      parts.C.fill(Math.sqrt(share * error * decay), k * outputs, (k + 1) * outputs);
      if (k > 0) parts.below[k - 1] = parts.above[k - 1] = Math.sqrt(parts.diagonal[k - 1] * parts.diagonal[k]);
    }
    return steps;
  }
}

function lengths({ order, inputs, outputs }: Sizes): number[] {
  const links = Math.max(0, order - 1);
  return [order, links, links, order, order * inputs, outputs * order, outputs * inputs];
}
