/**
 * Eigenvalue optimisation over a linear space of perturbations, in the Frobenius norm (Guglielmi, Lubich and Sicilia,
 * SIAM J. Numer. Anal. 61, 2023). The flows find local optima, so an abscissa or radius is a lower bound and a distance
 * an upper bound. They can show fragility, but cannot certify robustness.
 */
import { cabs, cdiv, type Complex, ComplexMatrix } from "../../../linalg/complex";
import { EPSILON, Matrix } from "../../../linalg/matrix";
import { Random } from "../../../linalg/random";
import type { SparseMatrix } from "../../../linalg/sparse/matrix";
import { interrupted, type Monitor, silentMonitor } from "../../../optim/monitor";
import { converged, type Extremum } from "../criss-cross";
import type { Frame } from "../frame";
import { eigenResidual } from "../sparse-spectrum";
import { type Evaluation, Flow, type Iterate, type Objective } from "./flows";
import { type Eigentriplet, perturbed, type Perturbed } from "./perturbed";
import { type Structure, StructureSpace } from "./space";

export interface StructuredExtremum extends Extremum {
  /** The real and imaginary parts of Δ. Absent if no perturbation reaches the goal. */
  readonly delta?: { readonly re: SparseMatrix; readonly im: SparseMatrix };
  /** How far `point` is from being an eigenvalue of the perturbed matrix, computed afresh. */
  readonly residual: number;
  /** The distance of Δ's direction from that of the gradient. */
  readonly stationarity: number;
  /** The derivative in ε of the abscissa, the radius or −σ_min. */
  readonly slope?: number;
  readonly flow: "rank-1" | "gradient" | "level-set";
}

export interface SearchOptions {
  readonly seed?: number;
  /** How many starts to try. The default is 15 or more for a small matrix, and falls to 2 for a large one. */
  readonly starts?: number;
  /** Overrides the choice between the rank-1 flow and the gradient flow. */
  readonly rankOne?: boolean;
  readonly monitor?: Monitor;
}

const MAX_OUTER_STEPS = 60;

/** The abscissa or radius that a Δ of norm ε can reach. */
export function structuredExtent(
  A: Matrix | SparseMatrix,
  structure: Structure,
  epsilon: number,
  frame: Frame,
  options: SearchOptions = {},
): StructuredExtremum {
  const search = new Search(A, structure, frame, options);
  let best: Iterate | undefined;
  for (const [k, begin] of epsilon > 0 ? search.starts().entries() : []) {
    const start = search.monitor.stopped() ? undefined : begin(epsilon);
    const found = start && search.climb(start, 1e-5);
    if (found && found.at.value > (best ?? { at: search.origin }).at.value) best = found;
    search.monitor.report({ iteration: k + 1, objective: (best?.at ?? search.origin).value });
  }
  const iterate = best ? search.climb(best, 1e-14) : search.unperturbed;
  return search.result(iterate.at.value, iterate);
}

/** The least ‖Δ‖_F found that makes A unstable: 0 if it is, and Infinity if the search finds none. */
export function structuredStabilityRadius(
  A: Matrix | SparseMatrix,
  structure: Structure,
  frame: Frame,
  options: SearchOptions = {},
): StructuredExtremum {
  return distance(new Search(A, structure, frame, options), frame.boundary);
}

/** The least ‖Δ‖_F found that makes A singular, for real Δ. It follows σ_min, with the sign that keeps it smooth. */
export function structuredDistanceToSingularity(
  A: Matrix | SparseMatrix,
  structure: Structure,
  options: SearchOptions = {},
): StructuredExtremum {
  return distance(new Search(A, structure, undefined, options), 0);
}

/** The first start that reaches the threshold sets ε. A later one is followed only if it gets there with less. */
function distance(search: Search, threshold: number): StructuredExtremum {
  const { origin, monitor, flow } = search;
  if (origin.value >= threshold - search.noise) return search.result(0, search.unperturbed);
  const firstOrder = (threshold - origin.value) / flow.gradient(origin).norm();
  let best: Iterate | undefined;
  for (const [k, begin] of search.starts().entries()) {
    const start = monitor.stopped()
      ? undefined
      : begin(best ? best.epsilon * (1 - 1e-4) : Math.min(firstOrder || Infinity, search.scale));
    const probe = start && best ? search.climb(start, 1e-4, threshold) : start;
    const found = probe && (!best || probe.at.value >= threshold) ? reach(search, probe, threshold) : undefined;
    if (found && found.epsilon < (best?.epsilon ?? Infinity)) best = found;
    monitor.report({ iteration: k + 1, objective: best?.epsilon ?? Infinity });
  }
  return best
    ? search.result(best.epsilon, best)
    : { ...search.result(Infinity, search.unperturbed), delta: undefined };
}

/** The outer iteration (§6.4): Newton's method on φ(ε) = threshold with the slope (6.4), inside a bracket. */
function reach(search: Search, start: Iterate, threshold: number): Iterate | undefined {
  let [lower, iterate] = [0, start];
  let beyond: Iterate | undefined;
  for (let step = 0; step < MAX_OUTER_STEPS && !search.monitor.stopped(); step++) {
    iterate = search.climb(iterate, 1e-12, threshold);
    const { epsilon, E, at } = iterate;
    const change = (threshold - at.value) / search.flow.gradient(at).dot(E).re;
    if (Math.abs(change) <= 1e-11 * epsilon || Math.abs(threshold - at.value) <= search.noise) return iterate;
    if (at.value < threshold) lower = epsilon;
    else beyond = iterate;
    // A later climb may find a better branch, on which the old lower end no longer holds.
    if (beyond === iterate && epsilon + change < lower && epsilon - lower < 1e-3 * epsilon) lower = 0;

    const upper = beyond?.epsilon ?? 10 * epsilon;
    if (upper - lower <= 1e-11 * upper || lower > 1e6 * search.scale) break;
    const newton = epsilon + change;
    const next = search.flow.resized(
      iterate,
      newton > lower && newton < upper ? newton : beyond ? (lower + upper) / 2 : upper,
    );
    if (!next) break;
    iterate = next;
  }
  // A matrix beyond the boundary is unstable too, but one beyond a singular matrix is not singular.
  return search.frame && beyond;
}

class Search {
  readonly monitor: Monitor;
  readonly flow: Flow;
  /** The objective at Δ = 0. */
  readonly origin: Evaluation;
  readonly unperturbed: Iterate;
  /** The size of a Δ that changes A as a whole, and the rounding error of the objective. */
  readonly scale: number;
  readonly noise: number;
  private readonly matrix: Perturbed;
  private readonly leading: Evaluation[];
  private readonly count: number;

  /** @param frame Undefined for the distance to singularity. */
  constructor(
    private readonly A: Matrix | SparseMatrix,
    private readonly structure: Structure,
    readonly frame: Frame | undefined,
    private readonly options: SearchOptions,
  ) {
    this.monitor = options.monitor ?? silentMonitor;
    const space = new StructureSpace(structure);
    const matrix = (this.matrix = perturbed(A, space, this.monitor));
    const n = matrix.n;
    this.count = options.starts ?? (n <= 20 ? n + 10 : n <= 60 ? 15 : n <= 150 ? 8 : 2);
    this.scale = A.norm() / ((structure.B?.norm() ?? 1) * (structure.C?.norm() ?? 1)) || 1;
    this.noise = 4 * EPSILON * A.maxAbs();

    const zero = new ComplexMatrix(Matrix.zeros(structure.pattern.nnz, 1));
    let objective: Objective;
    if (frame) {
      objective = (entries, near) => level(matrix, entries, matrix.outermost(entries, frame, near), frame);
      const triplets = matrix.leading(frame, Math.min(n <= 20 ? n : 5, this.count));
      this.leading = triplets.map((triplet) => level(matrix, zero, triplet, frame));
    } else {
      const signed = singularity(matrix, zero);
      [objective, this.leading] = [signed, [signed(zero)]];
    }
    this.origin = this.leading[0];
    this.unperturbed = { epsilon: 0, E: zero, at: this.origin, step: 1 };
    this.flow = new Flow(space, objective, this.monitor, options.rankOne);
  }

  /**
   * Along the gradient of each leading eigenvalue, then in random directions. A real Δ can also drive a conjugate pair
   * together, after which one of the two moves out fast, so that direction is tried as well.
   */
  starts(): ((epsilon: number) => Iterate | undefined)[] {
    const { flow, origin, leading, frame } = this;
    const { pattern, complex } = this.structure;
    const pairs = complex || !frame ? [] : leading.filter(({ lambda }) => lambda.im > 0);
    const inward = pairs.map((at) => ({
      ...at,
      p: at.p.scale(cdiv({ re: 0, im: -1 }, frame?.outward(frame.position(at.lambda)) ?? { re: 1, im: 0 })),
    }));
    return Array.from({ length: this.count }, (_, k) => (epsilon) => {
      const random = new Random(this.options.seed ?? 1, k);
      const vector = (length: number): ComplexMatrix =>
        new ComplexMatrix(random.normalMatrix(length, 1), random.normalMatrix(length, 1));
      const own = [...leading, ...inward].at(k);
      return (
        (own && flow.start(epsilon, own.p, own.q, own)) ??
        flow.start(epsilon, vector(pattern.rows), vector(pattern.cols), origin)
      );
    });
  }

  /** Climbs until the gain is small beside that from Δ = 0, or beside the distance from a threshold. */
  climb(start: Iterate, tolerance: number, threshold?: number): Iterate {
    const negligible = ({ at: { value } }: Iterate): number =>
      Math.max(
        tolerance * Math.abs(value - this.origin.value),
        1e-3 * Math.abs(value - (threshold ?? value)),
        this.noise / 4,
      );
    const { flow } = this;
    const found = flow.climb(start, negligible);
    // The rank-1 flow can come to rest where the gradient flow does not, if Π is not one to one on its factors.
    const stuck =
      found.factors &&
      found.epsilon * flow.gradient(found.at).norm() * flow.residual(found) ** 2 > 1e3 * negligible(found);
    if (!stuck || this.options.rankOne) return found;
    return flow.climb({ ...found, factors: undefined }, negligible);
  }

  result(value: number, iterate: Iterate): StructuredExtremum {
    const { flow, matrix } = this;
    const { lambda, y } = iterate.at;
    const entries = iterate.E.scale(iterate.epsilon);
    return {
      value,
      point: lambda,
      outcome: this.monitor.stopped() ? interrupted(flow.steps) : converged(flow.steps),
      delta: {
        re: flow.space.sparse(entries.re).map((entry) => entry),
        im: flow.space.sparse(entries.im).map((entry) => entry),
      },
      residual: eigenResidual(matrix.multiply(entries, y), y, lambda, this.A.norm()),
      stationarity: iterate.epsilon > 0 ? flow.residual(iterate) : 0,
      slope: flow.gradient(iterate.at).norm(),
      flow: iterate.factors ? "rank-1" : "gradient",
    };
  }
}

/** The real part or the modulus of an eigenvalue. At a defective one the gradient keeps its direction and is capped. */
function level(matrix: Perturbed, entries: ComplexMatrix, triplet: Eigentriplet, frame: Frame): Evaluation {
  const { lambda, x, y } = triplet;
  const overlap = y.dot(x);
  const safe: Complex = cabs(overlap) > EPSILON ? overlap : { re: EPSILON, im: 0 };
  const [p, q] = matrix.pull(entries, x.scale(cdiv(frame.outward(frame.position(lambda)), safe)), y);
  return { ...triplet, value: frame.level(lambda), p, q };
}

/** −σ_min, with its sign changed wherever the determinant's differs from that of A. */
function singularity(
  matrix: Perturbed,
  zero: ComplexMatrix,
): (entries: ComplexMatrix, near?: Evaluation) => Evaluation {
  const own = matrix.smallestTriplet(zero).sign;
  return (entries, near) => {
    const { sigma, u, v, sign } = matrix.smallestTriplet(entries, near?.y);
    const [p, q] = matrix.pull(entries, u.scale(-sign * own), v);
    return { lambda: { re: 0, im: 0 }, x: u, y: v, value: -sign * own * sigma, p, q };
  };
}
