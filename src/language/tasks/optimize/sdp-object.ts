import type { SdpProblem } from "../../../optim/sdp/problem";
import type { Json } from "../../result";
import type { LanguageObject } from "../../values";

/** What `load` gives for an SDPA file. */
export class SdpObject implements LanguageObject {
  readonly description = "a semidefinite program";

  constructor(readonly problem: SdpProblem) {}

  toJson(): Json {
    return { variables: this.problem.c.rows, block_sizes: this.problem.blocks.map((block) => block.size) };
  }
}
