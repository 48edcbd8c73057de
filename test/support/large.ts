import { SparseMatrix } from "../../src/linalg/sparse/matrix";

/** Second differences on N points without the factor 1/h², with central differences for a flow of speed c(x). */
export function stencil(N: number, c: (x: number) => number = () => 0): SparseMatrix {
  const h = 1 / (N + 1);
  const entries = Array.from({ length: N }, (_, i) => [
    [i, i - 1, 1 + (c((i + 1) * h) * h) / 2],
    [i, i, -2],
    [i, i + 1, 1 - (c((i + 1) * h) * h) / 2],
  ])
    .flat()
    .filter(([, j]) => j >= 0 && j < N);
  const [is, js, values] = [0, 1, 2].map((k) => entries.map((entry) => entry[k]));
  return SparseMatrix.fromTriplets(N, N, is, js, values);
}

/** One operator along each direction of a grid. The first direction runs fastest. */
export function kroneckerSum(...operators: SparseMatrix[]): SparseMatrix {
  return operators.reduce((sum, T) =>
    SparseMatrix.identity(T.rows)
      .kron(sum)
      .add(T.kron(SparseMatrix.identity(sum.rows))),
  );
}
