import { balance } from "../../../linalg/balance";
import { ComplexMatrix } from "../../../linalg/complex";
import { attempt } from "../../../linalg/errors";
import { Matrix } from "../../../linalg/matrix";
import { type Monitor, muted } from "../../../optim/monitor";
import { solveSdp } from "../../../optim/sdp/interior-point";
import { Lmi } from "../../../optim/sdp/lmi";
import type { BlockStructure } from "./blocks";
import { type BlockScaling, expand, Scalings, skewTerm } from "./scalings";

export interface UpperBound {
  readonly value: number;
  readonly scalings: Scalings;
}

export interface UpperBoundOptions {
  /** On the relative width of the bracket. */
  readonly tolerance: number;
  /** A bound that is low enough to stop at. */
  readonly enough?: number;
  readonly previous?: Scalings;
  readonly monitor: Monitor;
}

const MAX_STEPS = 60;
/** In balanced coordinates, where ‖M‖ ≈ 1 and the trace of D is its order. */
const SMALLEST_D = 1e-7;
const LARGEST_G = 1e3;

/**
 * The D-G upper bound on μ (Fan, Tits and Doyle, IEEE Trans. Automat. Control 36, 1991).
 *
 * At a trial β, a semidefinite program maximises the margin s in β² D − M* D M − i(G M − M* G) ≽ s I. The root of s(β)
 * is bracketed; Newton's method, with the slope from the dual solution, proposes the trials, and bisection guards it.
 * The bound is always recomputed from D and G, so it holds whatever the solver did.
 */
export function muUpperBound(
  M: ComplexMatrix,
  structure: BlockStructure,
  { tolerance, enough = 0, previous, monitor }: UpperBoundOptions,
): UpperBound {
  const rate = (scalings: Scalings): UpperBound => ({
    value: scalings.usable ? scalings.bound(M) : Infinity,
    scalings,
  });
  const base = rate(balancing(M, structure));
  let best = [base, ...(previous ? [rate(previous)] : [])].reduce((a, b) => (b.value < a.value ? b : a));
  let [lower, trial, lastMove] = [0, best.value, Infinity];
  const floor = Math.max(enough, 1e-9 * base.value);
  for (
    let step = 1;
    step <= MAX_STEPS && best.value > floor && best.value - lower > tolerance * best.value && !monitor.stopped();
    step++
  ) {
    const found = attempt(() => widestMargin(M, base, trial, tolerance, monitor));
    const next = found && attempt(() => rate(found.scalings));
    if (next && next.value < best.value) best = next;
    if (step > 1 && best.value > trial) lower = trial;
    monitor.report({ iteration: step, phase: "upper bound", objective: best.value });

    const newton = Math.min(found?.root ?? 0, best.value * (1 - 0.9 * tolerance));
    const move = Math.abs(newton - trial);
    [trial, lastMove] = newton > lower && move < 0.5 * lastMove ? [newton, move] : [(lower + best.value) / 2, Infinity];
  }
  return best;
}

/** A diagonal D that evens out the norms of M's rows and columns. */
function balancing(M: ComplexMatrix, structure: BlockStructure): Scalings {
  const nodes = structure.blocks.flatMap((block) =>
    block.kind === "full"
      ? [block]
      : Array.from({ length: block.rows }, (_, k) => ({ top: block.top + k, left: block.left + k, rows: 1, cols: 1 })),
  );
  const norms = Matrix.build(nodes.length, nodes.length, (i, j) =>
    M.block(nodes[i].left, nodes[j].top, nodes[i].cols, nodes[j].rows).norm(),
  );
  const weights = Array.from(balance(norms).scale, (scale) => scale ** -2);
  const diagonals = structure.blocks.map(
    ({ kind, rows }) => new ComplexMatrix(Matrix.diagonal(weights.splice(0, kind === "full" ? 1 : rows))),
  );
  return new Scalings(
    structure,
    diagonals.map((D) => ({ D, G: D.scale(0) })),
  );
}

/** One unknown of the program: a Hermitian basis matrix in D or in G of one block. */
interface Unknown {
  readonly block: number;
  readonly inG: boolean;
  readonly basis: ComplexMatrix;
}

/** The scalings with the widest margin at β, and Newton's estimate of the β at which the margin vanishes. */
function widestMargin(
  original: ComplexMatrix,
  { value, scalings }: UpperBound,
  beta: number,
  tolerance: number,
  monitor: Monitor,
): { scalings: Scalings; root: number } {
  const { structure } = scalings;
  const M = scalings.normalised(original).scale(1 / value);
  const zeros = scalings.parts.map(({ D }) => D.scale(0));
  const unknowns = structure.blocks.flatMap(({ kind }, block) =>
    (kind === "real" ? [false, true] : [false]).flatMap((inG) =>
      hermitianBasis(zeros[block].rows).map((basis): Unknown => ({ block, inG, basis })),
    ),
  );
  const term = ({ block, inG, basis }: Unknown): Matrix => {
    const placed = (side: "output" | "input" | "across"): ComplexMatrix =>
      expand(structure, zeros.with(block, basis), side);
    return realForm(
      inG
        ? skewTerm(placed("across"), M).scale(-1)
        : placed("input")
            .scale((beta / value) ** 2)
            .sub(M.H.mul(placed("output")).mul(M)),
    );
  };
  const I = Matrix.identity(2 * M.cols);
  /** constant · I + sign · (D or G of the block) ≽ share · s I */
  const limit = (block: number, inG: boolean, constant: number, sign: number, share: number = 0): Lmi => {
    const form = (X: ComplexMatrix): Matrix => (X.rows === 1 ? X.re : realForm(X));
    const zero = form(zeros[block]);
    return Lmi.fromDense(zero.shift(constant), [
      ...unknowns.map((u) => (u.block === block && u.inG === inG ? form(u.basis).scale(sign) : zero)),
      zero.shift(-share),
    ]);
  };

  const { x, Z } = solveSdp(
    {
      c: Matrix.column([...unknowns.map(() => 0), -1]),
      equalities: {
        A: Matrix.fromRows([[...unknowns.map(({ inG, basis }) => (inG ? 0 : basis.re.trace())), 0]]),
        b: Matrix.column([zeros.reduce((sum, { rows }) => sum + rows, 0)]),
      },
      blocks: [
        Lmi.fromDense(I.scale(0), [...unknowns.map(term), I.scale(-1)]),
        ...structure.blocks.flatMap(({ kind }, block) => [
          limit(block, false, -SMALLEST_D, 1),
          // G can make up for a singular D, which would cost accuracy, so D keeps a margin of its own.
          ...(kind === "real" ? [limit(block, false, 0, 1, 10)] : []),
          ...(kind === "real" ? [1, -1].map((sign) => limit(block, true, 1, sign / LARGEST_G)) : []),
        ]),
      ],
    },
    { tolerance: Math.max(1e-10, tolerance / 1000) },
    muted(monitor),
  );
  const sum = (block: number, inG: boolean): ComplexMatrix =>
    unknowns.reduce(
      (total, u, k) => (u.block === block && u.inG === inG ? total.add(u.basis, x.data[k]) : total),
      zeros[block],
    );
  const parts = zeros.map((_, block): BlockScaling => ({ D: sum(block, false), G: sum(block, true).scale(value) }));
  const slope = Z[0].dot(
    realForm(
      expand(
        structure,
        parts.map(({ D }) => D),
        "input",
      ),
    ),
  );
  return {
    scalings: scalings.compose(parts),
    root: Math.sqrt(beta ** 2 - (value ** 2 * x.data[unknowns.length]) / slope),
  };
}

function hermitianBasis(n: number): ComplexMatrix[] {
  return Array.from({ length: n * n }, (_, k) => {
    const [i, j] = [k % n, Math.floor(k / n)];
    const unit = Matrix.build(n, n, (row, col) => (row === i && col === j ? 1 : 0));
    return i >= j
      ? new ComplexMatrix(i === j ? unit : unit.add(unit.T))
      : new ComplexMatrix(Matrix.zeros(n), unit.sub(unit.T));
  });
}

/** The real symmetric matrix with the eigenvalues of a Hermitian one, each twice. */
function realForm({ re, im }: ComplexMatrix): Matrix {
  return Matrix.blocks([
    [re, im.scale(-1)],
    [im, re],
  ]).symmetric();
}
