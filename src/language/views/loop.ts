/** Bode and Nyquist plots of loop gains, with their margins. */
import { diskMargin, margins } from "../../control/systems/margins";
import type { StateSpace } from "../../control/systems/types";
import type { Mark, Plot, Series, Table } from "../result";
import { FREQUENCY_AXIS, sampleResponse } from "./frequency";
import { short } from "./spectrum";

export interface Loop {
  readonly label: string;
  /** One input and one output, signed for negative feedback. */
  readonly L: StateSpace;
}

/** The Nyquist plot leaves out what is further than this from the origin, so that −1 stays in sight. */
const NYQUIST_REACH = 8;
const GROUP = "Loop";
const decibels = (ratio: number): number => 20 * Math.log10(ratio);

export function loopView(loops: readonly Loop[]): { plots: Plot[]; tables: Table[] } {
  const [magnitude, phase, nyquist]: Series[][] = [[], [], []];
  const [magnitudeMarks, phaseMarks]: Mark[][] = [[{ label: "", y: 0 }], []];
  const rows = loops.map(({ label, L }, colour) => {
    const [classical, disk] = [margins(L), diskMargin(L)];
    const { frequencies: x, values } = sampleResponse(L, [classical.gainCrossover, classical.phaseCrossover]);
    const points = values.map((value) => value.get(0, 0));
    const angles = unwrapped(points.map(({ re, im }) => (Math.atan2(im, re) * 180) / Math.PI));
    const near = points.map((point) =>
      Math.hypot(point.re, point.im) <= NYQUIST_REACH ? point : { re: NaN, im: NaN },
    );
    magnitude.push({ label, colour, x, y: points.map(({ re, im }) => decibels(Math.hypot(re, im) || NaN)) });
    phase.push({ label, colour, x, y: angles });
    nyquist.push({
      label,
      colour,
      style: "path",
      x: near.map(({ re }) => re),
      y: near.map(({ im }) => im),
      hints: x.map((w) => `${short(w)} rad/s`),
    });
    if (colour === 0 && x.includes(classical.phaseCrossover)) {
      magnitudeMarks.push({
        label: `gain margin ${short(decibels(classical.gain))} dB`,
        x: classical.phaseCrossover,
        y: -decibels(classical.gain),
      });
    }
    if (colour === 0 && x.includes(classical.gainCrossover)) {
      phaseMarks.push({
        label: `phase margin ${short(classical.phase)}°`,
        x: classical.gainCrossover,
        y: angles[x.indexOf(classical.gainCrossover)],
      });
    }
    const at = (text: string, frequency: number): string =>
      Number.isNaN(frequency) ? "∞" : `${text} at ${short(frequency)} rad/s`;
    return [
      label,
      at(`${short(decibels(classical.gain))} dB`, classical.phaseCrossover),
      at(`${short(classical.phase)}°`, classical.gainCrossover),
      `${short(disk.alpha)} (±${short(decibels(disk.gain))} dB, ±${short(disk.phase)}°)`,
    ];
  });

  const plots: Plot[] = [
    {
      id: "bode-magnitude",
      title: "Bode magnitude of the loop",
      group: GROUP,
      x: FREQUENCY_AXIS,
      y: { label: "Magnitude", unit: "dB" },
      series: magnitude,
      marks: magnitudeMarks,
    },
    {
      id: "bode-phase",
      title: "Bode phase of the loop",
      group: GROUP,
      x: FREQUENCY_AXIS,
      y: { label: "Phase", unit: "°" },
      series: phase,
      marks: phaseMarks,
    },
    {
      id: "nyquist",
      title: "Nyquist plot of the loop",
      group: GROUP,
      x: { label: "Real part" },
      y: { label: "Imaginary part" },
      equalAxes: true,
      series: nyquist,
      marks: [{ label: "−1", x: -1, y: 0 }],
    },
  ];
  return {
    plots,
    tables: [
      {
        title: "Margins, one loop at a time",
        group: GROUP,
        columns: ["Loop", "Gain margin", "Phase margin", "Disk margin"],
        rows,
      },
    ],
  };
}

/** Removes the jumps of 360°. The curve starts in (−270°, 90°]. */
function unwrapped(angles: readonly number[]): number[] {
  let previous = -90;
  return angles.map((angle) => (previous = angle - 360 * Math.round((angle - previous) / 360)));
}
