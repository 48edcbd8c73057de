import assert from "node:assert/strict";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { cart, chain, slowDesign } from "./designs";
import { editor } from "./hooks";

const slow = `${slowDesign("slow")}\n${chain(30)}`;

/** Returns once the convergence plot shows the run's first iterations. */
async function startSlow(name: string) {
  await editor.open(name, slow);
  await editor.command("SOF: Solve");
  await editor.panel.locator(`main:has(.caption:text-is("${name}")) #progress`).waitFor();
  await editor.expectChart("Convergence");
}

async function expectStopped() {
  await editor.panel.locator("#status", { hasText: "Stopped" }).waitFor();
  assert.match(await editor.panel.locator("#stability").innerText(), /Stable/);
}

describe("interrupting a run", () => {
  it("draws the history as it happens, and keeps the best controller on Cancel", async () => {
    await startSlow("cancel.sof");
    await editor.panel.locator("#cancel").click();
    await expectStopped();
    await editor.lens(/stable.*stopped/).waitFor();
  });

  it("marks the result if the file was edited meanwhile", async () => {
    await startSlow("edited.sof");
    await editor.retype(3, "  order = 5");
    await editor.lens("Cancel").click();
    await expectStopped();
    await editor.panel.locator("#stale").waitFor();
  });

  it("keeps the result of a file that was closed meanwhile", async () => {
    await startSlow("closed.sof");
    await editor.goTo(1);
    await editor.command("View: Close Editor");
    await editor.page.locator('[id$="sof.progress"]').click();
    await expectStopped();
    await editor.result("closed.sof", "slow");
    await editor.open("closed.sof");
    await editor.lens(/^stable.*stopped/).waitFor();
    assert.equal(readFileSync(editor.path("closed.sof"), "utf8"), slow);
  });

  it("solves one file while another is still running", async () => {
    await startSlow("background.sof");
    await editor.solve("foreground.sof", cart, "damper");
    assert.match(await editor.panel.locator("#status").innerText(), /Converged/);
    await editor.open("background.sof");
    await editor.lens("Cancel").click();
    await editor.lens(/stable.*stopped/).click();
    await expectStopped();
  });

  it("reports a worker that dies, and solves with a new one", async () => {
    const { extensions } = editor.window;
    const worker = join(
      extensions,
      readdirSync(extensions).find((name) => name.startsWith("sof-studio"))!,
      "dist/worker.js",
    );
    const sound = readFileSync(worker);
    await editor.solve("crash.sof", cart, "damper");
    writeFileSync(worker, 'require("node:worker_threads").parentPort.on("message", () => process.exit(1));');
    try {
      await editor.reload();
      await editor.result("crash.sof", "damper");
      await editor.panel.locator("#solve").click();
      await editor.panel.locator(".message.error", { hasText: /crashed/ }).waitFor();
    } finally {
      writeFileSync(worker, sound);
    }
    await editor.panel.locator("#solve").click();
    await editor.panel.locator("#status", { hasText: "Converged" }).waitFor();
  });
});
