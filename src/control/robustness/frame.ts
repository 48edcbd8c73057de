import { cabs, carg, type Complex, polar } from "../../linalg/complex";
import { EPSILON } from "../../linalg/matrix";
import { ascendingDistinct } from "../systems/frequency-response";

/**
 * Coordinates in which the stability boundary is a level: (real part, imaginary part) in continuous time and
 * (modulus, angle) in discrete time. They let one search serve abscissae and radii alike.
 */
export interface Frame {
  readonly discrete: boolean;
  /** The level of the stability boundary. */
  readonly boundary: number;
  point(level: number, position: number): Complex;
  level(z: Complex): number;
  position(z: Complex): number;
  /** The unit vector along which the level grows. */
  outward(position: number): Complex;
}

export const CARTESIAN: Frame = {
  discrete: false,
  boundary: 0,
  point: (re, im) => ({ re, im }),
  level: (z) => z.re,
  position: (z) => z.im,
  outward: () => ({ re: 1, im: 0 }),
};

export const POLAR: Frame = {
  discrete: true,
  boundary: 1,
  point: (radius, angle) => (Math.abs(angle) === Math.PI ? { re: -radius, im: 0 } : polar(radius, angle)),
  level: (z) => cabs(z),
  position: (z) => carg(z),
  outward: (angle) => POLAR.point(1, angle),
};

export function frameOf(Ts: number): Frame {
  return Ts > 0 ? POLAR : CARTESIAN;
}

/** Highest level first; of a conjugate pair, the upper one first. */
export function outermostFirst(values: readonly Complex[], frame: Frame): Complex[] {
  return [...values].sort((a, b) => frame.level(b) - frame.level(a) || b.im - a.im);
}

/**
 * The positions of the eigenvalues that may lie on the imaginary axis or the unit circle, for a spectrum that is
 * symmetric about it. Rounding moves them off it, so the test is generous: only one that is far away, or whose
 * mirror image is there too, is ruled out. A spare position costs one evaluation; a missing one costs the answer.
 */
export function boundaryPositions(spectrum: readonly Complex[], frame: Frame): number[] {
  const scale = frame.discrete ? 1 : spectrum.reduce((largest, z) => Math.max(largest, cabs(z)), 0);
  const doubtful = (z: Complex): boolean => {
    const level = frame.level(z);
    const distance = Math.abs(level - frame.boundary);
    if (distance <= 1e-6 * cabs(z) + 1e3 * EPSILON * scale) return true;
    if (distance > 1e-2 * scale) return false;
    const mirror = frame.point(frame.discrete ? 1 / level : -level, frame.position(z));
    return !spectrum.some(({ re, im }) => Math.abs(re - mirror.re) + Math.abs(im - mirror.im) < 1e-2 * distance);
  };
  return ascendingDistinct(spectrum.filter(doubtful).map(frame.position));
}

/** The eigenvalues that may be real, for a spectrum that is symmetric about the real axis. Largest first. */
export function realCandidates(spectrum: readonly Complex[]): number[] {
  return boundaryPositions(
    spectrum.map(({ re, im }) => ({ re: im, im: re })),
    CARTESIAN,
  ).reverse();
}

/**
 * The midpoints between neighbouring break points on a line, or round a circle. For a set that is `symmetric` about
 * the real axis, only those in the upper half plane.
 */
export function midpoints(breaks: readonly number[], frame: Frame, symmetric: boolean): number[] {
  const sorted = ascendingDistinct(symmetric ? breaks.map(Math.abs) : breaks);
  if (sorted.length === 0) return [];
  const inner = sorted.slice(1).map((upper, k) => (sorted[k] + upper) / 2);
  if (symmetric) return [0, ...inner, ...(frame.discrete ? [Math.PI] : [])];
  const wrapped = (sorted[0] + sorted[sorted.length - 1]) / 2 + Math.PI;
  return frame.discrete ? [...inner, wrapped > Math.PI ? wrapped - 2 * Math.PI : wrapped] : inner;
}
