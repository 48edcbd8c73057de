import { type Complex, ComplexMatrix } from "../../../linalg/complex";
import { largestSingular } from "../../../linalg/complex-svd";
import { Matrix } from "../../../linalg/matrix";
import { ShiftedSolver } from "../../../linalg/shifted-solver";
import { boundaryPoint } from "../../systems/frequency-response";
import type { StateSpace } from "../../systems/types";
import { eigenvalueWork, type Request } from "./goal";

/** The largest singular value of G at one frequency. */
export interface Probe {
  readonly frequency: number;
  readonly value: number;
  /** d log(value) / d log(frequency) */
  readonly slope: number;
  /** G v = value · u, right = (z I − A)⁻¹ B v and left = (z I − A)⁻* C' u. */
  vectors(): Record<"u" | "v" | "left" | "right", ComplexMatrix>;
}

/** The gain of one closed loop as a function of frequency. */
export class GainCurve {
  private readonly solver: ShiftedSolver;
  private readonly probeWork: number;

  constructor(
    readonly system: StateSpace,
    private readonly meter: Request["meter"],
  ) {
    const { A, B, C } = system;
    const [n, few, many] = [A.rows, Math.min(B.cols, C.rows), Math.max(B.cols, C.rows)];
    this.solver = new ShiftedSolver(A, B, C);
    this.probeWork = 1 + 0.001 * (n * n * (few + 3) + n * few * many + 2 * few * few * (many + few)) + 0.3 * few;
    meter.work += 5 + 0.3 * eigenvalueWork(n);
  }

  poles(): Complex[] {
    this.meter.work += 0.8 * eigenvalueWork(this.system.A.rows);
    return this.solver.eigenvalues();
  }

  at(frequency: number): Probe {
    const { A, D, Ts } = this.system;
    this.meter.work += this.probeWork;
    if (frequency === Infinity) {
      const { value, u, v } = largestSingular(new ComplexMatrix(D));
      const none = new ComplexMatrix(Matrix.zeros(A.rows, 1));
      return { frequency, value, slope: 0, vectors: () => ({ u, v, left: none, right: none }) };
    }
    const z = boundaryPoint(frequency, Ts);
    const gain = this.solver.gain(z, D);
    const { value, derivative } = gain;
    // dz/dω is i, or i Ts z on the circle.
    const rate = Ts > 0 ? -Ts * (derivative.re * z.im + derivative.im * z.re) : -derivative.im;
    return { frequency, value, slope: value > 0 ? (rate * frequency) / value : 0, vectors: () => gain.vectors() };
  }
}
