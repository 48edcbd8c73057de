import { join } from "node:path";
import type { Design } from "../../src/control/synthesis/design";
import { staticGain } from "../../src/control/systems/state-space";
import { Matrix } from "../../src/linalg/matrix";
import { type Monitor, silentMonitor } from "../../src/optim/monitor";
import { JobPool } from "../../src/runner/job-pool";
import { designed, problemOf } from "../../test/support/design-problems";
import { compleib, reference } from "../../test/support/shared";
import { atMost, type Case, type Row, timed } from "../suite";

type Norm = "hinf" | "h2";

interface Run {
  name: string;
  result: Design;
  value: number;
  /** The better of HIFOO's two recorded runs, or null if both failed. */
  recorded: number | null;
}

/** Recorded norms below this are zero in effect. */
const ZERO = 1e-6;
/** The recorded CPU time of HIFOO on the H∞ set. */
const HIFOO_SECONDS = 874;

function designAll(kind: Norm, seed: number, monitor: Monitor = silentMonitor): Run[] {
  return Object.entries<any>(reference(`compleib-${kind}`).plants).map(([name, { best_of_two: recorded }]) => {
    const result = designed(problemOf(compleib(name), { kind }), { seed }, monitor);
    return { name, result, value: result.value, recorded };
  });
}

function qualityRows(title: string, runs: Run[], leastMatched: number, leastBeaten?: number): Row[] {
  const solved = runs.filter(({ recorded }) => recorded !== null);
  const behind = solved.filter(
    ({ value, recorded }) => value > (recorded! < ZERO ? recorded! + ZERO : 1.001 * recorded!),
  );
  const beaten = solved.filter(({ value, recorded }) => recorded! >= ZERO && value < 0.99 * recorded!).length;
  const matched = solved.length - behind.length;
  const misses = behind
    .map(({ name, value, recorded }) => `${name} × ${(value / recorded!).toPrecision(4)}`)
    .join(", ");
  const wrongBounds = solved.filter(({ result, recorded }) => (result.lowerBound?.value ?? 0) > recorded!).length;
  return [
    {
      name: `${title}: within 0.1% of HIFOO's better run, or below it`,
      measured: `${matched} of ${solved.length}${misses && ` (not ${misses})`}`,
      target: `≥ ${leastMatched}`,
      met: matched >= leastMatched,
    },
    {
      name: `${title}: more than 1% below it`,
      measured: String(beaten),
      ...(leastBeaten !== undefined && { target: `≥ ${leastBeaten}`, met: beaten >= leastBeaten }),
    },
    atMost(`${title}: lower bounds above a recorded norm`, wrongBounds, 0, ""),
  ];
}

function unsolvedRow({ name, result, value }: Run): Row {
  const measured = result.controller ? `norm ${Number(value.toPrecision(5))}` : result.status;
  return {
    name: `H∞: ${name}, where HIFOO found no gain`,
    measured,
    ...(name === "AC10" && { target: "a gain", met: value < Infinity }),
  };
}

/** How often a first-order method, from the recorded start, comes near the best norm recorded for the plant. */
function firstOrderRow(method: string): Row {
  const entries: any[] = reference("hinf-first-order").cases.filter((entry: any) => entry.compleib);
  const ratios = entries.map(({ compleib: name, recomputed }) => {
    const initial = staticGain(Matrix.fromRows(recomputed.F0), 0);
    const { value } = designed(problemOf(compleib(name), { kind: "hinf" }, { initial }), { method });
    return [value, recomputed[method].hinf_norm].map((norm) => norm / recomputed.best_found.hinf_norm);
  });
  const counts = (column: number): string =>
    [1.01, 1.05, 1.1].map((limit) => ratios.filter((pair) => pair[column] <= limit).length).join(", ");
  return {
    name: `"${method}": plants of ${entries.length} within 1%, 5% and 10% of the best recorded norm`,
    measured: `${counts(0)} (reference implementation: ${counts(1)})`,
  };
}

export const cases: Case[] = [
  {
    name: "H∞ on one thread and on two",
    needsShared: true,
    memoryLimitMb: 500,
    run() {
      const one = timed(() => designAll("hinf", 1));
      const pool = new JobPool(join(__dirname, "worker.js"), 2);
      const two = timed(() => designAll("hinf", 1, { ...silentMonitor, parallel: pool.parallel }));
      pool.dispose();

      const gains = ({ result }: Run): string => JSON.stringify(result.controller?.D.toRows());
      const differing = one.result.filter((run, k) => gains(run) !== gains(two.result[k])).length;
      const speedUp = one.seconds / two.seconds;
      return [
        ...qualityRows("H∞", one.result, 100, 20),
        ...one.result.filter(({ recorded }) => recorded === null).map(unsolvedRow),
        atMost(
          `H∞: CPU time for ${one.result.length} plants (HIFOO under Octave, recorded: ${HIFOO_SECONDS} s)`,
          one.cpuSeconds,
          87,
          "s",
        ),
        atMost("H∞: gains that differ on two threads", differing, 0, ""),
        {
          name: "H∞: speed on two threads",
          measured: `${speedUp.toFixed(2)} ×`,
          target: "≥ 1.6 ×",
          met: speedUp >= 1.6,
        },
      ];
    },
  },
  {
    name: "H∞ with another seed",
    needsShared: true,
    run: () => qualityRows("H∞, seed 2", designAll("hinf", 2), 100, 20),
  },
  {
    name: "H2",
    needsShared: true,
    memoryLimitMb: 500,
    run() {
      const { result, cpuSeconds } = timed(() => designAll("h2", 1));
      return [
        ...qualityRows("H2", result, 60),
        { name: `H2: CPU time for ${result.length} plants`, measured: `${cpuSeconds.toPrecision(3)} s` },
      ];
    },
  },
  { name: "First-order methods", needsShared: true, run: () => ["fom1", "fom2"].map(firstOrderRow) },
];
