import { Matrix } from "../../../linalg/matrix";
import { Lmi } from "../lmi";
import type { SdpProblem } from "../problem";

/** The constraint [A'P + PA, PB; B'P, 0] + Σ xₖ Mₖ + M₀ ⪰ 0. */
export interface KypConstraint {
  /** [A B], n × (n + m). */
  readonly AB: Matrix;
  readonly M0: Matrix;
  readonly M: readonly Matrix[];
}

/** Minimise ⟨C, P⟩ + c'x over a symmetric P and a column x. All constraints have the same size. */
export interface KypProblem {
  readonly C: Matrix;
  readonly c: Matrix;
  readonly constraints: readonly KypConstraint[];
}

export interface Primal {
  readonly P: Matrix;
  readonly x: Matrix;
}

/** 𝓕(P) + 𝓖(x): the constraint without M₀. */
export function forward({ AB, M }: KypConstraint, { P, x }: Primal): Matrix {
  const top = Matrix.zeros(AB.cols);
  top.setBlock(0, 0, P.mul(AB));
  return M.reduce((sum, term, k) => sum.add(term, x.data[k]), top.add(top.T));
}

/** Σ (𝓕*(Z), 𝓖*(Z)) over the constraints. */
export function backward(constraints: readonly KypConstraint[], Z: readonly Matrix[]): Primal {
  const n = constraints[0].AB.rows;
  const half = constraints.reduce((sum, { AB }, i) => sum.add(AB.mul(Z[i].block(0, 0, AB.cols, n))), Matrix.zeros(n));
  const x = Matrix.build(constraints[0].M.length, 1, (k) =>
    constraints.reduce((sum, { M }, i) => sum + M[k].dot(Z[i]), 0),
  );
  return { P: half.add(half.T), x };
}

export function primalNorm({ P, x }: Primal): number {
  return Math.hypot(P.norm(), x.norm());
}

/** The place of entry (i, j), i ≤ j, in the upper triangle listed by columns. */
export function trianglePlace(i: number, j: number): number {
  return (j * (j + 1)) / 2 + i;
}

/** The upper triangle of P, then x. A gradient counts each entry off the diagonal twice. */
export function pack({ P, x }: Primal, offDiagonal: number = 1): Matrix {
  const packed = new Matrix(trianglePlace(0, P.rows) + x.rows, 1);
  for (let j = 0; j < P.rows; j++)
    for (let i = 0; i <= j; i++) packed.data[trianglePlace(i, j)] = P.get(i, j) * (i === j ? 1 : offDiagonal);
  packed.data.set(x.data, trianglePlace(0, P.rows));
  return packed;
}

export function unpack(packed: Matrix, n: number, offDiagonal: number = 1): Primal {
  const P = Matrix.build(
    n,
    n,
    (i, j) => packed.data[trianglePlace(Math.min(i, j), Math.max(i, j))] / (i === j ? 1 : offDiagonal),
  );
  return { P, x: Matrix.column(packed.data.subarray(trianglePlace(0, n))) };
}

/** The same problem in general form, in the unknowns of `pack`. */
export function asSdp({ C, c, constraints }: KypProblem): SdpProblem {
  const n = C.rows;
  const blocks = constraints.map(({ AB, M0, M }) =>
    Lmi.build(M0, (add) => {
      for (let j = 0; j < n; j++) {
        for (let i = 0; i <= j; i++) {
          const unknown = trianglePlace(i, j);
          for (let k = 0; k < AB.cols; k++) {
            add(unknown, i, k, (k === i ? 2 : 1) * AB.get(j, k) + (k === j && i < j ? AB.get(i, i) : 0));
            if (i < j && k !== i) add(unknown, j, k, (k === j ? 2 : 1) * AB.get(i, k));
          }
        }
      }
      M.forEach((term, k) => {
        for (let j = 0; j < term.cols; j++)
          for (let i = 0; i <= j; i++) add(trianglePlace(0, n) + k, i, j, term.get(i, j));
      });
    }),
  );
  return { c: pack({ P: C, x: c }, 2), blocks };
}
