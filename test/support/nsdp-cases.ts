/** Small nonlinear semidefinite programs with known answers, as the bodies of optimize blocks. */
import assert from "node:assert/strict";
import type { OptimizeResult } from "../../src/language/result";
import { runSof } from "./sof";

export function solveFile(source: string): OptimizeResult & { variables: any } {
  const { diagnostics, results } = runSof(source);
  assert.deepEqual(
    diagnostics.filter(({ severity }) => severity === "error").map(({ message }) => message),
    [],
  );
  return Object.values(results).at(-1) as any;
}

export function solveBlock(body: string, method = "auto", settings = ""): ReturnType<typeof solveFile> {
  return solveFile(`optimize p {\n${body}\nmethod = "${method}"\n${settings}\n}`);
}

export function assertSolved(result: OptimizeResult, optimum: number, tolerance = 1e-6): void {
  assert.equal(result.status, "converged", result.message);
  assert.ok(Math.abs(Number(result.objective) - optimum) <= tolerance, `${result.objective} is not ${optimum}`);
}

export const hyperbola = (start = "[3; 2]"): string => `
  variable x = matrix(2, 1); initial x = ${start}
  minimize x(1) + x(2)
  require [x(1) 1; 1 x(2)] >= 0`;

export const bilinearEquality = (start = "[3; 3; 2]"): string => `
  variable x = matrix(3, 1); initial x = ${start}
  minimize x(1) + 4*x(2)
  require x(1)*x(2) - x(3)^2 == 3
  require [x(1) 1; 1 x(2)] >= 0
  require [x(3) 1; 1 1] >= 0`;

/** Its local minima are −0.9565321, −0.4434153 and 3.3886045. */
export const threeMinima = (x = 1, y = 1): string => `
  variable x = scalar; variable y = scalar; variable t = scalar
  initial x = ${x}; initial y = ${y}; initial t = 10
  minimize t
  require [-10 -0.5 -2; -0.5 4.5 0; -2 0 0] + x*[9 0.5 0; 0.5 0 -3; 0 -3 -1] ...
    + y*[-1.8 -0.1 -0.4; -0.1 1.2 -1; -0.4 -1 0] + x*y*[0 0 2; 0 -5.5 3; 2 3 0] <= t*I
  require -0.5 <= x <= 2
  require -3 <= y <= 7`;

export const nearestCorrelation = (start = "eye(4)"): string => `
  variable X = symmetric(4); initial X = ${start}
  minimize 0.5 * norm(X - [1 0.9 0.7 -0.6; 0.9 1 -0.4 0.5; 0.7 -0.4 1 0.8; -0.6 0.5 0.8 1], "fro")^2
  require diag(X) == 1
  require X >= 0.001*I`;

export const disc = (radius: number): string => `
  variable x = matrix(2, 1); initial x = ${radius} * [sin(0.4); -cos(0.4)]
  minimize -x(1)^2 - (x(2) - 1)^2
  require [1 x'; x eye(2)] >= 0`;

export const contradictory = `
  variable x = scalar; initial x = 3
  minimize x
  require [x - 1, 0; 0, -x - 1] >= 0`;

/** The oscillator NN2, with its H2 channel. */
export const oscillator = {
  A: [
    [0, 1],
    [-1, 0],
  ],
  B: [[0], [1]],
  C: [[0, 1]],
  B1: [
    [1, 0],
    [0, 1],
  ],
  C1: [
    [1, 0],
    [0, 0],
  ],
  D12: [[0], [1]],
  F0: [[-0.67]],
};
