import { attempt } from "../../linalg/errors";
import { Matrix } from "../../linalg/matrix";
import { interrupted, labelled, type Monitor, outOfIterations, silentMonitor } from "../monitor";
import { blockDot, totalSize } from "./lmi";
import { type NewtonSolver, type NewtonStep, NewtonSystem } from "./newton-system";
import { equalitiesOf, REDUCED_ACCURACY, type SdpOptions, type SdpProblem, type SdpSolution } from "./problem";
import { type Iterate, Progress } from "./progress";
import { NtScaling } from "./scaling";
import { type Units, unitsOf } from "./units";
import { infeasible, Referee, zeroPoint } from "./verdict";

interface State extends Iterate {
  readonly scalings: readonly NtScaling[];
  readonly kappa: number;
  readonly step?: number;
}

/** A Newton step of the embedding. The change of τ is `growth` · τ; that of the residuals is −`reduction` times them. */
interface Direction extends NewtonStep {
  readonly growth: number;
  readonly dKappa: number;
  readonly reduction: number;
}

/**
 * Solves a linear or convex quadratic semidefinite program, or proves it infeasible or unbounded.
 *
 * Primal-dual path following with the Nesterov-Todd direction and Mehrotra's corrector, on the homogeneous embedding
 * of Andersen and Ye (Mathematical Programming 84, 1999): the optimality conditions are multiplied through by τ ≥ 0,
 * and a slack κ ≥ 0 takes up the duality gap. If τ stays positive the iterates divided by τ tend to a solution;
 * otherwise they tend to a proof that there is none. No start is needed. A problem without an objective ends at the
 * first strictly feasible point.
 *
 * An iteration costs one Cholesky factorization in the variables and a few eigenproblems per block.
 * Throws an `InputError` if the problem does not fit in memory.
 */
export function solveSdp(problem: SdpProblem, options: SdpOptions = {}, monitor: Monitor = silentMonitor): SdpSolution {
  const { tolerance = 1e-8, maxIterations = 200 } = options;
  const system = new NewtonSystem(problem);
  const y = system.space?.contradiction(equalitiesOf(problem).b);
  if (y) return infeasible({ ...zeroPoint(problem), y }, 0, 0);

  const units = unitsOf(problem);
  const referee = new Referee(problem, tolerance, monitor, (feasibility) =>
    solveSdp(feasibility, options, labelled(monitor, { phase: "feasibility" })),
  );
  let state = start(problem, units);
  for (let iteration = 0; ; iteration++) {
    const progress = new Progress(problem, units, state);
    const solution = referee.judge(progress, iteration, state.step);
    if (solution) return solution;
    if (iteration >= maxIterations) return referee.end(outOfIterations(iteration));
    if (referee.idle >= (referee.error <= REDUCED_ACCURACY ? 4 : 30)) return referee.stall(iteration);

    const next = attempt(() => {
      const solve = system.factor(state.scalings, () => monitor.stopped());
      return solve && predictAndCorrect(problem, state, progress, solve, tolerance);
    });
    if (!next) return monitor.stopped() ? referee.end(interrupted(iteration)) : referee.stall(iteration);
    state = next;
  }
}

/** A point of the central path, with each block at the size that the data suggest. */
function start(problem: SdpProblem, units: Units): State {
  const S = problem.blocks.map(({ size }, b) => Matrix.identity(size).scale(units.blocks[b]));
  const Z = problem.blocks.map(({ size }, b) => Matrix.identity(size).scale(units.objective / units.blocks[b]));
  const scalings = S.map((block, b) => NtScaling.of(block, Z[b]));
  return { ...zeroPoint(problem), S, Z, scalings, tau: 1, kappa: units.objective };
}

function predictAndCorrect(
  problem: SdpProblem,
  state: State,
  progress: Progress,
  solve: NewtonSolver,
  tolerance: number,
): State | undefined {
  const { scalings, tau, kappa } = state;
  const mu = scalings.reduce((sum, scaling) => sum + scaling.gap, tau * kappa) / (totalSize(problem.blocks) + 1);
  const direction = embeddedSolver(problem, state, progress, solve, tolerance);

  const predictor = direction(
    1,
    scalings.map((scaling) => scaling.centring(0)),
    -tau * kappa,
  );
  const reach = Math.min(1, stepToBoundary(state, predictor));
  const sigma = Math.max((1 - reach) ** 2 * Math.min(0.5, 1 - reach + 0.2), 1e-4);
  const corrector = direction(
    1 - sigma,
    scalings.map((scaling, b) =>
      scaling.centring(sigma * mu).sub(scaling.secondOrder(predictor.dS[b], predictor.dZ[b])),
    ),
    sigma * mu - tau * kappa - tau * predictor.growth * predictor.dKappa,
  );
  const boundary = stepToBoundary(state, corrector);
  const alpha = Math.min(1, (0.9 + 0.09 * Math.min(1, reach, boundary)) * boundary);
  return alpha > 1e-8 ? advance(problem, state, progress, corrector, alpha) : undefined;
}

/**
 * Solves the Newton equations of the embedding through those of the problem. The step is split into a multiple of the
 * iterate and a rest, which avoids the cancellation that scaling F₀ by itself would bring near the solution.
 */
function embeddedSolver(
  problem: SdpProblem,
  state: State,
  progress: Progress,
  solve: NewtonSolver,
  tolerance: number,
): (reduction: number, centring: Matrix[], tauCentring: number) => Direction {
  const { c, H, blocks } = problem;
  const { x, y, scalings, tau, kappa } = state;
  const slack = progress.slack.map((block, b) => scalings[b].scale(block));
  const allowed = 1e-2 * Math.max(progress.stationarity, 1e-2 * tolerance);
  const rest = (reduction: number, centring: Matrix[]): NewtonStep =>
    solve(
      {
        dual: progress.dual.scale(reduction),
        equality: progress.equality.scale(reduction),
        slack: slack.map((block) => block.scale(reduction)),
        centring,
      },
      (error) => progress.dualError(error) <= allowed,
    );

  const gradient = H ? c.add(H.mul(x), 2 / tau) : c;
  const constants = blocks.map((block, b) => scalings[b].scale(block.constant));
  const gapChange = ({ dx, dy, dZ }: NewtonStep): number =>
    gradient.dot(dx) - equalitiesOf(problem).b.dot(dy) + blockDot(constants, dZ);
  const Lambda = scalings.map((scaling) => Matrix.diagonal(scaling.lambda));
  const v = rest(
    1,
    Lambda.map((block) => block.scale(-2)),
  );
  const slope = gapChange(v) + progress.difference - kappa;

  return (reduction, centring, tauCentring) => {
    const u = rest(reduction, centring);
    const growth = -(reduction * (progress.difference + kappa) + tauCentring / tau + gapChange(u)) / slope;
    return {
      dx: u.dx.add(v.dx.add(x), growth),
      dy: u.dy.add(v.dy.add(y), growth),
      dS: u.dS.map((block, b) => block.add(v.dS[b].add(Lambda[b]), growth)),
      dZ: u.dZ.map((block, b) => block.add(v.dZ[b].add(Lambda[b]), growth)),
      dKappa: tauCentring / tau - kappa * growth,
      growth,
      reduction,
    };
  };
}

function stepToBoundary({ scalings, kappa }: State, { dS, dZ, growth, dKappa }: Direction): number {
  return scalings.reduce(
    (alpha, scaling, b) => Math.min(alpha, scaling.stepToBoundary(dS[b]), scaling.stepToBoundary(dZ[b])),
    1 / Math.max(0, -growth, -dKappa / kappa),
  );
}

function advance(problem: SdpProblem, state: State, progress: Progress, d: Direction, alpha: number): State {
  const scalings = state.scalings.map((scaling, b) => scaling.advanced(d.dS[b], d.dZ[b], alpha));
  const x = state.x.add(d.dx, alpha);
  const tau = state.tau * (1 + alpha * d.growth);
  const remaining = 1 - alpha * d.reduction;
  return {
    x,
    y: state.y.add(d.dy, alpha),
    S: problem.blocks.map((block, b) => block.linear(x).add(block.constant, tau).add(progress.slack[b], -remaining)),
    Z: scalings.map((scaling) => scaling.Z),
    scalings,
    tau,
    kappa: state.kappa + alpha * d.dKappa,
    step: alpha,
  };
}
