// `npm start`: installs, builds, solves an example (or the file named after `--`) and packs the extension.
const { resolve } = require("node:path");
const { name, version } = require("../package.json");
const { installPackages, runNode } = require("./setup");

const given = process.argv[2];
const file = given ? resolve(process.env.INIT_CWD ?? ".", given) : "examples/cart.sof";
const vsix = `${name}-${version}.vsix`;

installPackages();
if (!runNode("esbuild.js")) process.exit(1);
if (!runNode(require.resolve("@vscode/vsce/vsce"), "package", "--no-rewrite-relative-links", "--out", vsix))
  process.exit(1);
console.log(`\n$ sof run ${file}`);
const solved = runNode("dist/cli.js", "run", file);
console.log(`\nInstall the extension with:\n\n    code --install-extension ${vsix}\n`);
process.exitCode = solved ? 0 : 1;
