import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { OptimizeResult } from "../../src/language/result";
import { runSource } from "../../src/language/run";
import { reference, sharedPath } from "../../test/support/shared";
import { peerEnvironment } from "../peers";
import { atMost, type Case, type Row, timed } from "../suite";

interface Times {
  seconds: number;
  cpuSeconds: number;
}

/** The whole task: reading, checking, solving and the certificate. Nothing is warmed up first. */
function solve(source: string, method?: string): Times & { result: OptimizeResult } {
  const { result: output, ...times } = timed(() => runSource({ source, directory: sharedPath("data/sdplib"), method }));
  const [result] = Object.values(output.results);
  if (!result) throw new Error(output.diagnostics[0].message);
  return { result: result as OptimizeResult, ...times };
}

/** CSDP's process on one thread, as the shell measures it. */
function csdp(file: string, folder: string): Times {
  const script = 'TIMEFORMAT="%3R %3U %3S"; time csdp "$0" >/dev/null';
  const { stderr } = spawnSync("bash", ["-c", script, file], {
    cwd: folder,
    env: { ...peerEnvironment(), LC_ALL: "C" },
    encoding: "utf8",
  });
  const times = /^([\d.]+) ([\d.]+) ([\d.]+)\n$/.exec(stderr);
  if (!times) throw new Error(`CSDP did not run: ${stderr}`);
  return { seconds: Number(times[1]), cpuSeconds: Number(times[2]) + Number(times[3]) };
}

const VERDICTS: Record<string, string> = { "primal infeasible": "infeasible", "dual infeasible": "unbounded" };

function sdplib(): Row[] {
  const folder = mkdtempSync(join(tmpdir(), "sof-csdp-"));
  const runs = Object.entries<any>(reference("sdplib").problems).map(([name, { published, tolerance }]) => {
    const { result, ...ours } = solve(`optimize it { problem = load("${name}.dat-s") }`);
    const right =
      published in VERDICTS
        ? result.status === VERDICTS[published]
        : result.status === "converged" && Math.abs(result.objective! - published) <= tolerance * Math.abs(published);
    return { name, right, ours, peer: csdp(sharedPath(`data/sdplib/${name}.dat-s`), folder) };
  });
  rmSync(folder, { recursive: true });
  const totals = (time: keyof Times) =>
    (["ours", "peer"] as const).map((side) => runs.reduce((sum, run) => sum + run[side][time], 0));
  const [[ours, peer], [ourCpu, peerCpu]] = [totals("seconds"), totals("cpuSeconds")];
  const right = runs.filter((run) => run.right).length;
  return [
    {
      name: "SDPLIB: published value or verdict",
      measured: `${right} of ${runs.length}`,
      target: `${runs.length}`,
      met: right === runs.length,
    },
    atMost(`SDPLIB: total wall time, ${ours.toFixed(2)} s against CSDP's ${peer.toFixed(2)} s`, ours / peer, 3, "×"),
    {
      name: "SDPLIB: total CPU time, with the compiler's and collector's threads",
      measured: `${(ourCpu / peerCpu).toFixed(2)} ×`,
    },
    ...runs
      .toSorted((a, b) => b.ours.seconds - a.ours.seconds)
      .slice(0, 5)
      .map((run) => ({
        name: `SDPLIB: ${run.name} against CSDP`,
        measured: `${(run.ours.seconds / run.peer.seconds).toFixed(1)} ×`,
      })),
  ];
}

/** Two KYP constraints around a tridiagonal A, 1% apart, for which P = I and Z = I are strictly feasible. */
function kypFamily(n: number): string {
  const vertex = (k: number, d: number) => `
    A${k} = A + ${d} * diag(cos(1:n));  B${k} = (1 + ${d}) * sin(1:n)' / sqrt(n)
    M${k} = cos((1:n+1)' * (1:n+1)) / sqrt(n + 1) + ${d} * eye(n + 1)`;
  const constraint = (k: number) =>
    `require [A${k}' * (P - I) + (P - I) * A${k}, (P - I) * B${k}; *, 0] + x * M${k} + I >= 0`;
  return `n = ${n}
    A = -2 * eye(n) + diag(ones(n - 1, 1), 1) - 0.5 * diag(ones(n - 1, 1), -1)${vertex(1, 0.01)}${vertex(2, -0.01)}
    optimize family {
      variable P = symmetric(n);  variable x = scalar
      minimize trace((A1 + A1' + A2 + A2') * P) + trace(M1 + M2) * x
      ${constraint(1)}
      ${constraint(2)}
      tolerance = 1e-3
    }`;
}

function kyp(): Row[] {
  const [inexact, automatic] = ["inexact-kyp", "auto"].map((method) => solve(kypFamily(80), method));
  const agree =
    [inexact, automatic].every(({ result }) => result.status === "converged") &&
    Math.abs(inexact.result.objective! / automatic.result.objective! - 1) <= 2e-3;
  const ratio = inexact.cpuSeconds / automatic.cpuSeconds;
  return [
    {
      name: `KYP, 80 states, both to 1e-3: "inexact-kyp" in ${inexact.cpuSeconds.toFixed(2)} s against "auto"`,
      measured: agree ? `${ratio.toPrecision(2)} ×` : "the answers differ",
      target: "< 1 ×",
      met: agree && ratio < 1,
    },
  ];
}

export const cases: Case[] = [
  {
    name: "SDPLIB",
    packages: ["coinor-csdp", "libopenblas0-pthread"],
    needsShared: true,
    memoryLimitMb: 500,
    run: sdplib,
  },
  { name: "KYP", run: kyp },
];
