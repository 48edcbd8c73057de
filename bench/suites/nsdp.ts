/** The methods for nonlinear SDPs, on COMPleib output-feedback problems written as BMIs in .sof text. */
import type { DesignResult, OptimizeResult } from "../../src/language/result";
import { runSource } from "../../src/language/run";
import { NSDP_METHODS } from "../../src/optim/nsdp/methods";
import { type BmiCase, h2BmiCases, lqBmiCases } from "../../test/support/bmi";
import { sharedPath } from "../../test/support/shared";
import { atMost, type Case, type Row, timed } from "../suite";

/** The CPU seconds after which a named method is stopped on one problem. */
const PATIENCE = 3;

interface Trial {
  readonly problem: BmiCase;
  /** Converged, to within 1e-5 of the known cost. */
  readonly solved: boolean;
  readonly iterations: number;
  readonly seconds: number;
  readonly cpuSeconds: number;
}

/** The 20 LQ costs from F = 0 and L = I, and two H2 problems from a stabilising gain. */
function problems(): BmiCase[] {
  return [...lqBmiCases(), ...h2BmiCases().filter(({ name }) => ["H2 HE1", "H2 AC17"].includes(name))];
}

function attempt(problem: BmiCase, method: string, patience: number): Trial {
  const start = process.cpuUsage();
  const request = { source: problem.source(`method = "${method}"`), directory: process.cwd() };
  const host = { stopped: () => process.cpuUsage(start).user > patience * 1e6 };
  const { result, seconds, cpuSeconds } = timed(() => runSource(request, host).results.bmi as OptimizeResult);
  const solved =
    result.status === "converged" &&
    Math.abs(Number(result.objective) - problem.optimum) <= 1e-5 * Math.max(problem.optimum, 0.1);
  return { problem, solved, iterations: result.iterations, seconds, cpuSeconds };
}

function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

function summary(method: string, trials: readonly Trial[]): Row {
  const solved = trials.filter((trial) => trial.solved);
  const missed = trials.filter((trial) => !trial.solved).map(({ problem }) => problem.name);
  const [iterations, cpu] = [
    median(solved.map((trial) => trial.iterations)),
    median(solved.map((trial) => trial.cpuSeconds)),
  ];
  const effort = solved.length > 0 ? `, in a median of ${iterations} iterations and ${cpu.toFixed(2)} CPU s` : "";
  const total = trials.reduce((sum, trial) => sum + trial.cpuSeconds, 0);
  return {
    name: `"${method}"`,
    measured: `${solved.length} of ${trials.length} solved${effort}; ${total.toFixed(1)} CPU s in all${missed.length > 0 ? `; not ${missed.join(", ")}` : ""}`,
  };
}

export const cases: Case[] = [
  {
    name: "BMIs by auto",
    needsShared: true,
    memoryLimitMb: 500,
    run() {
      const trials = problems().map((problem) => attempt(problem, "auto", 120));
      const slowest = trials
        .filter(({ problem }) => problem.states <= 10)
        .reduce((a, b) => (b.seconds > a.seconds ? b : a));
      return [
        { ...summary("auto", trials), target: `all ${trials.length}`, met: trials.every(({ solved }) => solved) },
        atMost(`"auto", slowest plant of up to 10 states (${slowest.problem.name})`, slowest.seconds, 2, "s"),
      ];
    },
  },
  ...NSDP_METHODS.map(({ name }) => ({
    name: `BMIs by ${name}, at most ${PATIENCE} CPU s each`,
    needsShared: true,
    run: () => [
      summary(
        name,
        problems().map((problem) => attempt(problem, name, PATIENCE)),
      ),
    ],
  })),
  {
    name: "IH by filter-sdp",
    needsShared: true,
    run() {
      const source = 'design d { plant = load("IH.json"); minimize lq; method = "filter-sdp" }';
      const { objective = NaN, seconds } = runSource({ source, directory: sharedPath("data/compleib") }).results
        .d as DesignResult;
      const measured = `${objective.toFixed(6)} in ${seconds.toFixed(0)} s`;
      return [
        {
          name: '"filter-sdp" on IH (21 states) as a design',
          measured,
          target: "42.296811",
          met: Math.abs(objective / 42.296811 - 1) <= 1e-5,
        },
      ];
    },
  },
];
