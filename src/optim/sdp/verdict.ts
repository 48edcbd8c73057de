import { cholesky } from "../../linalg/cholesky";
import { Matrix } from "../../linalg/matrix";
import type { Monitor, Outcome } from "../monitor";
import { equalitiesOf, type PrimalDual, REDUCED_ACCURACY, type SdpProblem, type SdpSolution, stalled } from "./problem";
import type { Progress } from "./progress";

/** A proof rules out all points, or all multipliers, up to the reciprocal of its error times their unit. */
const PROOF = 1e-12;
const PROOF_AFTER_STALL = 1e-8;

/** Follows the iterates of a primal-dual method, keeps the best one, and says when and how the run ends. */
export class Referee {
  private best?: Progress;
  private farkas?: Progress;
  private ray?: Progress;
  private lastObjective = 0;
  private readonly anyPointWillDo: boolean;
  /** Iterations since an iterate last came clearly nearer to any ending. */
  idle = 0;

  /** @param solve The method itself, which has to find a feasible point before a ray proves anything. */
  constructor(
    private readonly problem: SdpProblem,
    private readonly tolerance: number,
    private readonly monitor: Monitor,
    private readonly solve: (problem: SdpProblem) => SdpSolution,
  ) {
    this.anyPointWillDo = problem.c.maxAbs() === 0 && !problem.H?.maxAbs();
  }

  /** Reports the iterate, and gives the solution if it ends the run. */
  judge(progress: Progress, iteration: number, step?: number): SdpSolution | undefined {
    const { objective, infeasibility, stationarity, gap, error, farkasError, rayError } = progress;
    const point = progress.iterate.x.scale(1 / progress.iterate.tau);
    this.monitor.report({
      iteration,
      objective,
      infeasibility,
      stationarity,
      step,
      columns: { gap },
      point: point.data,
    });

    const records = [this.best?.error, this.farkas?.farkasError, this.ray?.rayError].map((value) => value ?? Infinity);
    // While the objective falls by orders of magnitude, the relative gap stays as it is.
    const descending = error > REDUCED_ACCURACY && Math.abs(objective) < this.lastObjective / 2;
    const nearer = [error, farkasError, rayError].some((value, k) => value < 0.9 * records[k]);
    [this.idle, this.lastObjective] = [nearer || descending ? 0 : this.idle + 1, Math.abs(objective)];
    if (!this.best || error < records[0]) this.best = progress;
    if (farkasError < records[1]) this.farkas = progress;
    if (rayError < records[2]) this.ray = progress;

    const converged = { status: "converged", iterations: iteration } as const;
    if (this.anyPointWillDo && this.isStrictlyFeasible(point))
      return { ...zeroPoint(this.problem), x: point, error: 0, ...converged };
    return error <= this.tolerance ? this.end(converged) : this.proof(PROOF, iteration);
  }

  get error(): number {
    return this.best?.error ?? Infinity;
  }

  /** The ending when no further step can be taken. */
  stall(iterations: number): SdpSolution {
    const outcome = stalled(this.error, iterations);
    return (
      (outcome.status === "converged" ? undefined : this.proof(PROOF_AFTER_STALL, iterations)) ?? this.end(outcome)
    );
  }

  /** The best point, with this outcome. */
  end(outcome: Outcome): SdpSolution {
    return { ...(this.best?.point() ?? zeroPoint(this.problem)), error: this.error, ...outcome };
  }

  private proof(threshold: number, iterations: number): SdpSolution | undefined {
    const { farkas, ray } = this;
    if (farkas && farkas.farkasError <= threshold)
      return infeasible(farkas.point(farkas.separation), farkas.farkasError, iterations);
    return ray && ray.rayError <= threshold ? this.along(ray.iterate.x, ray.rayError, iterations) : undefined;
  }

  /** The ending when there is a ray of descent: unbounded if there is a feasible point at all. */
  along(ray: Matrix, error: number, iterations: number): SdpSolution {
    const { problem } = this;
    const start = this.solve({ ...problem, c: problem.c.scale(0), H: undefined });
    const total = { ...start, iterations: iterations + start.iterations };
    if (start.status !== "converged") return total;
    return unbounded(problem, start, ray, error, total.iterations);
  }

  private isStrictlyFeasible(x: Matrix): boolean {
    const { A, b } = equalitiesOf(this.problem);
    const Ax = A.mul(x);
    return (
      Ax.sub(b).maxAbs() <= this.tolerance * b.maxAbs() &&
      this.problem.blocks.every((block) => {
        const F = block.at(x);
        return cholesky(F.shift(-1e-12 * F.maxAbs())) !== undefined;
      })
    );
  }
}

export function zeroPoint(problem: SdpProblem): PrimalDual {
  return {
    x: new Matrix(problem.c.rows, 1),
    y: new Matrix(equalitiesOf(problem).b.rows, 1),
    Z: problem.blocks.map((block) => Matrix.zeros(block.size)),
  };
}

export function infeasible(proof: PrimalDual, error: number, iterations: number): SdpSolution {
  return { ...proof, error, status: "infeasible", message: "No point meets all the constraints.", iterations };
}

export function unbounded(
  { c }: SdpProblem,
  { x, y, Z }: PrimalDual,
  ray: Matrix,
  error: number,
  iterations: number,
): SdpSolution {
  const message = "The objective improves without limit. Add a constraint that bounds it.";
  return { x, y, Z, ray: ray.scale(-1 / c.dot(ray)), error, status: "unbounded", message, iterations };
}
