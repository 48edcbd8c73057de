import type { DescriptorPlant } from "../control/systems/types";
import type { Json } from "./result";
import type { LanguageObject, Value } from "./values";

/** `models(…)` with a large plant among them. All are kept sparse. */
export class LargeModels implements LanguageObject {
  readonly description = "a list of large models";

  constructor(readonly plants: readonly DescriptorPlant[]) {}

  static of(value: Value): LargeModels | undefined {
    return value.kind === "object" && value.object instanceof LargeModels ? value.object : undefined;
  }

  toJson(): Json {
    return this.plants.map(({ A, B, C, Ts }) => ({ states: A.rows, inputs: B.cols, outputs: C.rows, Ts }));
  }
}
