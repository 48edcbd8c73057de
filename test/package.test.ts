import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { scratchFolder } from "./support/bundles";

describe("the package, installed outside the checkout", function () {
  this.timeout(900_000);
  const scratch = scratchFolder();
  const run = (cwd: string, command: string, ...args: string[]) =>
    execFileSync(command, args, { cwd, encoding: "utf8", stdio: "pipe" });

  function install(name: string, spec: string): string {
    const folder = join(scratch, name);
    mkdirSync(folder);
    writeFileSync(join(folder, "package.json"), '{"private":true}');
    run(folder, "npm", "install", "--prefer-offline", "--no-audit", "--no-fund", spec);
    assert.match(
      run(folder, "node_modules/.bin/sof", "run", "node_modules/sof-studio/examples/cart.sof"),
      /design sampled: converged/,
    );
    return folder;
  }

  it("solves an example and serves a typed library from npm pack", () => {
    const tarball = run(".", "npm", "pack", "--silent", "--pack-destination", scratch).trim();
    const folder = install("packed", join(scratch, tarball));
    const program =
      'import { hinfnorm } from "sof-studio";\nconsole.log(hinfnorm({ A: [[-2]], B: [[1]], C: [[4]] }).value.toFixed(6));';
    for (const extension of ["mjs", "mts"]) writeFileSync(join(folder, `use.${extension}`), program);
    assert.equal(run(folder, process.execPath, "use.mjs"), "2.000000\n");
    run(
      folder,
      process.execPath,
      resolve("node_modules/typescript/bin/tsc"),
      "--noEmit",
      "--strict",
      "--module",
      "nodenext",
      "use.mts",
    );
  });

  it("solves an example from a git URL", () => {
    install("cloned", `git+${pathToFileURL(process.cwd()).href}`);
  });
});
