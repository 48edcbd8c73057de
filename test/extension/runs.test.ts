import assert from "node:assert/strict";
import { type Run, Runs } from "../../src/extension/runs";
import type { RunOutput } from "../../src/language/result";

/** Runs on a solver that ends only when it is cancelled. */
function setUp() {
  const log: string[] = [];
  const solver = {
    run() {
      let cancel!: () => void;
      const output = new Promise<RunOutput>((end) => (cancel = () => end({ format: 1, diagnostics: [], results: {} })));
      return { output, cancel };
    },
  };
  const runs = new Runs(solver, { onChange() {}, onRows() {} });
  const start = (task: string, name: string, endless = true) =>
    runs.start(
      { uri: "file", task },
      {
        activity: name,
        async perform(run: Run) {
          if (endless) await run.solve({ source: "", directory: "" }, false);
          log.push(`${name} ${run.ending ?? "finished"}`);
        },
      },
    );
  return { runs, start, log };
}

describe("the extension's runs", () => {
  it("cancels a superseded run, and starts only the newest request", async () => {
    const { runs, start, log } = setUp();
    await Promise.all([start("a", "first"), start("a", "second"), start("a", "third", false)]);
    assert.deepEqual(log, ["first superseded", "third finished"]);
    assert.deepEqual(runs.all, []);
  });

  it("drops the waiting request on Cancel, and leaves other tasks running", async () => {
    const { runs, start, log } = setUp();
    const [other, ...own] = [start("b", "other"), start("a", "first"), start("a", "second")];
    runs.cancel({ uri: "file", task: "a" });
    await Promise.all(own);
    assert.deepEqual(log, ["first cancelled"]);
    assert.deepEqual(
      runs.all.map((run) => run.activity),
      ["other"],
    );
    runs.cancel({ uri: "file", task: "b" });
    await other;
  });

  it("goes on after work that throws", async () => {
    const { runs, start, log } = setUp();
    const failing = runs.start(
      { uri: "file", task: "a" },
      { activity: "", perform: () => Promise.reject(new Error("no")) },
    );
    const next = start("a", "next", false);
    await assert.rejects(failing);
    await next;
    assert.deepEqual(log, ["next finished"]);
  });
});
