/** Interconnections of state-space systems. The callers check sizes and sample times. */
import { InputError } from "../../linalg/errors";
import { lu } from "../../linalg/lu";
import { EPSILON, Matrix } from "../../linalg/matrix";
import { closeLoop } from "./closed-loop";
import { staticGain } from "./state-space";
import type { Plant, StateSpace } from "./types";

/** G H: the signal passes H first. */
export function series(G: StateSpace, H: StateSpace): StateSpace {
  const A = Matrix.blocks([
    [G.A, G.B.mul(H.C)],
    [Matrix.zeros(H.A.rows, G.A.cols), H.A],
  ]);
  return { A, B: Matrix.vcat(G.B.mul(H.D), H.B), C: Matrix.hcat(G.C, G.D.mul(H.C)), D: G.D.mul(H.D), Ts: G.Ts };
}

export function scaled(G: StateSpace, factor: number): StateSpace {
  return { A: G.A, B: G.B, C: G.C.scale(factor), D: G.D.scale(factor), Ts: G.Ts };
}

export function parallel(G: StateSpace, H: StateSpace): StateSpace {
  return {
    A: Matrix.blockDiagonal(G.A, H.A),
    B: Matrix.vcat(G.B, H.B),
    C: Matrix.hcat(G.C, H.C),
    D: G.D.add(H.D),
    Ts: G.Ts,
  };
}

/** The systems side by side, each with its own inputs and outputs. */
export function append(systems: readonly StateSpace[]): StateSpace {
  const [A, B, C, D] = (["A", "B", "C", "D"] as const).map((key) =>
    Matrix.blockDiagonal(...systems.map((G) => G[key])),
  );
  return { A, B, C, D, Ts: systems[0].Ts };
}

/** A system of one input and one output, once on each of `count` channels. */
export function repeated(G: StateSpace, count: number): StateSpace {
  return append([staticGain(Matrix.zeros(0), G.Ts), ...new Array<StateSpace>(count).fill(G)]);
}

/** The transfer matrix with these block rows. */
export function blockSystem(blocks: readonly (readonly StateSpace[])[]): StateSpace {
  return {
    A: Matrix.blockDiagonal(...blocks.flat().map(({ A }) => A)),
    B: Matrix.vcat(...blocks.map((row) => Matrix.blockDiagonal(...row.map(({ B }) => B)))),
    C: Matrix.blockDiagonal(...blocks.map((row) => Matrix.hcat(...row.map(({ C }) => C)))),
    D: Matrix.blocks(blocks.map((row) => row.map(({ D }) => D))),
    Ts: blocks[0][0].Ts,
  };
}

export function transposed({ A, B, C, D, Ts }: StateSpace): StateSpace {
  return { A: A.T, B: C.T, C: B.T, D: D.T, Ts };
}

export function inverseSystem({ A, B, C, D, Ts }: StateSpace): StateSpace {
  const factors = D.rows === D.cols ? lu(D) : undefined;
  if (!factors || factors.singular || factors.rcond() < EPSILON) {
    throw new InputError(
      "improper-system",
      "This system has no proper inverse, since its D is not square and invertible. For a closed loop, use feedback.",
    );
  }
  const [gain, output] = [factors.solve(Matrix.identity(D.rows)), factors.solve(C)];
  return { A: A.sub(B.mul(output)), B: B.mul(gain), C: output.scale(-1), D: gain, Ts };
}

/** G with H from its output back to its input, where it is added. */
export function positiveFeedback(G: StateSpace, H: StateSpace): StateSpace {
  const { B, C, D } = G;
  return closeLoop({ ...G, B1: B, C1: C, D11: D, D12: D, D21: D }, H);
}

/** The plant whose y are the system's last outputs and whose u are its last inputs. The rest are z and w. */
export function partitioned({ A, B, C, D, Ts }: StateSpace, ny: number, nu: number): Plant {
  const [n, nz, nw] = [A.rows, D.rows - ny, D.cols - nu];
  return {
    A,
    B1: B.block(0, 0, n, nw),
    B: B.block(0, nw, n, nu),
    C1: C.block(0, 0, nz, n),
    C: C.block(nz, 0, ny, n),
    D11: D.block(0, 0, nz, nw),
    D12: D.block(0, nw, nz, nu),
    D21: D.block(nz, 0, ny, nw),
    D: D.block(nz, nw, ny, nu),
    Ts,
  };
}

/** The system from [w; u] to [z; y]. */
export function unpartitioned({ A, B, C, D, B1, C1, D11, D12, D21, Ts }: Plant): StateSpace {
  return {
    A,
    B: Matrix.hcat(B1, B),
    C: Matrix.vcat(C1, C),
    D: Matrix.blocks([
      [D11, D12],
      [D21, D],
    ]),
    Ts,
  };
}
