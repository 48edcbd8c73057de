import { attempt } from "../../../linalg/errors";
import { LyapunovSolver } from "../../../linalg/lyapunov";
import { Matrix } from "../../../linalg/matrix";
import { care } from "../../../linalg/riccati";
import { pinv } from "../../../linalg/svd";
import { symmetricEigenvalues } from "../../../linalg/symmetric-eigen";
import { backtrack } from "../../../optim/smooth/line-search";
import { closeWithGain } from "../../systems/closed-loop";
import { isStable, spectralAbscissa } from "../../systems/stability";
import type { Plant } from "../../systems/types";

/** The solutions of the state equation (2.10) and of the forced adjoint equation, at one gain and one level γ. */
export interface GamePoint {
  readonly F: Matrix;
  readonly gamma: number;
  readonly Acl: Matrix;
  readonly Ccl: Matrix;
  readonly L: Matrix;
  readonly K: Matrix;
  /** trace(L V) */
  readonly cost: number;
}

/**
 * What FOM1 and FOM2 share. The paper's adjoint equation (2.8) is homogeneous and has only the solution K = 0, so it is
 * forced here by V ≈ B1 B1'. The paper's equations are then the optimality conditions of γ + m trace(L V) as m → 0.
 */
export class Game {
  /** B1 B1' */
  readonly G: Matrix;
  private readonly V: Matrix;
  private readonly inverseWeight: Matrix;
  private lastStep = 1;

  /** @param plant In continuous time, with D11 = 0 and D21 = 0. */
  constructor(readonly plant: Plant) {
    this.G = plant.B1.mult(plant.B1);
    this.V = this.G.shift((1e-6 * this.G.trace()) / plant.A.rows);
    const R = plant.D12.tmul(plant.D12);
    const values = symmetricEigenvalues(R);
    const largest = values[values.length - 1];
    this.inverseWeight = pinv(values[0] > 1e-12 * largest ? R : R.shift(largest || 1));
  }

  /** Undefined unless the loop is stable with a norm below γ. */
  at(F: Matrix, gamma: number): GamePoint | undefined {
    return attempt(() => {
      const { A: Acl, B, C: Ccl } = closeWithGain(this.plant, F);
      if (!isStable(Acl, 0)) return undefined;
      const L = care(Acl, B.scale(1 / gamma), Ccl.tmul(Ccl), Matrix.identity(B.cols).scale(-1));
      const worstCase = new LyapunovSolver(Acl.add(this.G.mul(L), 1 / gamma ** 2), false);
      if (spectralAbscissa(worstCase.values) >= 0) return undefined;
      return { F, gamma, Acl, Ccl, L, K: worstCase.solve(this.V), cost: L.dot(this.V) };
    });
  }

  /** ⟨K, L G L⟩, which is −γ³/2 times the derivative of the cost in γ. */
  sensitivity({ K, L }: GamePoint): number {
    return K.dot(L.mul(this.G).mul(L));
  }

  /** The gradient of the cost in F. */
  gradient({ L, K, Ccl }: GamePoint): Matrix {
    const { B, C, D12 } = this.plant;
    return B.tmul(L).add(D12.tmul(Ccl)).mul(K.mult(C)).scale(2);
  }

  /** An Armijo step towards the gain (3.1). It stays where it is if no step lowers the cost. */
  gainStep(point: GamePoint): GamePoint {
    const { C } = this.plant;
    const gradient = this.gradient(point);
    const direction = this.inverseWeight
      .mul(gradient)
      .mul(pinv(C.mul(point.K).mult(C)))
      .scale(-0.5);
    const slope = gradient.dot(direction);
    const found = backtrack(
      (t) => {
        const trial = this.at(point.F.add(direction, t), point.gamma);
        return trial && trial.cost <= point.cost + 0.1 * t * slope ? trial : undefined;
      },
      { initial: Math.min(1, 2 * this.lastStep), maxSteps: 40 },
    );
    this.lastStep = found?.step ?? 1;
    return found?.value ?? point;
  }
}
