// Collects the licences of the packages that the bundles contain.
const { readdirSync, readFileSync } = require("node:fs");
const { join } = require("node:path");

/** The text of the third-party notices, from esbuild's metafiles. Their paths are relative to `root`. */
function notices(root, metafiles) {
  const inputs = metafiles.flatMap(({ outputs }) =>
    Object.values(outputs).flatMap((output) => Object.keys(output.inputs)),
  );
  const folders = new Set(inputs.flatMap((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []));
  const sections = [...folders].sort().map((folder) => section(join(root, folder)));
  return ["SOF Studio contains the following software.", ...new Set(sections)].join(`\n\n${"=".repeat(80)}\n`) + "\n";
}

function section(folder) {
  const { name, version, license, author } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  const files = readdirSync(folder).filter((file) => /^(licen[sc]e|notice|copying)/i.test(file));
  const texts = files.map((file) => readFileSync(join(folder, file), "utf8").trim());
  const declared = `Licensed under ${license} by ${author?.name ?? author}. The package has no licence file.`;
  return [`${name} ${version}`, ...(texts.length > 0 ? texts : [declared])].join("\n\n");
}

module.exports = { notices };
