/** The number of monomials in n variables up to this degree, the constant included. */
export function monomialCount(n: number, degree: number): number {
  let count = 1;
  for (let k = 1; k <= degree && count < Infinity; k++) count = (count * (n + k)) / k;
  return count;
}

/** All monomials in n variables up to a degree, lowest degree first: 1, x₁, …, xₙ, x₁², x₁x₂, … */
export class Monomials {
  readonly exponents: number[][];
  /** At k·n + j: the monomial that is left when monomial k is divided by xⱼ, or −1. */
  readonly quotient: Int32Array;
  /** A variable that divides each monomial. */
  private readonly last: number[] = [0];
  private readonly positions: Map<string, number>;

  constructor(
    readonly n: number,
    degree: number,
  ) {
    this.exponents = [new Array<number>(n).fill(0)];
    for (let k = 0; k < monomialCount(n, degree - 1); k++) {
      for (let j = this.last[k]; j < n; j++) {
        this.exponents.push(this.exponents[k].with(j, this.exponents[k][j] + 1));
        this.last.push(j);
      }
    }
    this.positions = new Map(this.exponents.map((powers, k) => [powers.join(), k]));
    this.quotient = Int32Array.from(
      this.exponents.flatMap((powers) => powers.map((power, j) => this.indexOf(powers.with(j, power - 1)))),
    );
  }

  get count(): number {
    return this.exponents.length;
  }

  /** −1 if there is no such monomial. */
  indexOf(powers: readonly number[]): number {
    return this.positions.get(powers.join()) ?? -1;
  }

  product(k: number, l: number): number {
    return this.indexOf(this.exponents[k].map((power, j) => power + this.exponents[l][j]));
  }

  /** Writes the value of each monomial at x to `values`, and ∂(monomial k)/∂xⱼ to `slopes` at k·n + j. */
  evaluate(x: Float64Array, values: Float64Array, slopes: Float64Array): void {
    const { n, exponents, quotient, last } = this;
    values[0] = 1;
    for (let k = 1; k < exponents.length; k++) {
      values[k] = x[last[k]] * values[quotient[k * n + last[k]]];
      const powers = exponents[k];
      for (let j = 0; j < n; j++) if (powers[j] > 0) slopes[k * n + j] = powers[j] * values[quotient[k * n + j]];
    }
  }
}
