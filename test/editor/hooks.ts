/** One editor serves all tests. Each test works in files of its own. */
import assert from "node:assert/strict";
import { Editor } from "./editor";
import { launch } from "./launch";

export const editor = new Editor(undefined as never);

export const hooks: Mocha.RootHookObject = {
  async beforeAll(this: Mocha.Context) {
    this.timeout(1_800_000);
    editor.window = await launch();
    await editor.command("View: Toggle Primary Side Bar Visibility");
  },

  async afterEach(this: Mocha.Context) {
    if (this.currentTest?.state !== "failed") return;
    await editor.page.screenshot({ path: `test-output/${this.currentTest.title.replace(/\W+/g, "-")}.png` });
    await editor.press("Escape", "Escape");
    await editor.command("SOF: Cancel");
  },

  async afterAll() {
    if (!editor.window) return;
    const log = editor.log();
    await editor.window.close();
    assert.doesNotMatch(log, /\[error\]/);
  },
};
