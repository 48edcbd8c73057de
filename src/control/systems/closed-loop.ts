import { balance } from "../../linalg/balance";
import { NumericalError } from "../../linalg/errors";
import { lu } from "../../linalg/lu";
import { EPSILON, Matrix } from "../../linalg/matrix";
import type { Plant, StateSpace } from "./types";

/** [Ak Bk; Ck Dk] */
export function controllerMatrix({ A, B, C, D }: StateSpace): Matrix {
  return Matrix.blocks([
    [A, B],
    [C, D],
  ]);
}

export function controllerFromMatrix(K: Matrix, order: number, Ts: number): StateSpace {
  const [nu, ny] = [K.rows - order, K.cols - order];
  return {
    A: K.block(0, 0, order, order),
    B: K.block(0, order, order, ny),
    C: K.block(order, 0, nu, order),
    D: K.block(order, order, nu, ny),
    Ts,
  };
}

/** The plant with `order` controller states appended, for which the static gain [Ak Bk; Ck Dk] closes the same loop. */
export function augmentPlant(plant: Plant, order: number): Plant {
  if (order === 0) return plant;
  const { A, B, C, D, B1, C1, D11, D12, D21, Ts } = plant;
  const [I, O] = [Matrix.identity(order), Matrix.zeros];
  return {
    A: Matrix.blockDiagonal(A, O(order)),
    B: Matrix.blocks([
      [O(A.rows, order), B],
      [I, O(order, B.cols)],
    ]),
    C: Matrix.blocks([
      [O(order, A.rows), I],
      [C, O(C.rows, order)],
    ]),
    D: Matrix.blockDiagonal(O(order), D),
    B1: Matrix.vcat(B1, O(order, B1.cols)),
    C1: Matrix.hcat(C1, O(C1.rows, order)),
    D11,
    D12: Matrix.hcat(O(C1.rows, order), D12),
    D21: Matrix.vcat(O(order, B1.cols), D21),
    Ts,
  };
}

/** (I − F D)⁻¹ F, the gain that acts on y − D u. With −D for D it is the inverse map. */
export function effectiveGain(F: Matrix, D: Matrix): Matrix {
  if (D.maxAbs() === 0) return F;
  // Balanced, so that the units of u do not decide whether the loop is well posed.
  const { A: loop, scale } = balance(F.mul(D));
  const returnDifference = loop.scale(-1).shift(1);
  const factors = lu(returnDifference);
  if (factors.singular || factors.rcond() * returnDifference.norm() < 100 * EPSILON * (1 + loop.norm())) {
    throw new NumericalError(
      "singular-matrix",
      "The loop is not well posed: I − Dk·D is singular. Change the controller's feedthrough.",
    );
  }
  return factors.solve(F.scaleRows(scale.map((d) => 1 / d))).scaleRows(scale);
}

/** The loop under u = +K y, from w to z. Its states are the plant's, then the controller's. */
export function closeLoop(plant: Plant, controller: StateSpace): StateSpace {
  const augmented = augmentPlant(plant, controller.A.rows);
  return closeWithGain(augmented, effectiveGain(controllerMatrix(controller), augmented.D));
}

/** The loop under a gain that acts on y − D u. A feedthrough that the gain cancels up to rounding is exactly zero. */
export function closeWithGain({ A, B, C, B1, C1, D11, D12, D21, Ts }: Plant, F: Matrix): StateSpace {
  const FC = F.mul(C);
  const loop = { A: A.add(B.mul(FC)), B: B1, C: C1.add(D12.mul(FC)), D: D11, Ts };
  if (D21.maxAbs() === 0) return loop;
  const FD = F.mul(D21);
  const D = D11.add(D12.mul(FD));
  const abs = (M: Matrix): Matrix => M.map(Math.abs);
  const suspect = D.maxAbs() > 0 && D.norm() <= 1e-13 * (D11.norm() + D12.norm() * F.norm() * D21.norm());
  const cancelled =
    suspect &&
    D.norm() <=
      1e-13 *
        abs(D11)
          .add(abs(D12).mul(abs(F)).mul(abs(D21)))
          .norm();
  return { ...loop, B: B1.add(B.mul(FD)), D: cancelled ? D.scale(0) : D };
}
