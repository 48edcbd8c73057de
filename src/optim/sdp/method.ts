import type { Matrix } from "../../linalg/matrix";
import type { Monitor } from "../monitor";
import type { Lmi } from "./lmi";
import type { SdpOptions, SdpProblem, SdpSolution } from "./problem";

export interface SecondOrder {
  readonly value: number;
  readonly gradient: Matrix;
  readonly hessian: Matrix;
}

export interface SmoothObjective {
  value(x: Matrix): number;
  expand(x: Matrix): SecondOrder;
}

/** G(x, t) ⪰ 0 for every t in an interval. */
export interface Family {
  readonly interval: readonly [number, number];
  readonly size: number;
  /** Whether G is affine in x. If it is not, it should be concave. */
  readonly affine: boolean;
  value(x: Matrix, t: number): Matrix;
  /** G(x + d, t) to first order, as an inequality in d. */
  linearization(x: Matrix, t: number): Lmi;
  /** Of a family of size 1: the derivatives by x and, in the last place, by t. */
  expand(x: Matrix, t: number): SecondOrder;
}

/** A semidefinite program with what some methods need or can take besides. */
export interface ExtendedProblem extends SdpProblem {
  readonly families?: readonly Family[];
  /** Takes the place of c and H. */
  readonly smooth?: SmoothObjective;
  /** Pairs of blocks whose product must vanish. */
  readonly complementary?: readonly (readonly [number, number])[];
  /** Runs of unknowns that are the upper triangle, by columns, of a symmetric matrix. */
  readonly symmetricVariables?: readonly { readonly offset: number; readonly size: number }[];
  readonly initial?: Matrix;
}

export interface MethodOptions extends SdpOptions {
  /** The predictor's step in "nt-predictor-corrector". */
  readonly step?: "long" | "short";
  /** The direction of "sisdp-path-following". */
  readonly scaling?: "nt" | "hkm";
  /** How many eigenvalues beyond the largest cluster "spectral-subspace" computes. */
  readonly subspace?: number;
  readonly seed?: number;
}

/** The multiplier of a family at one value of its index. */
export interface Atom {
  readonly family: number;
  readonly t: number;
  readonly Z: Matrix;
}

export interface ExtendedSolution extends SdpSolution {
  readonly atoms?: readonly Atom[];
  /** What did the work, where the method is a choice between others. */
  readonly method?: string;
}

export interface SdpMethod {
  readonly name: string;
  readonly summary: string;
  /** What the method can take besides a linear objective, equalities and blocks. */
  readonly takes: readonly ("quadratic" | "smooth" | "families" | "complementary")[];
  /** Why else it cannot take this problem, as the end of a sentence ("needs …"), or undefined. */
  refuses?(problem: ExtendedProblem): string | undefined;
  /** An iteration's `point` is x. */
  solve(problem: ExtendedProblem, options: MethodOptions, monitor: Monitor): ExtendedSolution;
}
