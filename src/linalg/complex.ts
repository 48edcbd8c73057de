import { Matrix } from "./matrix";

export interface Complex {
  readonly re: number;
  readonly im: number;
}

/** A dense complex matrix, kept as its real and imaginary parts. */
export class ComplexMatrix {
  constructor(
    readonly re: Matrix,
    readonly im: Matrix = Matrix.zeros(re.rows, re.cols),
  ) {}

  get rows(): number {
    return this.re.rows;
  }

  get cols(): number {
    return this.re.cols;
  }

  get(i: number, j: number): Complex {
    return { re: this.re.get(i, j), im: this.im.get(i, j) };
  }

  block(top: number, left: number, rows: number, cols: number): ComplexMatrix {
    return new ComplexMatrix(this.re.block(top, left, rows, cols), this.im.block(top, left, rows, cols));
  }

  /** The conjugate transpose. */
  get H(): ComplexMatrix {
    return new ComplexMatrix(this.re.T, this.im.T.scale(-1));
  }

  mul(other: ComplexMatrix | Matrix): ComplexMatrix {
    if (other instanceof Matrix) return new ComplexMatrix(this.re.mul(other), this.im.mul(other));
    return new ComplexMatrix(
      this.re.mul(other.re).sub(this.im.mul(other.im)),
      this.re.mul(other.im).add(this.im.mul(other.re)),
    );
  }

  /** this + factor · other. */
  add(other: ComplexMatrix, factor: number = 1): ComplexMatrix {
    return new ComplexMatrix(this.re.add(other.re, factor), this.im.add(other.im, factor));
  }

  scale(factor: Complex): ComplexMatrix {
    return new ComplexMatrix(
      this.re.scale(factor.re).add(this.im, -factor.im),
      this.im.scale(factor.re).add(this.re, factor.im),
    );
  }

  /** The Frobenius norm. */
  norm(): number {
    return Math.hypot(this.re.norm(), this.im.norm());
  }
}
