import { LyapunovSolver, sylvester } from "../../linalg/lyapunov";
import { Matrix } from "../../linalg/matrix";
import { care, dare } from "../../linalg/riccati";
import { orderFrom, requireSize } from "../convert";
import { isScalar } from "../shapes";
import { matrixValue, type Shape } from "../values";
import type { Arguments, Builtin } from "./builtin";
import { cubicIn, isSymmetric, matrixShape, notSymmetric } from "./support";

const A = { name: "A", doc: "A square matrix." };

function lyapunovShape(args: Arguments): Shape {
  const n = orderFrom(args.value("A"), "A");
  if (!args.has("C")) {
    requireSize(args.value("Q"), "Q", { rows: n, cols: n }, "like A");
    return matrixShape({ rows: n, cols: n });
  }
  const size = { rows: n, cols: orderFrom(args.value("Q"), "Q") };
  requireSize(args.value("C"), "C", size, "with the rows of A and the columns of Q");
  return matrixShape(size);
}

function lyapunov(args: Arguments, discrete: boolean): Matrix {
  lyapunovShape(args);
  if (args.has("C")) return sylvester(args.square("A"), args.square("Q"), args.matrix("C"));
  const Q = args.square("Q");
  const solver = new LyapunovSolver(args.square("A"), discrete);
  if (isSymmetric(Q)) return solver.solve(Q.symmetric());
  if (!discrete) return sylvester(args.square("A"), args.square("A").T, Q);
  throw notSymmetric("Q");
}

function riccati(name: string, doc: string, solve: typeof care): Builtin {
  const shape = (args: Arguments): Shape => {
    const n = orderFrom(args.value("A"), "A");
    requireSize(args.value("B"), "B", { rows: n }, "with one row per state");
    const m = args.size("B").cols;
    for (const [weight, order, noun] of [
      ["Q", n, "state"],
      ["R", m, "input"],
    ] as const) {
      if (!args.has(weight) || isScalar(args.size(weight))) continue;
      requireSize(args.value(weight), weight, { rows: order, cols: order }, `with one row and column per ${noun}`);
    }
    if (args.has("S")) requireSize(args.value("S"), "S", { rows: n, cols: m }, "like B");
    return matrixShape({ rows: n, cols: n });
  };
  const weight = (args: Arguments, key: string, order: number): Matrix => {
    if (!args.has(key) || isScalar(args.size(key))) return Matrix.identity(order).scale(args.number(key, 1));
    const W = args.matrix(key);
    if (!isSymmetric(W)) throw notSymmetric(key);
    return W.symmetric();
  };
  return {
    name,
    doc,
    parameters: [
      A,
      { name: "B", doc: "The input matrix." },
      { name: "Q", doc: "The symmetric weight on the states. A number means that multiple of the identity." },
      { name: "R", doc: "The symmetric weight on the inputs. The default is the identity.", optional: true },
      { name: "S", doc: "The cross weight. The default is zero.", optional: true },
    ],
    costly: cubicIn("A", 300),
    shape,
    call(args) {
      shape(args);
      const B = args.matrix("B");
      const S = args.has("S") ? args.matrix("S") : undefined;
      return matrixValue(solve(args.square("A"), B, weight(args, "Q", B.rows), weight(args, "R", B.cols), S));
    },
  };
}

export const matrixEquationBuiltins: Builtin[] = [
  {
    name: "lyap",
    doc: "The solution X of A X + X A' + Q = 0. With three arguments, that of the Sylvester equation A X + X Q + C = 0.",
    parameters: [
      A,
      { name: "Q", doc: "A square matrix." },
      { name: "C", doc: "The constant term of the Sylvester equation.", optional: true },
    ],
    costly: (args) => cubicIn("A", 40)(args) || cubicIn("Q", 10)(args),
    shape: lyapunovShape,
    call: (args) => matrixValue(lyapunov(args, false)),
  },
  {
    name: "dlyap",
    doc: "The solution X of A X A' − X + Q = 0.",
    parameters: [A, { name: "Q", doc: "A symmetric matrix." }],
    costly: cubicIn("A", 40),
    shape: lyapunovShape,
    call: (args) => matrixValue(lyapunov(args, true)),
  },
  riccati("care", "The stabilising solution X of A'X + X A − (X B + S) R⁻¹ (B'X + S') + Q = 0.", care),
  riccati("dare", "The stabilising solution X of A'X A − X − (A'X B + S) (B'X B + R)⁻¹ (B'X A + S') + Q = 0.", dare),
];
