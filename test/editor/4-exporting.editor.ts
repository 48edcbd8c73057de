import assert from "node:assert/strict";
import { existsSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { cart } from "./designs";
import { editor } from "./hooks";

describe("exporting from the editor", () => {
  before(() => editor.solve("export.sof", cart, "damper"));

  it("writes C with the gain that is shown", async () => {
    const gain = await editor.panel.locator("#controller td").last().getAttribute("title");
    await editor.command("SOF: Export");
    await editor.pick("C99");
    await editor.pick("double");
    const code = (await editor.saveAs("gain.c")).toString();
    assert.ok(code.includes(gain!), `${gain} is not in\n${code}`);
  });

  it("asks before it replaces a file", async () => {
    writeFileSync(editor.path("mine.py"), "mine");
    await editor.panel.locator("#export-python").click();
    await editor.chooseFile("Save PY file", "mine.py");
    await editor.page
      .getByText(/already exists/)
      .first()
      .waitFor();
    await editor.press("Escape", "Escape");
    await editor.page.locator(".quick-input-widget").waitFor({ state: "hidden" });
    assert.equal(readFileSync(editor.path("mine.py"), "utf8"), "mine");
  });

  it("saves a report, and a plot as PNG and as CSV", async () => {
    await editor.panel.locator("#export-html").click();
    assert.match((await editor.saveAs("report.html")).toString(), /id="sof-report">.*"history":\[\{/);
    const spectrum = editor.panel.locator('figure[data-group="Spectrum"]').first();
    await spectrum.getByRole("button", { name: "PNG" }).click();
    assert.equal((await editor.saveAs("poles.png")).toString("latin1", 1, 4), "PNG");
    await spectrum.getByRole("button", { name: "CSV" }).click();
    assert.match((await editor.saveAs("poles.csv")).toString(), /^\uFEFF"Series",.*\r\n".*",-?\d/);
  });

  it("reports a full disk, and goes on working", async function () {
    if (!existsSync("/dev/full")) this.skip();
    symlinkSync("/dev/full", editor.path("full.json"));
    await editor.panel.locator("#export-json").click();
    await editor.chooseFile("Save JSON file", "full.json");
    await editor.page
      .getByText(/already exists/)
      .first()
      .waitFor();
    await editor.press("Enter");
    await editor.notification(/disk is full/).waitFor();
    await editor.panel.locator("#export-json").click();
    JSON.parse((await editor.saveAs("roomy.json")).toString());
  });

  it("inserts the controller as a literal, under a new name each time", async () => {
    await editor.panel.locator("#export-sof").click();
    await editor.expectText(/^damper\w+ = \[/m);
    await editor.command("SOF: Insert Controller as Literal");
    await editor.expectText(/^damper\w+2 = \[/m);
    await editor.result("export.sof", "damper");
  });

  it("asks at which rate to sample a continuous PID for C", async () => {
    await editor.solve("pid.sof", `design loop {\n  plant = tf(1, [1 3 3 1])\n  structure = "pid"\n}\n`, "loop");
    await editor.panel.locator("#export-c").click();
    await editor.pick("float");
    await editor.answer("Sample time", "0.002");
    const code = (await editor.saveAs("pid.c")).toString();
    for (const part of [/\bfloat\b/, /0\.002/]) assert.match(code, part);
  });
});
