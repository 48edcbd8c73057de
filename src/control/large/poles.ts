import { type Complex, cdiv, cabs, cscale } from "../../linalg/complex";
import { attempt, InputError, NumericalError } from "../../linalg/errors";
import { EPSILON, Matrix } from "../../linalg/matrix";
import { arnoldi, type ArnoldiOptions, complexified, type RitzPair } from "../../linalg/sparse/arnoldi";
import type { Monitor } from "../../optim/monitor";
import { growth, poleText, spectralRadius } from "../systems/stability";
import { bilinearPencil, discretePoint, dynamics, type ImplicitSystem, type Pencil } from "./implicit-system";

/** Some poles of a large system, among them those nearest to the stability boundary or beyond it. */
export interface OuterPoles {
  /** The least stable first. Of a conjugate pair only the upper one is listed, and a multiple pole may appear once. */
  readonly poles: Complex[];
  /** The first pole counts as stable only if its growth is below minus this. */
  readonly rounding: number;
  /** False if the search ran out of shifts or was stopped before it had covered the boundary. */
  readonly complete: boolean;
}

/** Where a search looks: for the outermost pole only, or along the boundary and beyond it for every unstable one. */
export type Aim = "outermost" | "unstable";

export interface Stability {
  readonly stable: boolean;
  /** The search behind the verdict. It is absent where stability is proved without one. */
  readonly search?: OuterPoles;
}

const STEPS_PER_SHIFT = 20;
/** A shift is trusted to reveal every pole within this share of the distance to the first that it leaves unresolved. */
const TRUSTED_SHARE = 0.7;
const ACCURACY = 1e-9;

export function stabilityOf(system: ImplicitSystem, monitor: Monitor, aim?: Aim): Stability {
  if (system.dissipates()) return { stable: true };
  const search = outerPoles(system, monitor, aim);
  return { stable: growth(search.poles, system.Ts) < -search.rounding, search };
}

/** Throws an `InputError` that names the unstable pole. */
export function requireStable(system: ImplicitSystem, purpose: string, monitor: Monitor): Stability {
  const stability = stabilityOf(system, monitor);
  if (stability.stable || !stability.search) return stability;
  throw unstableError(stability.search.poles[0], purpose);
}

export function unstableError(pole: Complex, purpose: string): InputError {
  return new InputError(
    "unstable-system",
    `${purpose} needs stability, but there is a pole at ${poleText(pole)}. Stabilise the system first.`,
  );
}

/**
 * Searches for the least stable poles. Each shift of a shift-invert Arnoldi run reveals the poles in a disc around it,
 * and shifts are added until their discs cover the stability boundary and the real axis beyond it. A Ritz value that
 * looks worse than all known poles gets a shift of its own. It is a thorough search and not a proof.
 */
export function outerPoles(pencil: Pencil, monitor: Monitor, aim: Aim = "outermost"): OuterPoles {
  if (pencil.states === 0) return { poles: [], rounding: 0, complete: true };
  if (pencil.Ts === 0) return new PoleSearch(pencil, monitor, aim).run();

  const largest = largestPoles(pencil);
  const radius = spectralRadius(largest);
  const circles = [
    ...(aim === "outermost" && radius > 1.1 ? [] : [1]),
    ...(pencil.isSymmetric() || !(Math.abs(radius - 1) > 0.01) ? [] : [1.003 * radius || 1]),
  ];
  const searches = circles.map((size) => alongCircle(pencil, size, monitor));
  const all = [...largest, ...searches.flatMap(({ poles }) => poles)];
  const poles = all.filter((z, k) => all.slice(0, k).every((other) => distance(z, other) > 1e-8 * cabs(z)));
  if (poles.length === 0) throw noPoleFound();
  return {
    poles: poles.sort((a, b) => cabs(b) - cabs(a)),
    rounding: 100 * EPSILON,
    complete: searches.every(({ complete }) => complete),
  };
}

/** The Ritz values of largest modulus. In a cluster they converge slowly, and shifts from outside then close in on them. */
function largestPoles(pencil: Pencil): Complex[] {
  const options = { tolerance: ACCURACY, maxRestarts: 2 };
  const pairs = arnoldi(complexified(dynamics(pencil)), pencil.states, options).filter(({ value }) => value.im >= 0);
  const top = cabs(pairs[0].value);
  const rivals = pairs.filter(
    ({ value }, k) =>
      cabs(value) >= 0.97 * top && pairs.slice(0, k).every((other) => distance(value, other.value) > 0.1 * top),
  );
  return rivals.slice(0, 4).flatMap(({ value, residual, converged }) => {
    let [pole, doubt] = [value, converged ? 0 : residual];
    for (let round = 0; round < 8 && doubt > 0; round++) {
      const shift = cscale(pole, 1 + Math.max((2 * doubt) / cabs(pole), 1e-7));
      const nearest = attempt(() => shiftInvert(pencil, shift, options)[0]);
      if (!nearest) break;
      [pole, doubt] = [
        poleAt(shift, nearest.value),
        nearest.converged ? 0 : nearest.residual / cabs(nearest.value) ** 2,
      ];
    }
    return doubt > 0 ? [] : [{ re: pole.re, im: Math.abs(pole.im) }];
  });
}

/** The search along a circle, which the bilinear map turns into the imaginary axis. It fails at a pole at −radius. */
function alongCircle(pencil: Pencil, radius: number, monitor: Monitor): Omit<OuterPoles, "rounding"> {
  const mapped = bilinearPencil(pencil, radius);
  if (!attempt(() => mapped.solveMass(Matrix.zeros(pencil.states, 1))))
    return { poles: [{ re: -radius, im: 0 }], complete: true };
  const { poles, complete } = new PoleSearch(mapped, monitor, "axis").run();
  return { poles: poles.map((s) => cscale(discretePoint(s), radius)), complete };
}

function noPoleFound(): NumericalError {
  return new NumericalError(
    "no-convergence",
    "The search for the least stable pole found none. Scale the model's states to like sizes.",
  );
}

/** Rough moduli of the slowest and the fastest pole of a continuous-time pencil. */
export function speedRange(pencil: Pencil): { slowest: number; fastest: number } {
  const rough = { basisSize: 8, maxRestarts: 0, tolerance: 0.01 };
  const fastest = cabs(arnoldi(complexified(dynamics(pencil)), pencil.states, rough)[0].value) || 1;
  const nearest = attempt(() => shiftInvert(pencil, { re: 0, im: 0 }, rough)[0]);
  const slowest = nearest ? 1 / cabs(nearest.value) : 0;
  return { slowest: Math.min(fastest, Math.max(slowest, 1e-12 * fastest)), fastest };
}

/** The Ritz pairs of (σ E − A)⁻¹ E. */
function shiftInvert(pencil: Pencil, shift: Complex, options: ArnoldiOptions): RitzPair[] {
  const mass = complexified(pencil.E);
  return arnoldi((x) => pencil.solve(shift, mass(x)), pencil.states, options);
}

/** The pole that belongs to an eigenvalue θ of (σ E − A)⁻¹ E. */
export function poleAt(shift: Complex, theta: Complex): Complex {
  const offset = cdiv({ re: 1, im: 0 }, theta);
  return { re: shift.re - offset.re, im: shift.im - offset.im };
}

export function distance(a: Complex, b: Complex): number {
  return Math.hypot(a.re - b.re, a.im - b.im);
}

class PoleSearch {
  private found: { pole: Complex; error: number }[] = [];
  private shiftsLeft: number;
  private readonly fastest: number;
  private readonly slowest: number;

  constructor(
    private readonly pencil: Pencil,
    private readonly monitor: Monitor,
    /** "axis" is "unstable" without the move left to the least stable pole, which only suits continuous time. */
    private readonly aim: Aim | "axis",
  ) {
    this.shiftsLeft = Math.max(40, Math.min(300, 6e5 / pencil.states));
    ({ slowest: this.slowest, fastest: this.fastest } = speedRange(pencil));
  }

  run(): OuterPoles {
    const first = 0.1 * Math.max(this.slowest, 1e-7 * this.fastest);
    const radius = this.explore({ re: first, im: 0 }, 3);
    const origin = this.aim === "axis" ? 0 : Math.min(0, this.abscissa());

    const near = Math.max(radius - first + origin, first, -0.1 * origin);
    let covered = this.cover(
      Number.isFinite(origin) ? origin : 0,
      { re: 1, im: 0 },
      Number.isFinite(origin) ? near : first,
    );
    const line = this.aim === "outermost" ? this.abscissa() : origin;
    if (!this.pencil.isSymmetric() && Number.isFinite(line))
      covered =
        this.cover(
          line,
          { re: 0, im: 1 },
          line === origin ? near : this.explore({ re: line + first, im: 0 }, 1) || first,
        ) && covered;
    if (this.found.length === 0 && this.aim !== "axis") throw noPoleFound();
    const poles = this.found.map(({ pole }) => pole).sort((a, b) => b.re - a.re);
    return { poles, rounding: 50 * EPSILON * this.fastest, complete: covered };
  }

  private abscissa(): number {
    return this.found.reduce((largest, { pole }) => Math.max(largest, pole.re), -Infinity);
  }

  /** Bisects what is left of the ray, on a logarithmic scale, until discs cover it. False if it has to give up. */
  private cover(origin: number, ray: Complex, near: number): boolean {
    const gaps = [[near, 1.5 * this.fastest]];
    for (const [start, high] of gaps) {
      const low = this.aim === "outermost" && ray.re > 0 ? Math.max(start, this.abscissa() - origin) : start;
      if (low >= high) continue;
      if (this.shiftsLeft <= 0 || this.monitor.stopped()) return false;
      const centre = Math.sqrt(low) * Math.sqrt(high);
      const radius = this.explore({ re: origin + centre * ray.re, im: centre * ray.im }, 0);
      gaps.push([low, centre - radius], [centre + radius, high]);
    }
    return true;
  }

  /** Looks around the shift, and follows up what looks worse than any known pole. Gives the radius that it covered. */
  private explore(shift: Complex, maxRestarts: number): number {
    const { radius, suspect } = this.probe(shift, maxRestarts);
    for (let next = suspect, depth = 0; next && depth < 4 && this.shiftsLeft > 0; depth++)
      next = this.probe(next, 1).suspect;
    return radius;
  }

  private probe(wanted: Complex, maxRestarts: number): { radius: number; suspect?: Complex } {
    this.shiftsLeft--;
    const { pencil } = this;
    const options = {
      count: maxRestarts > 0 ? 6 : STEPS_PER_SHIFT,
      basisSize: STEPS_PER_SHIFT,
      tolerance: ACCURACY,
      maxRestarts,
    };
    const exact = attempt(() => shiftInvert(pencil, wanted, options));
    const shift = exact ? wanted : { re: wanted.re + 1e-4 * (cabs(wanted) + this.slowest), im: wanted.im };
    const pairs = exact ?? shiftInvert(pencil, shift, options);

    const noise = 10 * EPSILON * cabs(pairs[0].value);
    const estimates = pairs.map(({ value, residual }) => {
      const reach = 1 / cabs(value);
      return { pole: poleAt(shift, value), reach, doubt: (residual + noise) * reach };
    });
    const plausible = estimates.filter(({ pole }) => cabs(pole) < 100 * this.fastest);
    for (const { pole, reach, doubt } of plausible)
      if (doubt <= 10 * ACCURACY) this.note(pole, reach * Math.max(doubt, 1e-13));
    const open = estimates.filter(({ doubt }) => !(doubt <= 10 * ACCURACY));
    const bar = this.abscissa();
    const suspects = open.filter(
      ({ pole, reach, doubt }) =>
        (bar === -Infinity || doubt < 0.1) && pole.re - reach * doubt > bar && cabs(pole) < 2 * this.fastest,
    );
    const suspect = suspects.at(0);
    const unseen = pairs.length === pencil.states ? Infinity : estimates[estimates.length - 1].reach;
    return {
      radius: TRUSTED_SHARE * (open.at(0)?.reach ?? unseen),
      suspect: suspect && {
        re: suspect.pole.re + suspect.reach * Math.max(suspect.doubt, 1e-3) * 0.3,
        im: Math.abs(suspect.pole.im),
      },
    };
  }

  private note({ re, im }: Complex, error: number): void {
    const slack = (other: number): number => 1e3 * (error + other) + 1e-9 * Math.hypot(re, im);
    const pole = { re, im: Math.abs(im) <= slack(0) ? 0 : Math.abs(im) };
    const twin = this.found.find((entry) => distance(entry.pole, pole) <= slack(entry.error));
    if (twin && twin.error <= error) return;
    this.found = [...this.found.filter((entry) => entry !== twin), { pole, error }];
  }
}
