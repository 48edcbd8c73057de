import type { Matrix } from "../../linalg/matrix";
import type { Monitor, Outcome } from "../monitor";
import type { Lmi } from "../sdp/lmi";
import type { PrimalDual } from "../sdp/problem";

/**
 * Minimise f(x) subject to g(x) = 0 and X(x) ⪰ 0 for each symmetric block X. Vectors are columns, and a scalar
 * inequality is a block of size 1. The Lagrangian is L = f − y'g − Σ ⟨X, Z⟩, with Z ⪰ 0.
 */
export interface NsdpProblem {
  /** Whether each block is affine in x. */
  readonly affine: readonly boolean[];
  /** Of a scaled problem: what 1 stands for in the original objective, and at most in its violation. */
  readonly units?: { readonly objective: number; readonly violation: number };
  evaluate(x: Matrix): Evaluation;
}

/** The functions at one point. Outside their domain some value is not finite. */
export interface Evaluation {
  readonly f: number;
  readonly g: Matrix;
  readonly X: readonly Matrix[];
  derivatives(): Derivatives;
  /** The Hessian of weight · f − y'g − Σ ⟨X, Z⟩. */
  hessian(multipliers: Multipliers, weight: number): Matrix;
}

export interface Derivatives {
  readonly gradient: Matrix;
  /** One row per equation. */
  readonly jacobian: Matrix;
  /** X(x) + Σ dₖ ∂X/∂xₖ, as a function of the step d. */
  readonly blocks: readonly Lmi[];
}

export type Multipliers = Omit<PrimalDual, "x">;

export interface Start {
  readonly x: Matrix;
  readonly multipliers?: Multipliers;
}

export const HESSIANS = ["bfgs", "exact", "identity"] as const;
export const REGIONS = ["box", "ball"] as const;
export const VARIANTS = ["safeguarded", "paper"] as const;

export interface NsdpOptions {
  /** On the residual r. */
  readonly tolerance?: number;
  /** Whether to go on to a hundredth of the tolerance, as far as a few more steps can. */
  readonly polish?: boolean;
  readonly maxIterations?: number;
  /** The quadratic term of "sequential-sdp" and "filter-sdp". */
  readonly hessian?: (typeof HESSIANS)[number];
  /** The shape of the trust region of the filter methods. */
  readonly region?: (typeof REGIONS)[number];
  /** "paper" runs a method without our safeguards, where it has any. */
  readonly variant?: (typeof VARIANTS)[number];
}

/**
 * How a run ended. `kkt` is a local answer only, and `locally-infeasible` is no proof. At an `approximate` point the
 * constraints nearly hold while the multipliers grow.
 */
export type Ending =
  "kkt" | "approximate" | "locally-infeasible" | "no-interior-point" | "stalled" | "limit" | "cancelled";

export interface Residual {
  /** θ = ‖g‖ + max(0, −λmin(X)). */
  readonly violation: number;
  /** ‖∇ₓL‖. */
  readonly stationarity: number;
  /** |Σ ⟨X, Z⟩|. */
  readonly complementarity: number;
  /** r, the sum of the three. */
  readonly total: number;
}

/** The last point if the ending is `kkt`; otherwise the best feasible one, or failing that the least infeasible. */
export interface NsdpSolution extends PrimalDual, Outcome {
  readonly ending: Ending;
  readonly f: number;
  readonly residual: Residual;
  /** Whether the violation is within the tolerance. */
  readonly feasible: boolean;
}

export interface NsdpMethod {
  readonly name: string;
  readonly summary: string;
  /** Throws an `InputError` if the start lies outside the domain of a function. */
  solve(problem: NsdpProblem, start: Start, options: NsdpOptions, monitor: Monitor): NsdpSolution;
}

export const DEFAULT_TOLERANCE = 1e-6;

/** A step factors a dense matrix in the unknowns. */
export const MAX_UNKNOWNS = 2000;
