import type { PolynomialModel } from "../../../control/identification/models";
import type { SignalNames } from "../../../control/systems/types";
import { matrixJson } from "../../json";
import type { Json } from "../../result";
import { type LanguageObject, numberValue, type Value } from "../../values";

/** What `identify` gives for a degree above 1. */
export class PolynomialModelObject implements LanguageObject {
  readonly description: string = "a polynomial model (linearize makes a system of it)";

  constructor(
    readonly model: PolynomialModel,
    readonly names?: SignalNames,
  ) {}

  static of(value: Value): PolynomialModelObject | undefined {
    return value.kind === "object" && value.object instanceof PolynomialModelObject ? value.object : undefined;
  }

  fields(): ReadonlyMap<string, Value> {
    return new Map([["Ts", numberValue(this.model.Ts)]]);
  }

  /** Enough to evaluate the model elsewhere: e, f and g have a column for each monomial, and then for each input. */
  toJson(): Json {
    const { implicit, degrees, input, output, Ts } = this.model;
    const { monomials, coefficients } = implicit;
    const rows = (from: number, count: number): Json =>
      matrixJson(coefficients.block(from, 0, count, coefficients.cols));
    return {
      degree: [...degrees],
      exponents: monomials.exponents,
      e: rows(0, monomials.n),
      f: rows(monomials.n, monomials.n),
      g: rows(2 * monomials.n, output.unit.length),
      input: { offset: [...input.offset], unit: [...input.unit] },
      output: { offset: [...output.offset], unit: [...output.unit] },
      Ts,
    };
  }
}
