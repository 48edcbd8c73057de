import assert from "node:assert/strict";
import { runSof } from "../support/sof";
import { eventually } from "../support/browser";
import { describeShared, sharedPath } from "../support/shared";
import { cart } from "./designs";
import { editor } from "./hooks";

describe("solving in the editor", () => {
  it("underlines a mistake, and draws three charts once it is mended and solved", async () => {
    await editor.open("first.sof", cart);
    await editor.retype(6, "  B = [0; 10]");
    await editor.code.locator(".squiggly-error").first().waitFor();
    await editor.command("SOF: Solve");
    await editor.panel.locator(".message.error", { hasText: "Line 6" }).waitFor();

    await editor.retype(6, "  B = [0; 0; 10]");
    await editor.code.locator(".squiggly-error").first().waitFor({ state: "detached" });
    await editor.command("SOF: Solve");
    await editor.result("first.sof", "damper");
    for (const group of ["Convergence", "Spectrum", "Frequency"]) await editor.expectChart(group);

    const expected = (runSof(cart).results.damper as any).objective;
    assert.equal(await editor.objective(), Number(expected.toPrecision(6)));
    assert.match(await editor.panel.locator("#stability").innerText(), /Stable/);
    assert.match(await editor.panel.locator("#controller table").innerText(), /position\s+speed\s+force/);
    await editor.lens(/stable · lq = .* · converged/).waitFor();
  });

  it("solves from the code lens, and marks a result whose text has changed", async () => {
    await editor.open("lens.sof", cart);
    await editor.lens("Solve").click();
    await editor.result("lens.sof", "damper");
    await editor.retype(1, "mass = 3");
    await editor.panel.locator("#stale").waitFor();
    await editor.lens("out of date").waitFor();
    await editor.retype(1, "mass = 1.5  # a comment changes nothing");
    await editor.result("lens.sof", "damper");
  });

  it("shows the values of an analysis and the variables of an optimisation", async () => {
    const text = `analyze norms {\n  peak = hinfnorm(ss(-2, 1, 3, 0))\n}\n
optimize least {\n  variable P = symmetric(2)\n  minimize trace(P)\n  require P >= [2 1; 1 2]\n}\n`;
    await editor.solve("kinds.sof", text, "norms");
    assert.match(await editor.panel.locator('[aria-label="Values"]').innerText(), /peak\s+1\.5/);
    await editor.panel.locator("#task").selectOption("least");
    await editor.panel.locator("h1", { hasText: "least" }).waitFor();
    await editor.panel.locator("#solve").click();
    await editor.result("kinds.sof", "least");
    assert.ok(Math.abs((await editor.objective()) - 4) < 1e-4);
    assert.match(await editor.panel.locator('[aria-label="Variables"]').innerText(), /P\s+2\s+1\s+1\s+2/);
  });

  it("keeps a result while the panel is hidden and across a reload of the window", async () => {
    await editor.solve("kept.sof", cart.replace("effort = 2", "effort = 7"), "damper");
    const objective = await editor.objective();
    await editor.command("SOF: Show Results");
    await editor.command("File: New Untitled Text File");
    await editor.page.locator(".tab.active", { hasText: "Untitled" }).waitFor();
    await editor.command("View: Close Editor");
    await editor.result("kept.sof", "damper");

    await editor.reload();
    await editor.result("kept.sof", "damper");
    await editor.expectChart("Spectrum");
    assert.equal(await editor.objective(), objective);
    await editor.lens(/stable · lq/).waitFor();
  });

  it("solves, moves between tabs and zooms by keyboard alone", async () => {
    await editor.open("keys.sof", cart);
    await editor.press("ControlOrMeta+Enter");
    await editor.result("keys.sof", "damper");
    await editor.command("SOF: Show Results");
    await eventually(() => editor.panel.locator("body").evaluate((body: any) => body.ownerDocument.hasFocus()));
    const tabTo = (selector: string) =>
      eventually(async () => {
        await editor.press("Tab");
        return (await editor.panel.locator(`${selector}:focus`).count()) === 1;
      });
    await tabTo("#tab-Overview");
    await editor.press("ArrowRight", "ArrowRight");
    await editor.panel.locator('#tab-Spectrum[aria-selected="true"]').waitFor();
    await tabTo("canvas");
    await editor.press("+");
    await editor.panel.getByRole("button", { name: "Reset zoom" }).waitFor();
    await editor.press("0");
    await editor.panel.getByRole("button", { name: "Reset zoom" }).waitFor({ state: "hidden" });
    assert.equal(await editor.text(), cart);
  });

  describeShared("a benchmark plant", () => {
    it("is loaded from a MAT file and solved from the palette", async () => {
      const path = sharedPath("data/compleib/mat/he6.mat").replaceAll("\\", "/");
      await editor.solve("he6.sof", `design hover {\n  plant = load("${path}")\n  minimize lq\n}\n`, "hover");
      assert.match(await editor.panel.locator("#stability").innerText(), /Stable/);
      assert.equal(await editor.panel.locator("#controller td").count(), 4 * 6);
      for (const group of ["Convergence", "Spectrum", "Frequency"]) await editor.expectChart(group);
      await editor.page.screenshot({ path: "test-output/he6.png" });
    });
  });
});
