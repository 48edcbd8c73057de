import { InputError } from "../../linalg/errors";
import { expm } from "../../linalg/expm";
import { lu } from "../../linalg/lu";
import { EPSILON, Matrix } from "../../linalg/matrix";
import type { Plant, StateSpace } from "./types";

export type SamplingMethod = "zoh" | "tustin";

/** Samples a continuous-time plant. A zero-order hold holds w as well as u, and keeps the states' meaning. */
export function c2d(plant: Plant, Ts: number, method: SamplingMethod = "zoh"): Plant {
  if (plant.Ts > 0)
    throw new InputError("already-discrete", `The system is already discrete, with Ts = ${plant.Ts}. Use it as it is.`);
  if (!(Ts > 0 && Number.isFinite(Ts)))
    throw new InputError("bad-sample-time", `The sample time must be a positive number of seconds, not ${Ts}.`, "Ts");
  const [n, nw, nz, nu, ny] = [plant.A.rows, plant.B1.cols, plant.C1.rows, plant.B.cols, plant.C.rows];
  const whole: StateSpace = {
    A: plant.A,
    B: Matrix.hcat(plant.B1, plant.B),
    C: Matrix.vcat(plant.C1, plant.C),
    D: Matrix.blocks([
      [plant.D11, plant.D12],
      [plant.D21, plant.D],
    ]),
    Ts: 0,
  };
  const { A, B, C, D } = method === "zoh" ? zeroOrderHold(whole, Ts) : tustin(whole, Ts);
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
    names: plant.names,
  };
}

/** exp([A B; 0 0] Ts) holds both sampled matrices, so A need not be invertible. */
export function zeroOrderHold({ A, B, C, D }: StateSpace, Ts: number): StateSpace {
  const [n, m] = [A.rows, B.cols];
  // A large B would only add squarings, and with them rounding errors.
  const unit = 2 ** Math.ceil(Math.log2(Math.max(1, B.maxAbs() * Ts)));
  const flow = expm(Matrix.vcat(Matrix.hcat(A, B.scale(1 / unit)).scale(Ts), Matrix.zeros(m, n + m)));
  if (!flow.isFinite()) {
    throw new InputError(
      "bad-sample-time",
      `An unstable mode overflows within one sample of ${Ts} s. Sample faster.`,
      "Ts",
    );
  }
  return { A: flow.block(0, 0, n, n), B: flow.block(0, n, n, m).scale(unit), C, D, Ts };
}

/** The substitution s = (2 / Ts) (z − 1) / (z + 1). */
export function tustin({ A, B, C, D }: StateSpace, Ts: number): StateSpace {
  const factors = lu(A.scale(-Ts / 2).shift(1));
  if (factors.singular || factors.rcond() < EPSILON ** 2) {
    throw new InputError(
      "bad-sample-time",
      `Tustin's rule fails for a pole at 2/Ts = ${2 / Ts}. Choose another sample time.`,
      "Ts",
    );
  }
  const Bd = factors.solve(B).scale(Ts);
  return {
    A: factors.solve(A.scale(Ts / 2).shift(1)),
    B: Bd,
    C: factors.solveTransposed(C.T).T,
    D: D.add(C.mul(Bd), 0.5),
    Ts,
  };
}

/** The continuous system in s = (z − 1) / (z + 1), so that z = exp(iθ) becomes s = i tan(θ / 2). No pole may be −1. */
export function inverseBilinear({ A, B, C, D }: StateSpace): StateSpace {
  const factors = lu(A.shift(1));
  const X = factors.solve(B);
  return {
    A: factors.solve(A.shift(-1)),
    B: X.scale(Math.SQRT2),
    C: factors.solveTransposed(C.T).T.scale(Math.SQRT2),
    D: D.sub(C.mul(X)),
    Ts: 0,
  };
}
