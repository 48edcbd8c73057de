import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { followPath } from "../../src/control/identification/barrier";
import { type Identification, identify, type IdentificationProblem } from "../../src/control/identification/identify";
import { familyOf, LINEAR } from "../../src/control/identification/implicit-model";
import { Relaxation } from "../../src/control/identification/relaxation";
import { StableSet } from "../../src/control/identification/stable-set";
import type { AnalyzeResult } from "../../src/language/result";
import { runSource } from "../../src/language/run";
import { Random } from "../../src/linalg/random";
import { type Monitor, silentMonitor } from "../../src/optim/monitor";
import { measuredSource, noisyRecord, oscillatorRecord, randomSystem } from "../../test/support/records";
import { reference } from "../../test/support/shared";
import { fastest } from "../peers";
import { atMost, type Case, type Row, timed } from "../suite";

/** Ten times the samples may cost this much more, with some room for a different number of steps. */
const LINEAR_GROWTH = 12;

/** Order 4 from white noise, with 5 % of sensor noise. A model that misses that level does not count. */
function solve(
  samples: number,
  method: IdentificationProblem["method"],
  monitor: Monitor = silentMonitor,
): Identification {
  const random = new Random(1);
  const record = noisyRecord(randomSystem(random, 4, 1, 1), samples, 0.05, random);
  const result = identify({ record, Ts: 1, method, order: 4, heldOut: 0 }, monitor);
  const [fit] = result.estimation.model.percent;
  if (result.status === "converged" && (method !== "auto" || fit > 94)) return result;
  throw new Error(`${method} on ${samples} samples: ${result.status}, with a fit of ${fit} %.`);
}

/** The most memory in use at the end of any tenth step, after collecting garbage, in MB. */
function liveMemory(work: (monitor: Monitor) => unknown): number {
  setFlagsFromString("--expose-gc");
  const collect = runInNewContext("gc") as () => void;
  const used = (): number => {
    collect();
    collect();
    const { heapUsed, arrayBuffers } = process.memoryUsage();
    return heapUsed + arrayBuffers;
  };
  const before = used();
  let most = before;
  work({ ...silentMonitor, report: ({ iteration }) => void (iteration % 10 === 1 && (most = Math.max(most, used()))) });
  return (most - before) / 1e6;
}

function growthRow(name: string, short: number, long: number, unit: string): Row {
  const row = atMost(name, long / short, LINEAR_GROWTH, "×");
  return { ...row, measured: `${row.measured} (${short.toPrecision(2)} to ${long.toPrecision(2)} ${unit})` };
}

const scaling = (["auto", "stable-lr-linear"] as const).map((method): Case => ({
  name: `identify, order 4, ${method}`,
  run() {
    const cold = timed(() => solve(1000, method)).seconds;
    const [short, long] = [1000, 10_000].map((samples) => timed(() => solve(samples, method)).cpuSeconds);
    const [small, large] = [1000, 10_000].map((samples) => liveMemory((monitor) => solve(samples, method, monitor)));
    return [
      atMost(`identify, order 4, 1,000 samples, ${method}, first call`, cold, 5, "s"),
      growthRow(`${method}: time, 10,000 samples over 1,000`, short, long, "s"),
      growthRow(`${method}: live memory, 10,000 samples over 1,000`, small, large, "MB"),
    ];
  },
}));

const newtonStep: Case = {
  name: "the relaxation's Newton step",
  run() {
    const family = familyOf({ states: 2, inputs: 1, outputs: 1, degrees: LINEAR, feedthrough: true, constants: false });
    const [short, long] = [1000, 4000].map((samples) => {
      const relaxation = new Relaxation(family, oscillatorRecord(samples, 0.1));
      const { seconds, result } = fastest(() => followPath(relaxation, new StableSet(family), silentMonitor));
      return seconds / result.iterations;
    });
    return [atMost("the relaxation's Newton step, 4,000 samples over 1,000", long / short, 6, "×")];
  },
};

function measuredFit(name: Parameters<typeof measuredSource>[0], options: string): { fit: number; text: string } {
  const { results, diagnostics } = runSource({ source: measuredSource(name, options), directory: "." });
  if (results.fit?.status !== "converged")
    throw new Error(`${name}: ${results.fit?.message ?? diagnostics[0].message}`);
  const { values, seconds } = results.fit as AnalyzeResult;
  const [fit, arx] = [Number(values.model.fit), Number(values.model.arx_fit)];
  return { fit, text: `${fit.toFixed(2)} % (ARX ${arx.toFixed(2)} %; ${seconds.toFixed(1)} s)` };
}

const measured: Case = {
  name: "validation fit on measured records",
  needsShared: true,
  run() {
    const { records } = reference("stable-identification").cases.measured;
    const rows = (
      [
        ["cascaded-tanks", 2],
        ["robot-arm", 4],
        ["robot-arm", 6],
      ] as const
    ).map(([name, order]): Row => {
      const { arx_fit, fit_arx_simulated, fit_arx_measured } = records[`${name}-order-${order}`].expected;
      const least = Math.max(arx_fit.value, fit_arx_simulated.value, fit_arx_measured.value) - 1;
      const { fit, text } = measuredFit(name, `order = ${order}`);
      return {
        name: `validation fit, ${name}, order ${order}`,
        measured: text,
        target: `≥ ${least.toFixed(2)} %`,
        met: fit >= least,
      };
    });
    const { text } = measuredFit("cascaded-tanks", "order = 2, degree = 3");
    return [...rows, { name: "validation fit, cascaded-tanks, order 2, degree 3", measured: text }];
  },
};

export const cases: Case[] = [...scaling, newtonStep, measured];
