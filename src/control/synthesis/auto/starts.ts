import type { Matrix } from "../../../linalg/matrix";
import { Random } from "../../../linalg/random";
import type { Parameterisation } from "../parameterisation/parameterisation";
import type { Controller } from "../problem";
import { startingAt } from "./descent";
import type { Lane } from "./lane";

/** Sizes of random starts, in multiples of a gain's natural size. */
const SPREADS = [0.01, 1, 0.1, 3, 0.3, 10, 0.03, 1, 30];
/** Sizes of the disturbances of a good point, relative to its entries. */
const KICKS = [0.1, 0.5, 0.02, 1];

/** Makes the lanes of a search. Each has a random stream of its own, so that none depends on how many there are. */
export class Starts {
  independent = 0;
  private count = 0;

  /** @param given These are tried first, as they are. */
  constructor(
    private readonly parameters: Parameterisation,
    private readonly seed: number,
    private readonly given: readonly Controller[],
  ) {}

  /** Starts differ in size, in their stabiliser, and in whether and how hard an LQ design shapes them first. */
  fresh(): Lane {
    const index = this.independent++;
    const random = new Random(this.seed, this.count);
    if (index < this.given.length) return this.lane(this.parameters.pointOf(this.given[index], random), true, 1, 0);
    const k = index - this.given.length;
    const x = this.parameters.randomPoint(random, SPREADS[k % SPREADS.length]);
    const settlingSteps = k % 2 === 0 ? 10 + x.rows : 0;
    return this.lane(x, true, k === 0 ? 1 : 10 ** (1 - 5 * random.uniform()), settlingSteps);
  }

  /** A start near a good point, from which the descent may find a neighbouring valley. */
  near(x: Matrix): Lane {
    const random = new Random(this.seed, this.count);
    const kick = KICKS[(this.count - this.independent) % KICKS.length];
    const typical = x.norm() / Math.sqrt(x.rows);
    const moved = x.map((entry) => entry + kick * random.normal() * (Math.abs(entry) + 0.1 * Math.min(typical, 1)));
    return this.lane(moved, false, 1e-4, 0);
  }

  private lane(x: Matrix, independent: boolean, controlCost: number, settlingSteps: number): Lane {
    const id = this.count++;
    const route = { first: id % 4 < 2 ? "shift" : "poles", controlCost, settlingSteps } as const;
    return { id, independent, route, progress: startingAt(x), steps: 0 };
  }
}
