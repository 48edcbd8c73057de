import { cabs, cadd, cdiv, type Complex, ComplexMatrix } from "../../../linalg/complex";
import { complexEigen } from "../../../linalg/complex-eigen";
import { complexLu } from "../../../linalg/complex-lu";
import { eigen } from "../../../linalg/eigen";
import { NumericalError } from "../../../linalg/errors";
import { lu } from "../../../linalg/lu";
import { Matrix } from "../../../linalg/matrix";
import { arnoldi, type ArnoldiOptions, type Operator, type RitzPair } from "../../../linalg/sparse/arnoldi";
import { SparseMatrix } from "../../../linalg/sparse/matrix";
import type { Monitor } from "../../../optim/monitor";
import type { Frame } from "../frame";
import { isReal, type SingularTriplet, smallestTriplet } from "../pseudospectrum";
import {
  adjointTimes,
  type Factored,
  leadingEigenvalues,
  smallestTriplets,
  SparseFactorizer,
  times,
  tripletAt,
} from "../sparse-spectrum";
import type { StructureSpace } from "./space";

/** An eigenvalue with its left eigenvector x and its right eigenvector y. */
export interface Eigentriplet {
  readonly lambda: Complex;
  readonly x: ComplexMatrix;
  readonly y: ComplexMatrix;
}

/** A under the perturbations of a structure, each given by the entries of Δ. */
export interface Perturbed {
  readonly n: number;
  /** Of A itself, outermost first. */
  leading(frame: Frame, count: number): Eigentriplet[];
  /** The outermost eigenvalue; of a conjugate pair, the upper one. `near` belongs to a nearby Δ. */
  outermost(entries: ComplexMatrix, frame: Frame, near: Eigentriplet): Eigentriplet;
  /** For a real Δ, with the sign of the determinant up to a factor that Δ does not change. */
  smallestTriplet(entries: ComplexMatrix, near?: ComplexMatrix): SingularTriplet & { sign: number };
  multiply(entries: ComplexMatrix, y: ComplexMatrix): ComplexMatrix;
  /** p and q such that a change dΔ changes x* (A + perturbation) y by p* dΔ q. */
  pull(entries: ComplexMatrix, x: ComplexMatrix, y: ComplexMatrix): [ComplexMatrix, ComplexMatrix];
}

export function perturbed(A: Matrix | SparseMatrix, space: StructureSpace, monitor: Monitor): Perturbed {
  return A instanceof Matrix ? new DensePerturbed(A, space) : new SparsePerturbed(A, space, monitor);
}

class DensePerturbed implements Perturbed {
  readonly n: number;

  constructor(
    private readonly A: Matrix,
    private readonly space: StructureSpace,
  ) {
    this.n = A.rows;
  }

  leading(frame: Frame, count: number): Eigentriplet[] {
    return triplets(new ComplexMatrix(this.A), frame, count);
  }

  outermost(entries: ComplexMatrix, frame: Frame): Eigentriplet {
    return triplets(this.matrix(entries), frame, 1)[0];
  }

  smallestTriplet(entries: ComplexMatrix): SingularTriplet & { sign: number } {
    const M = this.matrix(entries);
    // A determinant that underflows is a zero that keeps its sign.
    const determinant = lu(M.re).determinant();
    return { ...smallestTriplet(M), sign: determinant < 0 || Object.is(determinant, -0) ? -1 : 1 };
  }

  multiply(entries: ComplexMatrix, y: ComplexMatrix): ComplexMatrix {
    return this.matrix(entries).mul(y);
  }

  pull(entries: ComplexMatrix, x: ComplexMatrix, y: ComplexMatrix): [ComplexMatrix, ComplexMatrix] {
    const { D } = this.space.structure;
    const [p, q] = [this.space.pullLeft(x), this.space.pullRight(y)];
    if (!D) return [p, q];
    const gain = this.gain(entries);
    return [p.add(adjointTimes(D, gain.H.mul(p))), q.add(times(D, gain.mul(q)))];
  }

  /** (I − Δ D)⁻¹ Δ */
  private gain(entries: ComplexMatrix): ComplexMatrix {
    const { D } = this.space.structure;
    const delta = this.space.dense(entries);
    return D ? complexLu(delta.mul(D).scale(-1).shift({ re: 1, im: 0 })).solve(delta) : delta;
  }

  private matrix(entries: ComplexMatrix): ComplexMatrix {
    const { B, C } = this.space.structure;
    const right = C ? this.gain(entries).mul(C) : this.gain(entries);
    return new ComplexMatrix(this.A).add(B ? times(B, right) : right);
  }
}

function triplets(M: ComplexMatrix, frame: Frame, count: number): Eigentriplet[] {
  const real = isReal(M);
  const { values, left, right } = real ? eigen(M.re, { left: true }) : complexEigen(M, { left: true });
  return [...values.keys()]
    .filter((k) => !real || values[k].im >= 0)
    .sort((a, b) => frame.level(values[b]) - frame.level(values[a]))
    .slice(0, count)
    .map((k) => ({ lambda: values[k], x: left.column(k), y: right.column(k) }));
}

/** It takes no feedthrough D. */
class SparsePerturbed implements Perturbed {
  readonly n: number;
  private readonly factorizer = new SparseFactorizer();
  /** Whether products alone have failed to find the target, so that it is followed by shift and invert. */
  private stiff = false;

  constructor(
    private readonly A: SparseMatrix,
    private readonly space: StructureSpace,
    private readonly monitor: Monitor,
  ) {
    this.n = A.rows;
  }

  leading(frame: Frame, count: number): Eigentriplet[] {
    return leadingEigenvalues(this.A, frame, count, this.monitor).map((lambda) => {
      const { u, v } = tripletAt(this.A, lambda, this.factorizer);
      return { lambda, x: u, y: v };
    });
  }

  outermost(entries: ComplexMatrix, frame: Frame, near: Eigentriplet): Eigentriplet {
    const real = isReal(entries);
    const search = (
      forward: Operator,
      adjoint: Operator,
      eigenvalue: (ritz: Complex) => Complex,
      options: ArnoldiOptions,
    ): Eigentriplet | undefined => {
      const run = (operator: Operator, start: ComplexMatrix, settings: ArnoldiOptions): RitzPair[] =>
        arnoldi(operator, this.n, {
          ...options,
          ...settings,
          start: real && !this.stiff ? new ComplexMatrix(start.re.add(start.im)) : start,
          stopped: () => this.monitor.stopped(),
        });
      const [first, ...others] = run(forward, near.y, {}).slice(0, options.count);
      const right = others.reduce(
        (a, b) => (b.converged && frame.level(eigenvalue(b.value)) > frame.level(eigenvalue(a.value)) ? b : a),
        first,
      );
      const [left] = right.converged
        ? run(adjoint, near.x, {
            count: 1,
            score: ({ re, im }) => -Math.hypot(re - right.value.re, im + right.value.im),
          })
        : [right];
      if (
        !left.converged ||
        Math.hypot(left.value.re - right.value.re, left.value.im + right.value.im) > 1e-5 * cabs(right.value)
      )
        return undefined;
      const [lambda, x, y] = [eigenvalue(right.value), left.vector(), right.vector()];
      return real && lambda.im < 0
        ? { lambda: { re: lambda.re, im: -lambda.im }, x: x.conj(), y: y.conj() }
        : { lambda, x, y };
    };

    if (!this.stiff) {
      const [forward, adjoint] = this.operators(entries);
      const found = search(forward, adjoint, (ritz) => ritz, {
        count: 1,
        score: frame.level,
        basisSize: 30,
        maxRestarts: 80,
      });
      if (found) return found;
      this.stiff = true;
    }
    const shift = cadd(
      near.lambda,
      frame.point(1e-4 * cabs(near.lambda), frame.discrete ? frame.position(near.lambda) : 0),
    );
    const { solve, solveAdjoint } = this.factor(entries, shift);
    const found = search(solve, solveAdjoint, (ritz) => cadd(shift, cdiv({ re: 1, im: 0 }, ritz)), {
      count: 4,
      maxRestarts: 2,
    });
    if (!found)
      throw new NumericalError("no-convergence", "The eigenvalue of the perturbed matrix could not be followed.");
    return found;
  }

  smallestTriplet(entries: ComplexMatrix, near?: ComplexMatrix): SingularTriplet & { sign: number } {
    const factors = this.factor(entries, { re: 0, im: 0 });
    return { ...smallestTriplets(factors, this.n, 1, near)[0], sign: factors.determinantSign?.() ?? 1 };
  }

  multiply(entries: ComplexMatrix, y: ComplexMatrix): ComplexMatrix {
    return this.operators(entries)[0](y);
  }

  pull(_: ComplexMatrix, x: ComplexMatrix, y: ComplexMatrix): [ComplexMatrix, ComplexMatrix] {
    return [this.space.pullLeft(x), this.space.pullRight(y)];
  }

  private operators(entries: ComplexMatrix): [Operator, Operator] {
    const { A, space } = this;
    const { B, C } = space.structure;
    const [re, im] = [space.sparse(entries.re), space.sparse(entries.im)];
    if (!B && !C && isReal(entries)) {
      const sum = A.add(re);
      return [(y) => times(sum, y), (x) => adjointTimes(sum, x)];
    }
    const delta = (y: ComplexMatrix): ComplexMatrix => times(re, y).add(times(im, y).scale({ re: 0, im: 1 }));
    const deltaAdjoint = (x: ComplexMatrix): ComplexMatrix =>
      adjointTimes(re, x).add(adjointTimes(im, x).scale({ re: 0, im: -1 }));
    return [
      (y) => times(A, y).add(B ? times(B, delta(space.pullRight(y))) : delta(space.pullRight(y))),
      (x) =>
        adjointTimes(A, x).add(C ? adjointTimes(C, deltaAdjoint(space.pullLeft(x))) : deltaAdjoint(space.pullLeft(x))),
    ];
  }

  /** Of A + B Δ C − zI. With B or C, through the bordered matrix [A − zI, BΔ; C, −I], which stays sparse. */
  private factor(entries: ComplexMatrix, z: Complex): Factored {
    const { A, space, n } = this;
    const { B, C } = space.structure;
    const I = SparseMatrix.identity(n);
    const [re, im] = [space.sparse(entries.re), space.sparse(entries.im)];
    if (!B && !C) return this.factorizer.factor(A.add(re).add(I, -z.re), im.add(I, -z.im));

    const [left, right] = [B, C].map((M) => (M ? SparseMatrix.fromDense(M) : I));
    const border = SparseMatrix.identity(right.rows);
    const factors = this.factorizer.factor(
      SparseMatrix.blocks([
        [A.add(I, -z.re), left.mulSparse(re)],
        [right, border.scale(-1)],
      ]),
      SparseMatrix.blocks([
        [I.scale(-z.im), left.mulSparse(im)],
        [right.scale(0), border.scale(0)],
      ]),
    );
    const padded = (x: ComplexMatrix): ComplexMatrix => ComplexMatrix.blocks([[x], [Matrix.zeros(right.rows, 1)]]);
    return {
      determinantSign: factors.determinantSign,
      solve: (x) => factors.solve(padded(x)).block(0, 0, n, 1),
      solveAdjoint: (x) => factors.solveAdjoint(padded(x)).block(0, 0, n, 1),
    };
  }
}
