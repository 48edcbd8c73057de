import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { checkSource } from "../../src/language/check";
import { parse } from "../../src/language/syntax/parser";
import { Random } from "../../src/linalg/random";
import { LanguageClient } from "../../test/support/language-client";
import { atMost, type Case, type Row, timed } from "../suite";

function literal(rows: number, cols: number, shift = 0): string {
  const M = new Random(1, rows + cols).normalMatrix(rows, cols).shift(shift);
  return `[${M.toRows()
    .map((row) => row.map((x) => x.toPrecision(8)).join(" "))
    .join("\n")}]`;
}

function designFile(states: number): string {
  const A = literal(states, states, -Math.sqrt(states));
  return `plant p {\nA = ${A}\nB = ${literal(states, 2)}\nC = ${literal(3, states)}\n}\ndesign d {\nplant = c2d(p, 0.01)\nminimize lq\n}\n`;
}

function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];
}

/** From sending an edit to the built server until its diagnostics arrive, while the slow checks run beside it. */
async function editDelays(): Promise<Row[]> {
  const folder = mkdtempSync(join(tmpdir(), "sof-bench-"));
  const client = new LanguageClient(resolve("dist/server.js"), folder);
  await client.initialize();
  const rows: Row[] = [];
  for (const [states, edits, limit] of [
    [50, 21, 50],
    [300, 7, 1000],
  ]) {
    const text = designFile(states);
    if ((await client.edit("a.sof", text)).some(({ severity }) => severity === 1))
      throw new Error("The file is not sound.");
    const delays: number[] = [];
    for (let edit = 0; edit < edits; edit++) {
      await new Promise((wake) => setTimeout(wake, 100));
      const start = performance.now();
      await client.edit("a.sof", `${text}x = missing${edit}`, (found) =>
        found.some(({ code }) => code === "unknown-name"),
      );
      delays.push(performance.now() - start);
    }
    rows.push(
      atMost(`Edit to diagnostics, ${states} states written out (median of ${edits})`, median(delays), limit, "ms"),
    );
  }
  await client.stop();
  rmSync(folder, { recursive: true });
  return rows;
}

function parsingGrowth(): Row[] {
  const block = `${literal(50, 50)}\n`;
  const secondsFor = (megabytes: number): number => {
    const text = Array.from(
      { length: Math.round((megabytes * 1e6) / block.length) },
      (_, k) => `a${k} = ${block}`,
    ).join("");
    return Math.min(...[1, 2, 3, 4, 5].map(() => timed(() => parse(text).items.length).seconds));
  };
  // The large text goes first, so that the small one is not charged for compiling the parser.
  const [large, small] = [secondsFor(10), secondsFor(1)];
  return [
    { name: "Parsing 10 MB", measured: `${large.toPrecision(2)} s` },
    atMost("Parsing time per MB, at 10 MB against 1 MB", large / 10 / small, 2, "×"),
  ];
}

function refusals(): Row[] {
  const texts = [
    "ones(1e6, 1e6)",
    "1:1e12",
    "kron(ones(500), ones(500))",
    "[".repeat(100_000),
    `1${"+1".repeat(1_000_000)}`,
    "1 ".repeat(10_000_000),
  ];
  const seconds = texts.map((text) => {
    const { result, seconds } = timed(() => checkSource(`x = ${text}`, { directory: "." }).diagnostics);
    if (result.length !== 1 || !result[0].code.startsWith("too-"))
      throw new Error(`${text.slice(0, 30)} was not refused.`);
    return seconds;
  });
  return [atMost(`Refusing input past a limit (slowest of ${texts.length})`, Math.max(...seconds), 1, "s")];
}

export const cases: Case[] = [
  { name: "Diagnostics while typing", run: editDelays },
  { name: "Parsing", run: parsingGrowth },
  { name: "Limits", memoryLimitMb: 300, run: refusals },
];
