import type { Matrix } from "../../../linalg/matrix";
import type { Monitor } from "../../../optim/monitor";
import { hinfNorm } from "../../norms/hinf";
import { closeWithGain } from "../../systems/closed-loop";
import type { Plant } from "../../systems/types";
import type { GamePoint } from "./game";

/** The gains that a first-order method has visited, each with its true norm. γ is only a level above that norm. */
export class Iterates {
  steps = 0;
  /** The norm at the latest gain. */
  norm: number;
  best: { F: Matrix; norm: number };

  /** @param tolerance On γ − norm, relatively. */
  constructor(
    private readonly plant: Plant,
    F: Matrix,
    private readonly tolerance: number,
    private readonly maxSteps: number,
    private readonly monitor: Monitor,
  ) {
    this.norm = hinfNorm(closeWithGain(plant, F)).gain;
    this.best = { F, norm: this.norm };
    monitor.report({ iteration: 0, objective: this.norm, point: F.data });
  }

  add({ F, gamma }: GamePoint): void {
    this.norm = hinfNorm(closeWithGain(this.plant, F)).gain;
    if (this.norm < this.best.norm) this.best = { F, norm: this.norm };
    this.monitor.report({ iteration: ++this.steps, objective: this.norm, columns: { gamma }, point: F.data });
  }

  get cutShort(): boolean {
    return this.steps >= this.maxSteps || this.monitor.stopped();
  }

  hasMet(gamma: number): boolean {
    return gamma - this.norm < this.tolerance * this.norm;
  }
}
