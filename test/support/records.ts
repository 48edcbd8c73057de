import type { DataRecord } from "../../src/control/identification/record";
import type { StateRecord } from "../../src/control/identification/relaxation";
import { simulate } from "../../src/control/systems/simulation";
import type { StateSpace } from "../../src/control/systems/types";
import { Matrix } from "../../src/linalg/matrix";
import { Random } from "../../src/linalg/random";
import { sharedPath } from "./shared";

export const OSCILLATOR: StateSpace = {
  A: Matrix.fromRows([
    [0.9, 0.3],
    [-0.3, 0.9],
  ]),
  B: Matrix.column([0, 0.5]),
  C: Matrix.fromRows([[1, 0]]),
  D: Matrix.zeros(1),
  Ts: 1,
};

/** The oscillator under two tones and a sweep, with errors of this size in the output and the states. */
export function oscillatorRecord(samples: number, noise: number): StateRecord {
  const signal = (cols: number, f: (t: number, j: number) => number): Matrix =>
    Matrix.build(samples, cols, (i, j) => f(i + 1, j));
  const u = signal(1, (t) => Math.sin(0.3 * t) + Math.sin(1.1 * t) + Math.cos(0.05 * t * t));
  const x = simulate({ ...OSCILLATOR, C: Matrix.identity(2), D: Matrix.zeros(2, 1) }, u);
  return {
    u,
    y: signal(1, (t) => x.get(t - 1, 0) + noise * Math.sin(0.7 * t * t)),
    states: x.add(
      signal(2, (t, j) => (j === 0 ? Math.cos(1.3 * t * t) : Math.sin(1.9 * t * t))),
      noise,
    ),
  };
}

/** Damped oscillations (and a lag, if the order is odd) with moduli from 0.8 to 0.97. */
export function randomSystem(random: Random, order: number, inputs: number, outputs: number): StateSpace {
  const modes = Array.from({ length: Math.ceil(order / 2) }, (_, k) => {
    const [radius, angle] = [0.8 + 0.17 * random.uniform(), 0.1 + 0.5 * (k + random.uniform())];
    const size = Math.min(2, order - 2 * k);
    return Matrix.build(
      size,
      size,
      (i, j) => radius * (size === 1 ? 1 : i === j ? Math.cos(angle) : (j - i) * Math.sin(angle)),
    );
  });
  const [B, C] = [random.normalMatrix(order, inputs), random.normalMatrix(outputs, order)];
  return { A: Matrix.blockDiagonal(...modes), B, C, D: Matrix.zeros(outputs, inputs), Ts: 1 };
}

/** The response to white noise, with sensor noise of this share of its size. */
export function noisyRecord(system: StateSpace, samples: number, noise: number, random: Random): DataRecord {
  const u = random.normalMatrix(samples, system.B.cols);
  const y = simulate(system, u);
  return { u, y: y.add(random.normalMatrix(samples, y.cols), (noise * y.norm()) / Math.sqrt(y.data.length)) };
}

/** The arguments of `identify` for each measured record, with the file loaded as `data`. */
export const MEASURED = {
  "cascaded-tanks": "data.uEst, data.yEst, validate = [data.uVal data.yVal]",
  "robot-arm": "data.u(1:512), data.y(1:512), validate = [data.u(513:end) data.y(513:end)]",
};

export function measuredSource(name: keyof typeof MEASURED, options: string): string {
  const path = JSON.stringify(sharedPath(`data/identification/${name}.csv`));
  return `data = load(${path})\nanalyze fit {\nmodel = identify(${MEASURED[name]}, ${options})\n}`;
}
