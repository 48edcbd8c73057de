// Writes docs/functions.md from the table of built-in functions.
require("tsx/cjs");
const { writeFileSync } = require("node:fs");
const { join } = require("node:path");
const { format, resolveConfig } = require("prettier");
const { functionReference } = require("../src/language/services/reference.ts");

const filepath = join(__dirname, "..", "docs", "functions.md");

async function page() {
  return format(functionReference(), { ...(await resolveConfig(filepath)), filepath });
}

module.exports = { filepath, page };
if (require.main === module) page().then((text) => writeFileSync(filepath, text));
