/** The frequency response of a large system, at one sparse factorization a frequency. */
import { type Complex, ComplexMatrix } from "../../linalg/complex";
import { largestSingular } from "../../linalg/complex-svd";
import { Matrix } from "../../linalg/matrix";
import { arnoldi, complexified, type Operator } from "../../linalg/sparse/arnoldi";
import { boundaryPoint } from "../systems/frequency-response";
import type { ImplicitSystem } from "./implicit-system";

/** With more inputs and more outputs than this, G is applied to vectors and never formed. */
export const FEW_SIGNALS = 24;

/** G v = value · u for the largest singular value of G. */
export interface LeadingGain {
  readonly value: number;
  readonly u: ComplexMatrix;
  readonly v: ComplexMatrix;
}

export function isWide({ inputs, outputs }: ImplicitSystem): boolean {
  return Math.min(inputs, outputs) > FEW_SIGNALS;
}

/** (s E − A)⁻¹ B U. */
export function stateResponse(system: ImplicitSystem, s: Complex, U: ComplexMatrix): ComplexMatrix {
  return system.solve(s, complexified(system.B)(U));
}

/** G at ω rad/s, which may be Infinity. It throws a `NumericalError` at a pole. */
export function transferAt(system: ImplicitSystem, frequency: number): ComplexMatrix {
  if (system.inputs <= system.outputs)
    return responseAt(system, frequency)(new ComplexMatrix(Matrix.identity(system.inputs)));
  return transferAt(system.dual, frequency).conj().H;
}

export function leadingGain(system: ImplicitSystem, frequency: number): LeadingGain {
  if (!isWide(system)) return largestSingular(transferAt(system, frequency));
  const [forward, backward] = [responseAt(system, frequency), responseAt(system.dual, frequency)];
  const squared: Operator = (v) => backward(forward(v).conj()).conj();
  const v = arnoldi(squared, system.inputs, { tolerance: 1e-6, basisSize: 15, maxRestarts: 1 })[0].vector();
  const image = forward(v);
  const value = image.norm();
  return { value, u: image.scale(1 / (value || 1)), v };
}

/** The map U → G U. */
export function responseAt(system: ImplicitSystem, frequency: number): Operator {
  const feedthrough = complexified(system.D);
  if (frequency === Infinity) return feedthrough;
  const s = boundaryPoint(frequency, system.Ts);
  return (U) => complexified(system.C)(stateResponse(system, s, U)).add(feedthrough(U));
}
