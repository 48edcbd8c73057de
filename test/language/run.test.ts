import assert from "node:assert/strict";
import { checkSource } from "../../src/language/check";
import { History } from "../../src/language/history";
import type { AnalyzeResult, HistoryRow, RunEvent } from "../../src/language/result";
import { runSource } from "../../src/language/run";
import { parse } from "../../src/language/syntax/parser";
import type { Assignment } from "../../src/language/syntax/tree";
import { valueJson } from "../../src/language/json";
import { numberValue } from "../../src/language/values";
import { runSof } from "../support/sof";

const SOURCE = `gain = 2
analyze second { y = first.x + 1; z = y * 2 }
analyze first { x = 10 * gain }
analyze other { w = 1 }`;

const valuesOf = (result: unknown) => (result as AnalyzeResult).values;

describe("running a file", () => {
  it("runs a task after those that it needs, and no others", () => {
    const events: RunEvent[] = [];
    const { results } = runSource(
      { source: SOURCE, directory: ".", tasks: ["second"] },
      { onEvent: (event) => events.push(event) },
    );
    assert.deepEqual(
      events.map(({ type, task }) => `${type} ${task}`),
      ["started first", "finished first", "started second", "finished second"],
    );
    assert.deepEqual(valuesOf(results.second), { y: { value: 21 }, z: { value: 42 } });
    assert.deepEqual(Object.keys(results), ["first", "second"]);
  });

  it("is held up by an error in what it needs, or by a syntax error anywhere", () => {
    assert.equal(runSof(`${SOURCE}\nbad = nope`, { tasks: ["other"] }).results.other.status, "converged");
    assert.deepEqual(runSof(`${SOURCE}\nbad = nope`).results, {});
    assert.deepEqual(runSof(`${SOURCE}\nbad = [`, { tasks: ["other"] }).results, {});
  });

  it("names the tasks when asked for one that is not there", () => {
    const [{ code, message }] = runSof(SOURCE, { tasks: ["secnd"] }).diagnostics;
    assert.equal(code, "unknown-task");
    assert.match(message, /Did you mean second\?/);
  });

  it("replaces definitions, and keeps the numbers of the lines", () => {
    assert.equal(valuesOf(runSof(SOURCE, { set: { gain: "1 + 2" } }).results.first).x.value, 30);
    assert.equal(runSof("a = [1\n2]\nb = nope", { set: { a: "1" } }).diagnostics[0].line, 3);
    for (const [set, code] of [
      [{ gian: "1" }, "unknown-name"],
      [{ gain: "1 +" }, "syntax-error"],
      [{ gain: "1; b = 2" }, "syntax-error"],
    ] as const) {
      assert.deepEqual(
        runSof(SOURCE, { set }).diagnostics.map((found) => found.code),
        [code],
      );
    }
  });

  it("reports an error that only the run finds, and fails the tasks that depend on it", () => {
    const { diagnostics, results } = runSof(
      "analyze a { ok = 1; x = inv(zeros(300)) }\nanalyze b { y = a.x }\nanalyze c { z = 1 }",
    );
    assert.deepEqual(
      diagnostics.map(({ code, line }) => [code, line]),
      [["singular-matrix", 1]],
    );
    assert.deepEqual([results.a.status, results.b.status, results.c.status], ["failed", "failed", "converged"]);
    assert.match(results.b.message!, /needs a/);
    assert.deepEqual(valuesOf(results.a), { ok: { value: 1 } });
  });

  it("keeps what it has when it is stopped", () => {
    let stopped = false;
    const onEvent = (event: RunEvent) => (stopped ||= event.type === "finished");
    const { results } = runSource({ source: SOURCE, directory: "." }, { onEvent, stopped: () => stopped });
    assert.deepEqual(
      [results.first.status, results.second.status, results.other.status],
      ["converged", "stopped", "stopped"],
    );
  });

  it("fails a task whose design found nothing, and runs the rest", () => {
    const { results } = runSof(
      "design d { plant = ss([1 0; 0 -1], [0; 1]); minimize lq }\nanalyze a { x = eig(d.closed_loop); y = 1 }",
    );
    assert.notEqual(results.d.status, "converged");
    assert.deepEqual([results.a.status, results.a.message], ["failed", "This task needs d, which found no answer."]);
    assert.deepEqual(valuesOf(results.a), { y: { value: 1 } });
  });

  it("lets a task have the name of its goal, and passes its iterations on", () => {
    const rows: HistoryRow[] = [];
    const source = "design lq { plant = ss([0 1; -1 -1], [0; 1], [1 0]); minimize lq }";
    const { results } = runSource(
      { source, directory: "." },
      { onEvent: (event) => event.type === "iterations" && rows.push(...event.rows) },
    );
    assert.equal(results.lq.status, "converged");
    assert.ok(rows.length > 0);
    assert.deepEqual(rows, results.lq.history);
  });

  it("exports the one task that is named", () => {
    const { exported } = runSof(SOURCE, { tasks: ["first"], export: { format: "json" } });
    assert.equal(JSON.parse(Buffer.from(exported!.content).toString()).values.x.value, 20);
    assert.deepEqual(
      runSof(SOURCE, { export: { format: "json" } }).diagnostics.map(({ code }) => code),
      ["unknown-task"],
    );
    assert.deepEqual(
      runSof(SOURCE, { tasks: ["first"], export: { format: "c" } }).diagnostics.map(({ code }) => code),
      ["cannot-export"],
    );
  });

  it("takes any name for a task", () => {
    assert.deepEqual(
      Object.keys(valuesOf(Object.values(runSof("analyze __proto__ { constructor = 1; __proto__ = 2 }").results)[0])),
      ["constructor", "__proto__"],
    );
  });
});

describe("a scope", () => {
  const { scope } = checkSource("m = 1; k = 5; a = 2 * m; b = a + k", { directory: "." }).environment;
  const { value: b } = parse("x = b").items[0] as Assignment;

  it("evaluates again what depends on an overridden definition", () => {
    assert.equal(valueJson(scope.overriding(new Map([["m", numberValue(10)]])).evaluate(b)), 25);
    assert.equal(valueJson(scope.evaluate(b)), 7);
    assert.deepEqual(scope.dependencies(b).sort(), ["a", "b", "k", "m"]);
  });

  it("turns a fault of ours into a diagnostic", () => {
    const { environment } = checkSource("", { directory: "." });
    environment.scope.guard(b.range, () => JSON.parse("{"));
    assert.deepEqual(
      environment.evaluation.diagnostics.map(({ code }) => code),
      ["internal-error"],
    );
  });
});

describe("the history of a task", () => {
  it("is thinned, but keeps the ends of each phase", () => {
    const sent: HistoryRow[] = [];
    const history = new History((rows) => sent.push(...rows));
    for (let k = 0; k < 250_000; k++)
      history.add({ iteration: k, objective: 0, phase: k < 1234 ? "a" : "b", point: undefined });
    const rows = history.finish();
    assert.ok(rows.length <= 5001 && rows.length > 2000);
    for (const k of [0, 1233, 1234, 249_999]) assert.ok(rows.some(({ iteration }) => iteration === k));
    assert.equal(sent.at(-1)?.iteration, 249_999);
    assert.ok(!("point" in rows[0]));
  });
});
