/** The steps of the path-following method at one value of the barrier parameter. Families are G(x, t) ≥ 0. */
import { cholesky } from "../../../linalg/cholesky";
import { NumericalError } from "../../../linalg/errors";
import { Matrix } from "../../../linalg/matrix";
import { solveTriangular } from "../../../linalg/triangular";
import { backtrack } from "../../smooth/line-search";
import { EqualitySpace } from "../equalities";
import { adjoint } from "../lmi";
import type { ExtendedProblem, Family, SmoothObjective } from "../method";
import { equalitiesOf } from "../problem";
import { NtScaling, smallestEigenvalue } from "../scaling";
import { solveQuadratic } from "./active-set";
import { type Dip, dipsOf, GRID_POINTS, gridOn, sharpened } from "./dips";
import { convexified, objectiveOf } from "./objective";

const STEP_FRACTION = 0.9;
/** Minima within this share of a family's size from the lowest are kept, and matched within this share of the interval. */
const NEARNESS = 0.1;
const MAX_EXCHANGES = 50;

export interface Site {
  readonly family: number;
  readonly t: number;
}

/** x, the multiplier of each block, and the measure on the indices. */
export interface PathPoint {
  readonly x: Matrix;
  readonly V: readonly Matrix[];
  readonly measure: readonly (Site & { readonly y: number })[];
}

interface Direction {
  readonly dx: Matrix;
  readonly dV: readonly Matrix[];
  /** The measure after a full step. */
  readonly measure: PathPoint["measure"];
}

/** A constraint at one site, to first order. */
interface Row extends Site {
  readonly normal: Matrix;
  readonly value: number;
}

/** F(x)⁻¹, and the map from dx to the part of −dV that it causes, in the chosen scaling. */
interface Centrality {
  readonly inverses: readonly Matrix[];
  respond(dx: Matrix): Matrix[];
}

export class BarrierProblem {
  readonly objective: SmoothObjective;
  readonly space: EqualitySpace;
  gridPoints = GRID_POINTS;
  private readonly families: readonly Family[];
  private readonly minimaAt = new WeakMap<Matrix, (Site & Dip)[]>();

  constructor(
    private readonly problem: ExtendedProblem,
    private readonly scaling: "nt" | "hkm",
  ) {
    this.objective = objectiveOf(problem);
    this.space = new EqualitySpace(equalitiesOf(problem).A);
    this.families = problem.families ?? [];
  }

  /** The set S_δ(x) of (3.8), for all families. */
  minima(x: Matrix): (Site & Dip)[] {
    const minima =
      this.minimaAt.get(x) ??
      this.families.flatMap((G, family) => {
        const { dips, values } = dipsOf((t) => G.value(x, t).data[0], gridOn(G.interval, this.gridPoints));
        if (values.some(Number.isNaN))
          throw new NumericalError("not-finite", "A constraint is not defined on its whole interval.");
        const reach = NEARNESS * Matrix.column(values).maxAbs();
        return dips
          .filter(({ value }) => value <= dips[0].value + reach)
          .map((dip) => ({ family, ...sharpened(G, x, dip) }));
      });
    this.minimaAt.set(x, minima);
    return minima;
  }

  /** θ(x). */
  violation(x: Matrix): number {
    return this.minima(x).reduce((most, { value }) => Math.max(most, -value), 0);
  }

  /** The gradient of the Lagrangian without the equalities' part. */
  gradient({ x, V, measure }: PathPoint): Matrix {
    const pull = measure.reduce(
      (sum, site) => sum.add(this.normal(x, site), site.y),
      adjoint(this.problem.blocks, V, x.rows),
    );
    return this.objective.expand(x).gradient.sub(pull);
  }

  /** R_μ. */
  residual(point: PathPoint, mu: number): number {
    const { x, V, measure } = point;
    const gradient = this.gradient(point);
    const stationarity = gradient.sub(equalitiesOf(this.problem).A.tmul(this.space.multipliers(gradient))).norm();
    const slackness = measure.reduce((sum, { family, t, y }) => sum + y * this.families[family].value(x, t).data[0], 0);
    const centrality = this.problem.blocks.reduce(
      (sum, block, b) => sum + block.at(x).mul(V[b]).symmetric().shift(-mu).norm() ** 2,
      0,
    );
    return Math.hypot(this.violation(x), stationarity, slackness, Math.sqrt(centrality));
  }

  /** Steps 2-1 and 2-2: Newton's step for the problem reduced to the local minima, which move with x. */
  reducedStep(point: PathPoint, mu: number): PathPoint {
    const tracked = this.track(point);
    const direction = this.direction(tracked, mu, "moving", this.minima(point.x));
    return this.track(this.advance(tracked, direction, this.stepLength(tracked, direction)));
  }

  /** One step of the interior-point SQP method of Step 2-4, which keeps the linearised constraints for all indices. */
  safeStep(point: PathPoint, mu: number): PathPoint {
    const direction = this.direction(point, mu, "fixed", [
      ...this.families.flatMap(({ interval }, family) => gridOn(interval, GRID_POINTS).map((t) => ({ family, t }))),
      ...this.minima(point.x),
    ]);
    const initial = this.stepLength(point, direction);
    if (!this.problem.smooth && this.families.every(({ affine }) => affine))
      return this.advance(point, direction, initial);

    const penalty = 1 + 2 * direction.measure.reduce((sum, { y }) => sum + y, 0);
    const merit = (x: Matrix): number =>
      this.objective.value(x) - mu * this.logDeterminant(x) + penalty * this.violation(x);
    const ceiling = merit(point.x) + 1e-10 * (1 + Math.abs(merit(point.x)));
    const accepted = backtrack((step) => merit(point.x.add(direction.dx, step)) <= ceiling || undefined, {
      initial,
      maxSteps: 20,
    });
    return this.advance(point, direction, accepted?.step ?? initial);
  }

  /** Moves each multiplier to the nearest local minimum. One that finds none nearby is dropped. */
  private track(point: PathPoint): PathPoint {
    const measure = this.minima(point.x).map(({ family, t }) => ({ family, t, y: 0 }));
    for (const { family, t, y } of point.measure) {
      const [from, to] = this.families[family].interval;
      const nearest = measure
        .filter((site) => site.family === family)
        .sort((a, b) => Math.abs(a.t - t) - Math.abs(b.t - t))
        .at(0);
      if (nearest && Math.abs(nearest.t - t) <= NEARNESS * (to - from)) nearest.y += y;
    }
    return { ...point, measure: measure.filter(({ y }) => y > 0) };
  }

  /** Solves the quadratic program (3.14) with constraints at the sites. Fixed sites are added to as needed. */
  private direction(point: PathPoint, mu: number, sitesAre: "moving" | "fixed", first: readonly Site[]): Direction {
    const { x, V } = point;
    const { N } = this.space;
    const centrality = this.linearizedCentrality(point);
    const { inverses, respond } = centrality;
    const { L, g } = this.quadraticModel(point, mu, sitesAre, centrality);
    const row = (site: Site): Row => this.row(x, site);
    const rows = first.map(row);
    for (let round = 0; ; round++) {
      const J = Matrix.hcat(...rows.map(({ normal }) => normal)).tmul(N);
      const solution = solveQuadratic(L, g, J, Matrix.column(rows.map(({ value }) => value)));
      if (!solution) throw new NumericalError("no-solution", "The constraints on the interval contradict one another.");
      const dx = N.mul(solution.d);
      const missed =
        sitesAre === "fixed" && round < MAX_EXCHANGES
          ? this.minima(x.add(dx))
              .map(row)
              .filter(({ normal, value }) => value + normal.dot(dx) < -1e-10)
          : [];
      rows.push(...missed);
      if (missed.length > 0) continue;
      const dV = respond(dx).map((change, b) => inverses[b].scale(mu).sub(V[b]).sub(change));
      return {
        dx,
        dV,
        measure: rows.map(({ family, t }, k) => ({ family, t, y: solution.multipliers[k] })).filter(({ y }) => y > 0),
      };
    }
  }

  /** The gradient of (3.14) and the Cholesky factor of its matrix, on the null space of the equalities. */
  private quadraticModel(
    { x, measure }: PathPoint,
    mu: number,
    sitesAre: "moving" | "fixed",
    { inverses, respond }: Centrality,
  ): { L: Matrix; g: Matrix } {
    const { blocks } = this.problem;
    const { N } = this.space;
    const { gradient, hessian } = this.objective.expand(x);
    const curvature = measure.reduce((sum, site) => sum.add(this.hessian(x, site, sitesAre), -site.y), hessian);
    const barrier = new Matrix(N.rows, N.cols);
    for (let j = 0; j < N.cols; j++) barrier.setBlock(0, j, adjoint(blocks, respond(N.block(0, j, N.rows, 1)), x.rows));
    let B = N.tmul(curvature.mul(N).add(barrier)).symmetric();
    let g = N.tmul(gradient.add(adjoint(blocks, inverses, x.rows), -mu));

    // Adding the squares of constraints that stay active changes neither the step nor the multipliers.
    if (sitesAre === "moving" && this.problem.smooth && !cholesky(B)) {
      for (const { normal, value } of measure.map((site) => this.row(x, site))) {
        const a = N.tmul(normal);
        const weight = (100 * curvature.norm()) / a.dot(a);
        if (Number.isFinite(weight)) [B, g] = [B.add(a.mult(a), weight), g.add(a, weight * value)];
      }
    }
    return { L: positiveFactor(convexified(B), mu), g };
  }

  private row(x: Matrix, site: Site): Row {
    return { ...site, normal: this.normal(x, site), value: this.families[site.family].value(x, site.t).data[0] };
  }

  private linearizedCentrality({ x, V }: PathPoint): Centrality {
    const { blocks } = this.problem;
    const scalings = blocks.map((block, b) => NtScaling.of(block.at(x), V[b]));
    const inverses = scalings.map((scaling) =>
      scaling.unscale(Matrix.diagonal(scaling.lambda.map((value) => 1 / value))),
    );
    const metrics = scalings.map((scaling) => scaling.metric);
    const [left, right] = this.scaling === "nt" ? [metrics, metrics] : [inverses, V];
    return {
      inverses,
      respond: (dx) => blocks.map((block, b) => left[b].mul(block.linear(dx)).mul(right[b]).symmetric()),
    };
  }

  private normal(x: Matrix, { family, t }: Site): Matrix {
    return adjoint([this.families[family].linearization(x, t)], [Matrix.identity(1)], x.rows);
  }

  /** At an interior minimum that moves with x, the Hessian loses G_xt G_xt' / G_tt. */
  private hessian(x: Matrix, { family, t }: Site, siteIs: "moving" | "fixed"): Matrix {
    const n = x.rows;
    const { interval, expand } = this.families[family];
    const { hessian } = expand(x, t);
    const [mixed, bend] = [hessian.block(0, n, n, 1), hessian.get(n, n)];
    const moves = siteIs === "moving" && t > interval[0] && t < interval[1] && bend > 0;
    return hessian.block(0, 0, n, n).add(mixed.mult(mixed), moves ? -1 / bend : 0);
  }

  /** Formula (3.3). */
  private stepLength({ x, V }: PathPoint, { dx, dV }: Direction): number {
    const least = this.problem.blocks.reduce(
      (lowest, block, b) =>
        Math.min(lowest, relativeEigenvalue(block.at(x), block.linear(dx)), relativeEigenvalue(V[b], dV[b])),
      0,
    );
    return least <= -1 + 1e-6 ? -STEP_FRACTION / least : 1;
  }

  private advance({ x, V, measure }: PathPoint, direction: Direction, step: number): PathPoint {
    const weighted = (atoms: PathPoint["measure"], weight: number): PathPoint["measure"] =>
      atoms.map((atom) => ({ ...atom, y: weight * atom.y }));
    return {
      x: x.add(direction.dx, step),
      V: V.map((block, b) => block.add(direction.dV[b], step)),
      measure: [...weighted(measure, 1 - step), ...weighted(direction.measure, step)].filter(({ y }) => y > 0),
    };
  }

  private logDeterminant(x: Matrix): number {
    return this.problem.blocks.reduce((sum, block) => {
      const L = cholesky(block.at(x))?.L;
      return L ? sum + 2 * L.map((value, i, j) => (i === j ? Math.log(value) : 0)).trace() : -Infinity;
    }, 0);
  }
}

/** The smallest eigenvalue of X⁻¹ dX. */
function relativeEigenvalue(X: Matrix, dX: Matrix): number {
  const L = cholesky(X)?.L;
  if (!L) throw new NumericalError("singular-matrix", "An iterate is no longer positive definite.");
  return smallestEigenvalue(solveTriangular(L, solveTriangular(L, dX, { lower: true }).T, { lower: true }).symmetric());
}

/** The Cholesky factor of B ⪰ 0. Unknowns that no block holds leave B singular, so a small multiple of I is added. */
function positiveFactor(B: Matrix, mu: number): Matrix {
  for (let shift = 1e-3 * Math.min(mu, 1e-3), k = 0; k < 40; shift *= 10, k++) {
    const L = cholesky(B.shift(shift))?.L;
    if (L) return L;
  }
  throw new NumericalError("singular-matrix", "The quadratic program cannot be made convex.");
}
