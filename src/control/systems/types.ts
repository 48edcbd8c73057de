import type { Matrix } from "../../linalg/matrix";
import type { SparseMatrix } from "../../linalg/sparse/matrix";

/** x' = A x + B u, y = C x + D u. */
export interface StateSpace<M = Matrix> {
  readonly A: M;
  readonly B: M;
  readonly C: M;
  readonly D: M;
  /** The sample time in seconds; 0 in continuous time. */
  readonly Ts: number;
}

export interface SignalNames {
  readonly states?: readonly string[];
  /** u */
  readonly inputs?: readonly string[];
  /** y */
  readonly outputs?: readonly string[];
  /** w */
  readonly disturbances?: readonly string[];
  /** z */
  readonly performance?: readonly string[];
}

/**
 * x' = A x + B1 w + B u, z = C1 x + D11 w + D12 u, y = C x + D21 w + D u.
 * As a `StateSpace` it is its u → y channel. Without a performance channel, w and z have size 0.
 */
export interface Plant<M = Matrix> extends StateSpace<M> {
  readonly B1: M;
  readonly C1: M;
  readonly D11: M;
  readonly D12: M;
  readonly D21: M;
  readonly names?: SignalNames;
}

/** E x' = A x + B u, with E possibly singular. */
export interface DescriptorSystem extends StateSpace<SparseMatrix> {
  readonly E: SparseMatrix;
}

/** A plant that is large or has a singular E. Any other E is folded into A and B when the plant is built. */
export interface DescriptorPlant extends Plant<SparseMatrix>, DescriptorSystem {}
