/** Interconnections of descriptor systems that stay sparse. */
import { SparseMatrix } from "../../linalg/sparse/matrix";
import type { DescriptorPlant, DescriptorSystem } from "../systems/types";

const { blocks, blockDiagonal, identity, zeros: O } = SparseMatrix;

/** G + factor · H. */
export function descriptorSum(G: DescriptorSystem, H: DescriptorSystem, factor: number): DescriptorSystem {
  return {
    E: blockDiagonal(G.E, H.E),
    A: blockDiagonal(G.A, H.A),
    B: blocks([[G.B], [H.B]]),
    C: blocks([[G.C, H.C.scale(factor)]]),
    D: G.D.add(H.D, factor),
    Ts: G.Ts,
  };
}

/** G H. The signal between them stays as an algebraic variable, since B of G times C of H could be dense. */
export function descriptorSeries(G: DescriptorSystem, H: DescriptorSystem): DescriptorSystem {
  const [n, k, between] = [G.A.rows, H.A.rows, H.C.rows];
  return {
    E: blockDiagonal(G.E, H.E, O(between)),
    A: blocks([
      [G.A, O(n, k), G.B],
      [O(k, n), H.A, O(k, between)],
      [O(between, n), H.C, identity(between).scale(-1)],
    ]),
    B: blocks([[O(n, H.B.cols)], [H.B], [H.D]]),
    C: blocks([[G.C, O(G.C.rows, k), G.D]]),
    D: O(G.C.rows, H.B.cols),
    Ts: G.Ts,
  };
}

export function descriptorScaled(G: DescriptorSystem, factor: number): DescriptorSystem {
  return { E: G.E, A: G.A, B: G.B, C: G.C.scale(factor), D: G.D.scale(factor), Ts: G.Ts };
}

/** The plant whose w adds to u, and whose z is y. */
export function withInputDisturbance(G: DescriptorSystem): DescriptorPlant {
  return { ...G, B1: G.B, C1: G.C, D11: G.D, D12: G.D, D21: G.D };
}
