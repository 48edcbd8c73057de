import { Matrix } from "./matrix";

/** The project's one source of randomness: a counter passed through a 32-bit mixing function. */
export class Random {
  private state: number;

  /** Different streams of one seed are unrelated, so each start of a search can have its own. */
  constructor(seed: number, stream: number = 0) {
    this.state = mix(mix(seed | 0) + stream);
  }

  /** Uniform on (0, 1). */
  uniform(): number {
    this.state = (this.state + 0x9e3779b9) | 0;
    return ((mix(this.state) >>> 0) + 0.5) / 2 ** 32;
  }

  normal(): number {
    return Math.sqrt(-2 * Math.log(this.uniform())) * Math.cos(2 * Math.PI * this.uniform());
  }

  normalMatrix(rows: number, cols: number): Matrix {
    return Matrix.build(rows, cols, () => this.normal());
  }
}

function mix(x: number): number {
  x = Math.imul(x ^ (x >>> 16), 0x85ebca6b);
  x = Math.imul(x ^ (x >>> 13), 0xc2b2ae35);
  return x ^ (x >>> 16);
}
