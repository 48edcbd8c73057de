import { Mat } from "./memory";
import { Form, multiply, product } from "./multiply";

const PANEL = 24;

/** C = A' B or A B', known to be symmetric: the upper triangle is computed and mirrored. */
export function multiplySymmetric(C: Mat, A: Mat, B: Mat, form: Form): void {
  const n = C.rows;
  for (let j = 0; j < n; j += PANEL) {
    const width = min(PANEL, n - j);
    const target = C.block(0, j, j + width, width);
    if (form === Form.AtB) multiply(target, A.columns(0, j + width), B.columns(j, width), form);
    else multiply(target, A.block(0, 0, j + width, A.cols), B.block(j, 0, width, B.cols), form);
  }
  for (let j = 0; j < n; j++) for (let i = 0; i < j; i++) C.set(j, i, C.get(i, j));
}

/** G X G', or G' X G if `transposed`, for a symmetric X. */
export function congruence(G: Mat, X: Mat, transposed: bool): Mat {
  const n = transposed ? G.cols : G.rows;
  const C = Mat.allocate(n, n);
  if (transposed) multiplySymmetric(C, G, product(X, G, Form.AB), Form.AtB);
  else multiplySymmetric(C, product(G, X, Form.AB), G, Form.ABt);
  return C;
}
