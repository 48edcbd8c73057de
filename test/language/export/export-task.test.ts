import assert from "node:assert/strict";
import type { DesignResult, ExportFormat } from "../../../src/language/result";
import { read } from "../../formats/support";
import { runSof, valueOf } from "../../support/sof";

const SOURCE = `
plant cart { A = [0 1; -2 -0.3]; B = [0; 1]; C = [1 0; 0 1]; outputs = ["position", "speed"]; inputs = ["force"] }
gain_controller = 0
design gain { plant = cart; minimize lq }
design hopeless { plant = cart; require abscissa <= -100; bounds = [-1, 1] }
analyze norms { unbounded = hinfnorm(ss(1, 1, 1, 0)) }
optimize lmi { variable P = symmetric(2); minimize trace(P); require P >= eye(2) }
`;

function exported(task: string, format: ExportFormat) {
  const output = runSof(SOURCE, { tasks: [task], export: { format } });
  const content = Buffer.from(output.exported?.content ?? []);
  return { ...output, content, text: content.toString() };
}

describe("exporting a task", () => {
  it("gives the controller that the design found, with the plant's names", () => {
    const { results, text } = exported("gain", "json");
    const { controller, y_names, u_names } = JSON.parse(text);
    assert.deepEqual(controller.D, (results.gain as DesignResult).controller!.D);
    assert.deepEqual([y_names, u_names], [["position", "speed"], ["force"]]);
  });

  it("gives a literal that can be added to the same file", () => {
    const { results, text } = exported("gain", "sof");
    assert.deepEqual(valueOf("gain_controller2", SOURCE + text), (results.gain as DesignResult).controller!.D);
  });

  it("gives the values of an analysis, and the variables or the problem of an optimisation", () => {
    assert.equal(JSON.parse(exported("norms", "json").text).values.unbounded.value, "inf");
    assert.ok(Math.abs(read(exported("lmi", "mat").content).P[1][1] - 1) < 1e-5);
    assert.equal(read(exported("lmi", "sdpa").content, {}, "lmi.dat-s").problem.c.rows, 3);
  });

  it("gives nothing for a design without an answer", () => {
    const output = exported("hopeless", "c");
    assert.notEqual(output.results.hopeless.status, "converged");
    assert.equal(output.exported, undefined);
  });

  it("names the formats that suit the task", () => {
    const [{ code, message }] = exported("norms", "c").diagnostics.filter(({ severity }) => severity === "error");
    assert.equal(code, "cannot-export");
    assert.match(message, /json and html/);
  });
});
