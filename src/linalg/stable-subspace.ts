import { attempt } from "./errors";
import { EPSILON, Matrix } from "./matrix";
import { Random } from "./random";
import { type SchurForm, balancedSchur, orderSchur } from "./schur";
import { ShiftedSolver } from "./shifted-solver";

/** Eigenvalues farther from the axis than this share of the norm cannot have been moved off it by rounding. */
const SUSPECT_DISTANCE = 1e-2;
const MAX_SUSPECTS = 8;

/**
 * A basis of the invariant subspace of the n stable eigenvalues of a 2n × 2n Hamiltonian matrix, or undefined if it
 * has eigenvalues on the imaginary axis to within rounding.
 *
 * @param dataSize The norm of the data from which H was computed, if their rounding errors exceed those of H.
 */
export function stableSubspace(H: Matrix, dataSize: number = 0): Matrix | undefined {
  const n = H.rows / 2;
  const form = balancedSchur(H);
  if (touchesAxis(form, form.T.norm1() + dataSize)) return undefined;
  const ordered = attempt(() => orderSchur(form, (z) => z.re < 0));
  return ordered?.selected === n ? ordered.U.block(0, 0, 2 * n, n).scaleRows(form.scale.data) : undefined;
}

/**
 * Rounding moves a multiple eigenvalue off the axis by a root of EPSILON, so real parts alone cannot tell. The test is
 * whether iω I − T is singular to working precision, at the frequencies of the nearest eigenvalues.
 */
function touchesAxis({ T, values }: SchurForm, size: number): boolean {
  const suspects = values
    .filter((z) => z.im >= 0 && Math.abs(z.re) <= SUSPECT_DISTANCE * size)
    .sort((a, b) => Math.abs(a.re) - Math.abs(b.re))
    .slice(0, MAX_SUSPECTS);
  if (suspects.length === 0) return false;
  if (Math.abs(suspects[0].re) <= EPSILON * size) return true;

  const solver = new ShiftedSolver(T.scale(1 / size), Matrix.zeros(T.rows, 0), Matrix.zeros(0, T.rows));
  const start = new Random(1).normalMatrix(T.rows, 1);
  return suspects.some(({ im }) => {
    const z = { re: 0, im: im / size };
    const resolventNorm = attempt(() => {
      const x = solver.solve(z, start);
      return solver.solveAdjoint(z, x).norm() / x.norm();
    });
    return resolventNorm === undefined || resolventNorm * 4 * EPSILON >= 1;
  });
}
