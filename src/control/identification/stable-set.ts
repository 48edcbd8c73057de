import { cholesky } from "../../linalg/cholesky";
import { NumericalError } from "../../linalg/errors";
import { Matrix } from "../../linalg/matrix";
import { type EntryVisitor, Lmi } from "../../optim/sdp/lmi";
import { backtrack } from "../../optim/smooth/line-search";
import { coefficientCount, type ModelFamily, type ModelForm, type Term } from "./implicit-model";
import { monomialCount } from "./monomials";

/** The margin of contraction in (4). */
export const MU = 1e-3;
/** On the mean of the diagonal of E. Without it, exact states leave the barrier problem unbounded. */
const MAX_SCALE = 1e4;

type Entry = readonly [i: number, j: number];

/** The unknowns of the convex problem: the coefficients, P, and the entries of the Gram matrix that stay free. */
export function parameterCount(form: ModelForm): number {
  const { states: n, degrees } = form;
  const pairs = (count: number): number => (count * (count + 1)) / 2;
  const free = pairs(n * monomialCount(n, (degrees[0] - 1) / 2)) - pairs(n) * monomialCount(n, degrees[0] - 1);
  return coefficientCount(form) + pairs(n) + free;
}

/**
 * The models of a family that are provably stable, as one linear matrix inequality Q(θ) ≻ 0: (13), (14) and (24).
 *
 * The contraction condition is M(x) = [E + E' − P − μI, F', G'; F, P, 0; G, 0, I] ⪰ 0 for all x. Q is the Gram matrix
 * of v'M(x)v in the basis [v₁ ⊗ (monomials up to half the degree of E), v₂, v₃]; for a linear family it is M itself,
 * (37). Each entry of Q belongs to one monomial of v'Mv, so the equalities are eliminated one by one: the first entry
 * of a monomial takes what the others leave of its coefficient.
 *
 * θ holds the family's terms, the upper triangle of P, and those other entries.
 */
export class StableSet {
  readonly gram: Lmi;
  /** Q, and the limit on the scale. */
  readonly blocks: readonly Lmi[];
  readonly parameters: number;
  private readonly n: number;
  /** The size of the part of the basis that multiplies v₁. Monomial k times entry i of v₁ has the place k·n + i. */
  private readonly width: number;
  /** The entries of Q that give each monomial in v₁ and x. */
  private readonly groups = new Map<string, Entry[]>();
  private readonly metricEntries: Entry[] = [];
  private readonly freeEntries: { entry: Entry; first: Entry }[];

  constructor(readonly family: ModelFamily) {
    const { fixed, terms, degree } = family;
    const n = (this.n = fixed.monomials.n);
    this.width = n * monomialCount(n, (degree - 1) / 2);
    for (let j = 0; j < this.width; j++) {
      for (let i = 0; i <= j; i++) {
        const key = groupKey(i % n, j % n, fixed.monomials.product(Math.floor(i / n), Math.floor(j / n)));
        this.groups.set(key, [...(this.groups.get(key) ?? []), [i, j]]);
        if (j < n) this.metricEntries.push([i, j]);
      }
    }
    this.freeEntries = [...this.groups.values()].flatMap(([first, ...rest]) => rest.map((entry) => ({ entry, first })));
    this.parameters = terms.length + this.metricEntries.length + this.freeEntries.length;
    this.gram = Lmi.build(this.constantPart(), (add) => this.fill(add));
    const trace = terms.map(({ row, column }) => (row < n && column === 1 + row ? -1 : 0));
    this.blocks = [this.gram, Lmi.scalar(MAX_SCALE * n, trace)];
  }

  /** The θ of a model, its P, and a Gram matrix that belongs to them. A linear family needs no Gram matrix. */
  parametersOf(coefficients: Matrix, P: Matrix, Q: Matrix = Matrix.zeros(0)): Matrix {
    return Matrix.column([
      ...this.family.terms.map(({ row, column }) => coefficients.get(row, column)),
      ...this.metricEntries.map((entry) => P.get(...entry)),
      ...this.freeEntries.map(({ entry }) => Q.get(...entry)),
    ]);
  }

  /** P */
  metric(theta: Matrix): Matrix {
    const P = Matrix.zeros(this.n);
    this.metricEntries.forEach((entry, k) => addSymmetric(P, entry, theta.data[this.family.terms.length + k]));
    return P;
  }

  /**
   * A strictly feasible θ, in closed form: P = s I and e(x) = s (1 + |x|² + |x|⁴ + …) x, for which
   * v'Ev = s Σₖ |x|²ᵏ |v|² + 2k |x|²ᵏ⁻² (x'v)² is plainly a sum of squares. s is 1 unless fixed terms need more.
   */
  start(): Matrix {
    const { n, family, width } = this;
    const { monomials } = family.fixed;
    const times = (k: number, j: number): number => monomials.product(k, 1 + j);
    const [e, Q] = [family.fixed.coefficients.scale(0), Matrix.zeros(width)];
    for (let k = 0; k < width / n; k++) {
      const powers = monomials.exponents[k];
      const [weight, degree] = [multinomial(powers), powers.reduce((a, b) => a + b, 0)];
      for (let i = 0; i < n; i++) {
        e.set(i, times(monomials.product(k, k), i), weight);
        if (2 * degree + 1 === family.degree) continue;
        for (let j = 0; j < i; j++)
          addSymmetric(Q, [times(k, i) * n + i, times(k, j) * n + j], 4 * (degree + 1) * weight);
        addSymmetric(Q, [times(k, i) * n + i, times(k, i) * n + i], 4 * (degree + 1) * weight);
      }
      for (let i = k * n; i < (k + 1) * n; i++) addSymmetric(Q, [i, i], 2 * weight);
    }
    const unit = this.parametersOf(e, Matrix.identity(n), Q);
    const scaled = backtrack((s) => cholesky(this.gram.at(unit.scale(s))), { factor: 2, maxSteps: 13 });
    if (scaled) return unit.scale(scaled.step);
    throw new NumericalError("no-solution", "No model with these fixed terms was found to be stable.");
  }

  private constantPart(): Matrix {
    const { n, width } = this;
    const { coefficients } = this.family.fixed;
    const size = width + coefficients.rows - n;
    const Q = Matrix.build(size, size, (i, j) => (i !== j ? 0 : i < n ? -MU : Number(i >= width + n)));
    for (let row = 0; row < coefficients.rows; row++) {
      for (let column = 0; column < coefficients.cols; column++) {
        const value = coefficients.get(row, column);
        if (value !== 0) this.visitTerm({ row, column }, (entry, factor) => addSymmetric(Q, entry, factor * value));
      }
    }
    return Q;
  }

  private fill(add: EntryVisitor): void {
    const { width } = this;
    let variable = 0;
    for (const term of this.family.terms) {
      this.visitTerm(term, ([i, j], factor) => add(variable, i, j, factor));
      variable++;
    }
    for (const [i, j] of this.metricEntries) {
      add(variable, i, j, -1);
      add(variable++, width + i, width + j, 1);
    }
    for (const { entry, first } of this.freeEntries) {
      add(variable, ...entry, 1);
      add(variable++, ...first, -multiplicity(entry) / multiplicity(first));
    }
  }

  /** The entries of Q to which a coefficient contributes, through the derivative of its monomial in each variable. */
  private visitTerm({ row, column }: Term, visit: (entry: Entry, factor: number) => void): void {
    const { n, width } = this;
    const { exponents, quotient } = this.family.fixed.monomials;
    exponents[column]?.forEach((power, j) => {
      if (power === 0) return;
      const rest = quotient[column * n + j];
      if (row >= n) return visit([rest * n + j, width + row - n], power);
      const [first] = this.groups.get(groupKey(row, j, rest)) ?? [];
      visit(first, (2 * power) / multiplicity(first));
    });
  }
}

function groupKey(i: number, j: number, monomial: number): string {
  return `${Math.min(i, j)} ${Math.max(i, j)} ${monomial}`;
}

/** How often an entry of the upper triangle counts in the quadratic form. */
function multiplicity([i, j]: Entry): number {
  return i === j ? 1 : 2;
}

function addSymmetric(M: Matrix, [i, j]: Entry, amount: number): void {
  M.set(i, j, M.get(i, j) + amount);
  M.set(j, i, M.get(i, j));
}

function multinomial(powers: readonly number[]): number {
  let [result, total] = [1, 0];
  for (const power of powers) for (let k = 1; k <= power; k++) result = (result * ++total) / k;
  return result;
}
