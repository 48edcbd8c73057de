import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { htmlReport } from "../../src/formats/export/html";
import { fromTaggedJson } from "../../src/formats/tagged-json";

describe("the HTML report", () => {
  const markup = "</script><!-- <img src=x> </title>";
  const report = { task: markup, source: markup, result: { objective: Infinity } };
  const page = htmlReport(report, 'const text = "</SCRIPT><!--";\r\ntext');
  const [data, script] = [...page.matchAll(/<script[^>]*>([^]*?)<\/script/gi)].map((match) => match[1]);

  it("keeps the user's text as data", () => {
    assert.deepEqual(fromTaggedJson(data), report);
    assert.doesNotMatch(page, /<img|<!--/);
  });

  it("holds the script unchanged in meaning, and allows only that to run", () => {
    assert.equal((0, eval)(script), "</SCRIPT><!--");
    assert.ok(
      page.includes(`default-src 'none'; script-src 'sha256-${createHash("sha256").update(script).digest("base64")}';`),
    );
  });
});
