/** Step and initial-condition responses of a closed loop, with the control effort. */
import type { Controller } from "../../control/synthesis/problem";
import { closeLoop } from "../../control/systems/closed-loop";
import { stepResponse, type TimeResponse } from "../../control/systems/simulation";
import { hasPerformanceChannel } from "../../control/systems/state-space";
import { dcGain, decayTime, stepFigures } from "../../control/systems/step-figures";
import type { Plant, StateSpace } from "../../control/systems/types";
import { eigenvalues } from "../../linalg/eigen";
import { Matrix } from "../../linalg/matrix";
import type { Plot, Series, Table } from "../result";
import { signalLabels } from "../signals";
import { short } from "./spectrum";

const POINTS = 400;
const MAX_STEPS = 2;
const MAX_SIGNALS = 6;
const GROUP = "Time";

/** An input to the loop, and how it enters. */
interface Experiment {
  readonly title: string;
  enter(plant: Plant): Pick<Plant, "B1" | "D21">;
  /** The measurements are shown less this part of D21, which is how a reference enters. */
  readonly reference?: boolean;
  readonly fromState?: boolean;
}

/** The states and the w of a `reduced` model are not the plant's own, so no experiment uses them. */
export function timeView(
  plants: readonly Plant[],
  controller: Controller,
  modelLabel: (label: string, model: number) => string,
  reduced: boolean,
): { plots: Plot[]; tables: Table[] } {
  const { B, C, Ts, names } = plants[0];
  const [outputs, inputs] = [signalLabels(names?.outputs, "y", C.rows), signalLabels(names?.inputs, "u", B.cols)];
  const rows: Table["rows"] = [];
  const plots = experiments(plants, controller, reduced).flatMap((experiment, index) => {
    const [measured, effort]: Series[][] = [[], []];
    const loops = plants.map((plant) => loopOf(plant, controller, experiment));
    const runs = loops.map((loop, model) => ({
      loop,
      x0: Matrix.build(loop.A.rows, 1, (i) => Number(experiment.fromState === true && i < plants[model].A.rows)),
    }));
    const duration = Math.max(...runs.map(({ loop, x0 }) => visibleDuration(loop, x0)));
    runs.forEach(({ loop, x0 }, model) => {
      const { times, y } = respond(loop, x0, duration);
      const final = dcGain(loop);
      const add = (series: Series[], labels: string[], offset: number): void =>
        labels.slice(0, MAX_SIGNALS).forEach((name, k) => {
          const [label, values] = [modelLabel(name, model), Array.from(y.block(0, offset + k, y.rows, 1).data)];
          const staircase = Ts > 0 && times.length <= POINTS;
          const curve = staircase ? { x: times, y: values, style: "steps" as const } : thinned(times, values);
          series.push({ label, colour: series.length, ...curve });
          const { peak, overshoot, settlingTime } = stepFigures(times, values, final.data[offset + k]);
          const settled = Math.abs(final.data[offset + k]) > 1e-9 * peak ? final.data[offset + k] : 0;
          rows.push([
            experiment.title,
            label,
            short(peak),
            short(settled),
            Number.isNaN(overshoot) ? "–" : `${(100 * overshoot).toFixed(1)}%`,
            `${short(settlingTime)} s`,
          ]);
        });
      add(measured, outputs, 0);
      add(effort, inputs, outputs.length);
    });
    const x = { label: "Time", unit: "s" };
    return [
      {
        id: `time-${index}`,
        title: experiment.title,
        group: GROUP,
        x,
        y: { label: "Measurement y" },
        series: measured,
      },
      {
        id: `effort-${index}`,
        title: `${experiment.title}: control effort`,
        group: GROUP,
        x,
        y: { label: "Control u" },
        series: effort,
      },
    ];
  });
  return {
    plots,
    tables: [
      {
        title: "Time responses",
        group: GROUP,
        columns: ["Experiment", "Signal", "Peak", "Final", "Overshoot", "Settling (2%)"],
        rows,
      },
    ],
  };
}

function experiments(plants: readonly Plant[], controller: Controller, reduced: boolean): Experiment[] {
  const { B, C, names } = plants[0];
  const column = (M: Matrix, j: number): Matrix => M.select(undefined, [j]);
  const steps = (labels: string[], make: (label: string, j: number) => Experiment): Experiment[] =>
    labels.slice(0, MAX_STEPS).map(make);
  const fromState: Experiment = {
    title: "From x = 1 in every state",
    fromState: true,
    enter: ({ A, C }) => ({ B1: Matrix.zeros(A.rows, 1), D21: Matrix.zeros(C.rows, 1) }),
  };

  if (!reduced && plants.every(hasPerformanceChannel)) {
    const labels = signalLabels(names?.disturbances, "w", Math.min(...plants.map(({ B1 }) => B1.cols)));
    return [
      ...steps(labels, (label, j) => ({
        title: `Step in ${label}`,
        enter: ({ B1, D21 }) => ({ B1: column(B1, j), D21: column(D21, j) }),
      })),
      fromState,
    ];
  }
  const references = steps(controller.A.rows > 0 ? signalLabels(names?.outputs, "y", C.rows) : [], (label, j) => ({
    title: `Reference step for ${label}`,
    reference: true,
    enter: ({ A, C }) => ({ B1: Matrix.zeros(A.rows, 1), D21: column(Matrix.identity(C.rows), j).scale(-1) }),
  }));
  const loads = steps(signalLabels(names?.inputs, "u", B.cols), (label, j) => ({
    title: `Load step at ${label}`,
    enter: ({ B, D }) => ({ B1: column(B, j), D21: column(D, j) }),
  }));
  return [...references, ...loads, ...(reduced ? [] : [fromState])];
}

/** From the experiment's input to [y; u]. */
function loopOf(plant: Plant, controller: Controller, { enter, reference }: Experiment): StateSpace {
  const { A, B, C, D } = plant;
  const { B1, D21 } = enter(plant);
  const D11 = Matrix.vcat(reference ? D21.scale(0) : D21, Matrix.zeros(B.cols, 1));
  return closeLoop(
    {
      ...plant,
      B1,
      D21,
      D11,
      C1: Matrix.vcat(C, Matrix.zeros(B.cols, A.rows)),
      D12: Matrix.vcat(D, Matrix.identity(B.cols)),
    },
    controller,
  );
}

function respond(loop: StateSpace, x0: Matrix, duration: number): TimeResponse {
  return stepResponse(loop, Matrix.identity(1), duration, POINTS, x0);
}

/** The slowest mode may hardly show in the response, so the window shrinks to where something happens. */
function visibleDuration(loop: StateSpace, x0: Matrix): number {
  const final = dcGain(loop);
  let duration = decayTime(eigenvalues(loop.A), loop.Ts);
  for (let pass = 0; pass < 4; pass++) {
    const { times, y } = respond(loop, x0, duration);
    const settling = Array.from(
      { length: y.cols },
      (_, k) => stepFigures(times, Array.from(y.block(0, k, y.rows, 1).data), final.data[k]).settlingTime,
    );
    const enough = Math.max(1.6 * Math.max(...settling), 12 * loop.Ts);
    if (!(enough > 0 && enough < duration / 2)) break;
    duration = enough;
  }
  return duration;
}

/** Leaves out the points that a straight line through the kept ones passes, to a share of the curve's height that no plot shows. */
function thinned(x: readonly number[], y: readonly number[]): { x: number[]; y: number[] } {
  const tolerance = 2e-4 * (Math.max(...y) - Math.min(...y));
  const kept = [0];
  let [lowest, highest] = [-Infinity, Infinity];
  for (let k = 1; k < x.length; k++) {
    const slope = (offset: number): number =>
      (y[k] + offset - y[kept[kept.length - 1]]) / (x[k] - x[kept[kept.length - 1]]);
    if (slope(0) < lowest || slope(0) > highest) {
      kept.push(k - 1);
      [lowest, highest] = [-Infinity, Infinity];
    }
    [lowest, highest] = [Math.max(lowest, slope(-tolerance)), Math.min(highest, slope(tolerance))];
  }
  kept.push(x.length - 1);
  return { x: kept.map((k) => x[k]), y: kept.map((k) => y[k]) };
}
