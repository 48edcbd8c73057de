/** The LQ solvers as design methods. */
import { cholesky } from "../../../linalg/cholesky";
import { attempt, InputError } from "../../../linalg/errors";
import { Matrix } from "../../../linalg/matrix";
import { labelled, type Monitor } from "../../../optim/monitor";
import { effectiveGain } from "../../systems/closed-loop";
import { staticGain } from "../../systems/state-space";
import type { Candidate, DesignMethod, DesignOptions, DesignProblem } from "../problem";
import { limitWarnings } from "../warnings";
import { LqLoop, type LqProblem, type LqSolution } from "./cost";
import { newton } from "./newton";
import { searchLq } from "./search";
import { sqpAugmentedLagrangian } from "./sqp-augmented-lagrangian";
import { formulations } from "./sqp-formulations";
import { fstab, penaltyStabiliser, type Stabilisation } from "./stabilisers";
import { trustRegion } from "./trust-region";

/** Why the problem is not the classical one, with one plant, an LQ goal and a free static gain. */
function beyondClassicalLq({ plants, structure, objective, requirements, bounds }: DesignProblem): string | undefined {
  if (objective?.goal.kind !== "lq") return "minimises only an lq goal";
  if (plants.length > 1) return "takes only one plant";
  if (structure.kind !== "state-space" || structure.order > 0) return "finds only a static gain";
  if (structure.free?.data.includes(0) || bounds) return "takes no structure and no bounds";
  return requirements.length > 0 ? "takes no requirements" : undefined;
}

const isDefinite = (M: Matrix): boolean => cholesky(M) !== undefined;

/** The problem in the gain that acts on y − D u, and the ways there and back. */
class ClassicalLq {
  readonly lq: LqProblem;
  readonly initial?: Matrix;
  private readonly D: Matrix;

  constructor(private readonly problem: DesignProblem) {
    const { plants, objective, initial } = problem;
    const [{ A, B, C, D, Ts }] = plants;
    if (objective?.goal.kind !== "lq") throw new TypeError("The goal is not lq.");
    const { Q, R, V } = objective.goal;
    this.lq = { A, B, C, Q, R, V, Ts };
    this.D = D;
    this.initial = initial && attempt(() => effectiveGain(initial.D, D));
  }

  get zero(): Matrix {
    return Matrix.zeros(this.D.cols, this.D.rows);
  }

  /** Runs the stabiliser of the papers for this kind of time. */
  stabilise(monitor: Monitor): Stabilisation {
    return this.lq.Ts > 0 ? fstab(this.lq, monitor) : penaltyStabiliser(this.lq, monitor);
  }

  /** A monitor that sees the true gains. */
  watch(monitor: Monitor): Monitor {
    if (this.D.maxAbs() === 0) return monitor;
    const gain = (point: Float64Array): Float64Array | undefined =>
      this.trueGain(new Matrix(this.D.cols, this.D.rows, point))?.data;
    return { ...monitor, report: (row) => monitor.report({ ...row, point: row.point && gain(row.point) }) };
  }

  candidate({ F, status, message, iterations }: LqSolution): Candidate {
    const gain = this.trueGain(F);
    if (gain) {
      const controller = staticGain(gain, this.lq.Ts);
      // With definite weights the cost grows without bound towards every limit, so none is approached.
      const warnings = isDefinite(this.lq.Q) && isDefinite(this.lq.V) ? [] : limitWarnings(this.problem, controller);
      return { status, message, iterations, controller, warnings };
    }
    return { status: "failed", message: "With this D the optimum lies at infinite gain. Set bounds.", iterations };
  }

  private trueGain(F: Matrix): Matrix | undefined {
    return attempt(() => effectiveGain(F, this.D.scale(-1)));
  }
}

function localMethod(
  name: string,
  summary: string,
  descend: (start: LqLoop, options: DesignOptions, monitor: Monitor) => LqSolution,
): DesignMethod {
  return {
    name,
    summary,
    refuses: beyondClassicalLq,
    solve(problem, options, monitor) {
      const classical = new ClassicalLq(problem);
      const { lq, initial } = classical;
      let start = (initial && LqLoop.at(lq, initial)) ?? LqLoop.at(lq, classical.zero);
      if (!start) {
        const { F, stable, spectralBound, iterations } = classical.stabilise(monitor);
        start = stable ? LqLoop.at(lq, F) : undefined;
        if (!start) {
          const stabiliser = lq.Ts > 0 ? "Fstab" : "The penalty stabiliser";
          const message = `${stabiliser} found no stabilising gain in ${iterations} rounds, and ended at a spectral ${lq.Ts > 0 ? "radius" : "abscissa"} of ${spectralBound.toPrecision(4)}. Use method = "auto", give a stabilising initial gain, or raise order.`;
          return { status: "failed", message, iterations, controller: staticGain(F, lq.Ts) };
        }
      }
      return classical.candidate(descend(start, options, classical.watch(monitor)));
    },
  };
}

export const trustRegionMethod: DesignMethod = localMethod(
  "trust-region",
  "Newton trust-region steps on the LQ cost of a static gain.",
  trustRegion,
);

export const newtonMethod: DesignMethod = localMethod(
  "newton",
  "Newton's method with Armijo steps on the LQ cost of a static gain.",
  newton,
);

export const sqpAugmentedLagrangianMethod: DesignMethod = {
  ...localMethod(
    "sqp-augmented-lagrangian",
    "SQP on the discrete LQ problem, with the Lyapunov matrix as an unknown.",
    (start, options, monitor) => {
      const { Q, V } = start.problem;
      const { formulation = isDefinite(Q) ? "cost" : "covariance" } = options;
      if (isDefinite(formulation === "cost" ? Q : V))
        return sqpAugmentedLagrangian(start, formulations[formulation], options, monitor);
      const message = `The ${formulation} formulation needs a positive definite ${formulation === "cost" ? "Q" : "V"}. Use the other one.`;
      throw new InputError("method-not-applicable", message, "formulation");
    },
  ),
  refuses(problem) {
    const goal = problem.objective?.goal;
    const reason = beyondClassicalLq(problem);
    if (reason !== undefined || goal?.kind !== "lq") return reason;
    if (problem.plants[0].Ts === 0) return "needs discrete time";
    return isDefinite(goal.Q) || isDefinite(goal.V) ? undefined : "needs Q or V to be positive definite";
  },
};

/** What "auto" does for the classical problem. */
export const lqSearchMethod: DesignMethod = {
  name: "auto",
  summary: "Preconditioned trust-region descents from seeded starts.",
  refuses: beyondClassicalLq,
  solve(problem, { seed, effort, starts, maxIterations }, monitor) {
    const classical = new ClassicalLq(problem);
    const { lq, initial, zero } = classical;
    const search = (given: Matrix[], restarts: number): LqSolution | undefined =>
      searchLq(lq, given, { restarts, seed, maxIterations }, classical.watch(monitor));
    // A start costs about n³, and a small plant can afford many.
    const restarts = starts === undefined ? Math.ceil(effort * Math.min(12, Math.max(1, 100 / lq.A.rows))) : starts - 1;

    let solution = search([initial ?? zero], restarts);
    if (!solution && !monitor.stopped()) {
      const { F, stable } = classical.stabilise(labelled(monitor, { start: 0 }));
      solution = stable ? search([F], 0) : undefined;
    }
    if (solution) return { ...classical.candidate(solution), method: "auto (preconditioned trust-region)" };
    return { status: "failed", message: "No stabilising gain was found.", iterations: 0 };
  },
};
