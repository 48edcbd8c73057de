import { cabs, cdiv, type Complex, complex, ComplexMatrix } from "../../linalg/complex";
import { eigen } from "../../linalg/eigen";
import { attempt } from "../../linalg/errors";
import { FrequencyResponse } from "../systems/frequency-response";
import type { StateSpace } from "../systems/types";

/** The term c b / (s − pole) of a transfer function, together with its conjugate if the pole is complex. */
export interface Mode {
  readonly pole: Complex;
  readonly c: ComplexMatrix;
  readonly b: ComplexMatrix;
  /** |c| |b| / |Re pole|: the height of the term's peak. */
  readonly dominance: number;
}

/** Writes G(iω), in column-major order, into two arrays. */
export type Response = (frequency: number, re: Float64Array, im: Float64Array) => void;

/** The modes of a continuous-time system, the most dominant first. */
export function modesOf({ A, B, C }: StateSpace): Mode[] {
  const { values, right, left } = eigen(A, { left: true });
  const [seen, reached] = [new ComplexMatrix(C).mul(right), left.H.mul(B)];
  return values
    .flatMap((pole, k) => {
      if (pole.im < 0) return [];
      const c = seen.column(k);
      const b = reached.block(k, 0, 1, B.cols).scale(cdiv(complex(1), left.column(k).dot(right.column(k))));
      return [{ pole, c, b, dominance: (c.norm() * b.norm()) / Math.abs(pole.re) || 0 }];
    })
    .sort((a, b) => b.dominance - a.dominance);
}

/**
 * The response as a sum over the modes, which costs O(n) a point. Where that is less accurate than `tolerance`, as
 * at a multiple pole, it is the ordinary one at O(n²).
 */
export function fastResponse(system: StateSpace, modes: readonly Mode[], tolerance: number): Response {
  const exact = new FrequencyResponse(system);
  const ordinary: Response = (frequency, re, im) => {
    const G = exact.at(frequency);
    re.set(G.re.data);
    im.set(G.im.data);
  };
  const modal = modalResponse(system, modes);
  const trial = new ComplexMatrix(system.D.clone());
  const agrees = (frequency: number): boolean => {
    modal(frequency, trial.re.data, trial.im.data);
    return (attempt(() => exact.at(frequency).sub(trial).norm()) ?? 0) <= tolerance;
  };
  return [0, ...modes.slice(0, 8).map(({ pole }) => cabs(pole))].every(agrees) ? modal : ordinary;
}

/** A pair of poles p gives the real term (α s + β) / ((s − p)(s − p̄)). A real pole counts as half of such a pair. */
function modalResponse({ D }: StateSpace, modes: readonly Mode[]): Response {
  const size = D.data.length;
  const [alpha, beta] = [new Float64Array(size * modes.length), new Float64Array(size * modes.length)];
  const [decay, ringing] = [
    Float64Array.from(modes, ({ pole }) => -pole.re),
    Float64Array.from(modes, ({ pole }) => pole.im),
  ];
  modes.forEach(({ pole, c, b }, k) => {
    const residue = c.mul(b).scale(pole.im > 0 ? 2 : 1);
    alpha.set(residue.re.data, k * size);
    beta.set(residue.re.scale(-pole.re).add(residue.im, -pole.im).data, k * size);
  });
  return (w, re, im) => {
    re.set(D.data);
    im.fill(0);
    for (let k = 0, p = 0; k < decay.length && w < Infinity; k++) {
      const real = decay[k] * decay[k] + (ringing[k] - w) * (ringing[k] + w);
      const imaginary = 2 * decay[k] * w;
      const inverse = 1 / (real * real + imaginary * imaginary);
      const x = real * inverse;
      const y = imaginary * inverse;
      for (let q = 0; q < size; q++, p++) {
        const slope = alpha[p] * w;
        re[q] += beta[p] * x + slope * y;
        im[q] += slope * x - beta[p] * y;
      }
    }
  };
}
