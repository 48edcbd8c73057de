import { writeFileSync } from "node:fs";
import { Editor } from "./editor";
import { launch } from "./launch";

describe("an untrusted workspace", () => {
  it("loads files from inside it only", async function () {
    this.timeout(600_000);
    const editor = new Editor(await launch({ trusted: false }));
    try {
      for (const path of ["inside.csv", "../outside.csv"]) writeFileSync(editor.path(path), "1,2\n3,4\n");
      await editor.solve("trust.sof", 'A = load("inside.csv")\nanalyze sums {\n  total = trace(A)\n}\n', "sums");
      await editor.retype(1, 'A = load("../outside.csv")');
      await editor.code.locator(".squiggly-error").first().waitFor();
      await editor.command("SOF: Solve");
      await editor.panel.locator(".message.error", { hasText: "not trusted" }).waitFor();
    } finally {
      await editor.window.close();
    }
  });
});
