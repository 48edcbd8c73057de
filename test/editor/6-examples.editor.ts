import assert from "node:assert/strict";
import { cpSync, readdirSync, readFileSync } from "node:fs";
import { outline } from "../../src/language/outline";
import { editor } from "./hooks";

const examples = readdirSync("examples")
  .filter((name) => name.endsWith(".sof"))
  .map((name) => ({ name, text: readFileSync(`examples/${name}`, "utf8") }));

/** Solves another task of the file that the panel shows. */
async function solveFromPanel(file: string, task: string) {
  await editor.panel.locator("#task").selectOption(task);
  await editor.panel.locator(`h1:text-is("${task}")`).waitFor();
  // A task that an earlier one used has been solved with it.
  if (await editor.panel.locator("#export-html").isHidden()) await editor.panel.locator("#solve").click();
  await editor.result(file, task);
}

async function solveFirst(file: string, text: string) {
  const [first] = outline(text).tasks;
  await editor.goTo(text.slice(0, first.range.start).split("\n").length);
  await editor.command("SOF: Solve");
  await editor.result(file, first.name);
}

async function expectSound() {
  assert.deepEqual(await editor.panel.locator(".message.error").allInnerTexts(), []);
  assert.equal(await editor.panel.locator("figure:not([data-drawn])").count(), 0);
  await editor.panel.locator(".findings .card").first().waitFor();
  assert.deepEqual(await editor.panel.locator("#status:not(.good)").allInnerTexts(), []);
}

describe("the examples in the editor", () => {
  before(() => cpSync("examples", editor.window.folder, { recursive: true }));

  it("opens the walkthrough, whose first step leads to a solved design", async () => {
    await editor.command("View: Focus First Editor Group");
    await editor.command("SOF: Get Started");
    await editor.page.locator(".getting-started-step").getByText("New Design from Example").click();
    const { name, text } = examples.find((example) => outline(example.text).tasks[0].keyword === "design")!;
    await editor.page.locator(".quick-input-box input").fill(name);
    await editor.pick(name);
    await editor.page.locator(".tab.active", { hasText: "Untitled-1" }).waitFor();
    await solveFirst("Untitled-1", text);
    await editor.expectChart("Spectrum");
  });

  it("goes from a log file to a PID in C", async () => {
    const { name, text } = examples.find((example) => /identify\(/.test(example.text) && /"pid"/.test(example.text))!;
    const { tasks } = outline(text);
    await editor.open(name);
    await solveFirst(name, text);
    await editor.expectChart("Identification");
    await editor.page.screenshot({ path: "test-output/identification.png" });
    await solveFromPanel(name, tasks.find(({ keyword }) => keyword === "design")!.name);
    assert.match(await editor.panel.locator("#controller").innerText(), /Kp\s+Ki\s+Kd/);
    await editor.panel.locator("#export-c").click();
    await editor.pick("double");
    assert.match((await editor.saveAs("identified.c")).toString(), /_step\(/);
  });

  for (const { name, text } of examples) {
    it(`solves ${name}`, async () => {
      await editor.open(name);
      await solveFirst(name, text);
      await expectSound();
      for (const task of outline(text).tasks.slice(1)) {
        await solveFromPanel(name, task.name);
        await expectSound();
      }
    });
  }
});
