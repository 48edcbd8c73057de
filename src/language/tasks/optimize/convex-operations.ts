/** Convex functions with kinks. The solvers never see them: each is replaced by the inequalities of its epigraph. */
import { InputError } from "../../../linalg/errors";
import { Matrix } from "../../../linalg/matrix";
import { norm2 } from "../../../linalg/svd";
import { symmetricEigenvalues } from "../../../linalg/symmetric-eigen";
import { apply, type Node, type Operation } from "../../../optim/graph/graph";
import { add, assemble, broadcast, gather, timesIdentity, transpose } from "../../../optim/graph/linear-operations";

function scalarValued(f: (X: Matrix) => number): Pick<Operation, "degree" | "value"> {
  return { degree: () => Infinity, value: ([X]) => Matrix.column([X.isFinite() ? f(X) : NaN]) };
}

/** Each entry as a 1 × 1 matrix. */
export function entriesOf(node: Node): Node[] {
  if (node.rows * node.cols === 1) return [node];
  return Array.from({ length: node.rows * node.cols }, (_, entry) => gather(node, 1, 1, () => entry));
}

const largestEigenvalue: Operation = {
  ...scalarValued((X) => symmetricEigenvalues(X.symmetric())[X.rows - 1]),
  epigraph: ([X], bound) => [add(timesIdentity(bound, X.rows), X, -1)],
};

const spectralNorm: Operation = {
  ...scalarValued(norm2),
  nonnegative: true,
  epigraph([X], bound) {
    const n = X.rows + X.cols;
    const dilation = assemble(n, n, [
      { node: X, top: 0, left: X.rows },
      { node: transpose(X), top: X.rows, left: 0 },
    ]);
    return [add(timesIdentity(bound, n), dilation)];
  },
};

const largestEntry: Operation = {
  ...scalarValued((X) => X.data.reduce((a, b) => Math.max(a, b))),
  monotony: () => 1,
  epigraph: ([X], bound) => entriesOf(add(broadcast(bound, X.rows, X.cols), X, -1)),
};

const magnitude: Operation = {
  degree: () => Infinity,
  value: ([X]) => X.map(Math.abs),
  nonnegative: true,
  epigraph: ([X], bound) => [...entriesOf(add(bound, X, -1)), ...entriesOf(add(bound, X))],
};

/** Of a symmetric matrix. */
export function lambdaMax(node: Node): Node {
  return apply(largestEigenvalue, 1, 1, [node]);
}

export function norm(node: Node): Node {
  return apply(spectralNorm, 1, 1, [node]);
}

/** The vector of which the node is the Euclidean norm, if it is one. */
export function vectorUnderNorm(node: Node): Node | undefined {
  const [X] = node.inputs;
  return node.kind === "operation" && node.operation === spectralNorm && (X.rows === 1 || X.cols === 1) ? X : undefined;
}

export function maximum(node: Node): Node {
  if (node.rows * node.cols === 0)
    throw new InputError("invalid-value", "An empty matrix has no largest or smallest entry.");
  return apply(largestEntry, 1, 1, [node]);
}

export function absolute(node: Node): Node {
  return apply(magnitude, node.rows, node.cols, [node]);
}
