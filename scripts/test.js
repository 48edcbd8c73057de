// `npm test`: installs what it needs, then runs ESLint, tsc, mocha and the suite in a real editor.
const { spawnSync } = require("node:child_process");
const { mkdirSync, readFileSync, rmSync } = require("node:fs");
const { join } = require("node:path");
const { installDebianPackages } = require("./debian");
const { installPackages, root, runNode } = require("./setup");

const total = { passed: 0, failed: 0, skipped: 0 };

/** A step that is not a test counts only if it fails. */
function step(title, ...args) {
  console.log(`\n== ${title}`);
  if (!runNode(...args)) total.failed++;
}

/** `argsFor` is given the file to which the suite writes its counts. */
function suite(title, argsFor) {
  const countsFile = join(root, "test-output", "counts.json");
  rmSync(countsFile, { force: true });
  console.log(`\n== ${title}`);
  const succeeded = runNode(...argsFor(countsFile));
  let counts = { passed: 0, failed: 0, skipped: 0 };
  try {
    counts = JSON.parse(readFileSync(countsFile, "utf8"));
  } catch {
    console.error(`${title} did not finish.`);
  }
  total.passed += counts.passed;
  total.skipped += counts.skipped;
  total.failed += counts.failed || Number(!succeeded || counts.passed === 0);
}

installPackages();
// The tests compile exported C and run exported Python; the editor suite needs a browser and builds two modules.
const tools = { gcc: "gcc", "g++": "g++", make: "make", python3: "python3", git: "git", chromium: "chromium" };
const absent = Object.keys(tools).filter((command) => spawnSync(command, ["--version"]).error);
if (process.platform === "linux") installDebianPackages(absent.map((command) => tools[command]));
mkdirSync(join(root, "test-output"), { recursive: true });

const tsc = "node_modules/typescript/bin/tsc";
step("Build", "esbuild.js");
step("ESLint", "node_modules/eslint/bin/eslint.js", ".");
step("Types of src", tsc, "-p", ".");
step("Types of webview", tsc, "-p", "webview");
suite("Mocha", (counts) => [
  "node_modules/mocha/bin/mocha.js",
  "--exit",
  "--reporter",
  "scripts/counting-reporter.js",
  "--reporter-option",
  `counts=${counts}`,
  "test/**/*.test.ts",
]);
suite("Editor", (counts) => ["scripts/editor-tests.js", counts]);

if (total.skipped > 0)
  console.log(`\n${total.skipped} skipped: they need the shared folder or a tool that is not installed.`);
console.log(`\n${total.passed} passed, ${total.failed} failed`);
process.exitCode = total.failed > 0 ? 1 : 0;
