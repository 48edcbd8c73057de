import { Matrix } from "../../linalg/matrix";
import { Expansion } from "../graph/expansion";
import { type Node, unknownsIn, type VariableForm, variableNode, writeVariable } from "../graph/graph";
import type { NsdpProblem } from "./problem";

/** Minimise the objective, subject to the listed entries of each equation being zero and each block ⪰ 0. */
export interface GraphProblem {
  readonly objective: Node;
  readonly equations: readonly { readonly node: Node; readonly entries: readonly number[] }[];
  readonly blocks: readonly Node[];
}

/** The problem with the exact derivatives of its expressions. */
export function problemOfGraph({ objective, equations, blocks }: GraphProblem): NsdpProblem {
  return {
    affine: blocks.map(({ degree }) => degree <= 1),
    evaluate(x) {
      const here = new Expansion(x);
      return {
        f: here.value(objective).data[0],
        g: Matrix.column(
          equations.flatMap(({ node, entries }) => entries.map((entry) => here.value(node).data[entry])),
        ),
        X: blocks.map((node) => here.value(node).symmetric()),
        derivatives: () => ({
          gradient: here.gradient(objective),
          jacobian: Matrix.vcat(
            new Matrix(0, x.rows),
            ...equations.map(({ node, entries }) => here.rows(node, entries)),
          ),
          blocks: blocks.map((node) => here.linearization(node)),
        }),
        hessian({ y, Z }, weight) {
          let next = 0;
          const ofEquations = equations.map(({ node, entries }) => {
            const weights = new Matrix(node.rows, node.cols);
            for (const entry of entries) weights.data[entry] = -y.data[next++];
            return { node, weights };
          });
          const ofBlocks = blocks.map((node, b) => ({ node, weights: Z[b].scale(-1) }));
          return here.hessian([{ node: objective, weights: Matrix.column([weight]) }, ...ofEquations, ...ofBlocks]);
        },
      };
    },
  };
}

/** The entries of an n × n matrix on and above the diagonal, or with `offset` 1 above it only. */
export function upperTriangle(n: number, offset: number = 0): number[] {
  return Array.from({ length: n * n }, (_, entry) => entry).filter(
    (entry) => (entry % n) + offset <= Math.floor(entry / n),
  );
}

/** Hands out the places in x to the matrix variables of a problem that is built in code. */
export class Unknowns {
  count = 0;

  add(form: VariableForm, rows: number, cols: number): Node {
    const variable = { name: "", form, rows, cols, offset: this.count };
    this.count += unknownsIn(variable);
    return variableNode(variable);
  }

  /** The x at which these variables have these values, and the others are zero. */
  pointOf(values: ReadonlyMap<Node, Matrix>): Matrix {
    const x = new Matrix(this.count, 1);
    for (const [node, value] of values) if (node.kind === "variable") writeVariable(x, node.variable, value);
    return x;
  }
}
