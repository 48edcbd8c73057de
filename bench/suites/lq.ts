import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { DEFAULT_DESIGN_OPTIONS, design } from "../../src/control/synthesis/design";
import { silentMonitor } from "../../src/optim/monitor";
import { type LqCase, lqCases } from "../../test/support/lq-cases";
import { atMost, type Case, timed } from "../suite";

function solve({ name, problem, record }: LqCase): { name: string; seconds: number; reached: boolean } {
  const { result, seconds } = timed(() => design(problem, "auto", DEFAULT_DESIGN_OPTIONS, silentMonitor));
  return {
    name,
    seconds,
    reached: (result.certificate?.objective?.value ?? Infinity) <= record.recomputed.J * (1 + 1e-7),
  };
}

export const cases: Case[] = [
  {
    name: "COMPleib LQ, up to 21 states",
    needsShared: true,
    memoryLimitMb: 300,
    run() {
      const small = [...lqCases("lq-sqp-augmented-lagrangian"), ...lqCases("compleib-lq-continuous")].filter(
        ({ lq }) => lq.A.rows <= 21,
      );
      const runs = small.map(solve);
      const times = runs.filter((_, k) => small[k].lq.A.rows <= 20).sort((a, b) => a.seconds - b.seconds);
      const reached = runs.filter((run) => run.reached).length;
      return [
        {
          name: '"auto" reaches the recorded cost',
          measured: `${reached} of ${runs.length}`,
          target: "all",
          met: reached === runs.length,
        },
        atMost("first plant of the process, with warm-up", runs[0].seconds, 0.1, "s"),
        atMost("median plant of up to 20 states", times[times.length >> 1].seconds, 0.1, "s"),
        {
          name: "plants of up to 20 states under 0.1 s",
          measured: `${times.filter(({ seconds }) => seconds < 0.1).length} of ${times.length}`,
        },
        atMost(`slowest plant of up to 20 states (${times.at(-1)!.name})`, times.at(-1)!.seconds, 0.1, "s"),
      ];
    },
  },
  {
    name: "HF1",
    needsShared: true,
    memoryLimitMb: 300,
    run() {
      const { seconds, reached } = solve(lqCases("lq-sqp-augmented-lagrangian").find(({ name }) => name === "HF1")!);
      return [{ ...atMost("HF1, 130 states, to its recorded cost", seconds, 3, "s"), ...(!reached && { met: false }) }];
    },
  },
  {
    name: "command line",
    run() {
      const runs = Array.from({ length: 7 }, () =>
        timed(() => spawnSync(process.execPath, [join(__dirname, "cli.js"), "run", "examples/cart.sof"])),
      );
      if (runs.some(({ result }) => result.status !== 0)) throw new Error("sof run failed.");
      return [
        atMost(
          "sof run examples/cart.sof, whole process, median of 7",
          runs.map(({ seconds }) => seconds).sort((a, b) => a - b)[3],
          0.4,
          "s",
        ),
      ];
    },
  },
];
