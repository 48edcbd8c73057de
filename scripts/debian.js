// Installs Debian packages that the tests and the benchmark need.
const { spawnSync } = require("node:child_process");

function isInstalled(name) {
  return (
    spawnSync("dpkg-query", ["-W", "-f=${Status}", name], { encoding: "utf8" }).stdout?.includes("ok installed") ??
    false
  );
}

/** False, after saying what to install, if that cannot be done here. */
function installDebianPackages(names) {
  const missing = names.filter((name) => !isInstalled(name));
  if (missing.length === 0) return true;
  const apt = (...args) => {
    const [program, ...rest] = [...(process.getuid?.() === 0 ? [] : ["sudo", "-n"]), "apt-get", ...args];
    return (
      spawnSync(program, rest, { stdio: ["ignore", 2, 2], env: { ...process.env, DEBIAN_FRONTEND: "noninteractive" } })
        .status === 0
    );
  };
  if (apt("update", "-qq") && apt("install", "-y", "-qq", "--no-install-recommends", ...missing)) return true;
  console.error(`Please install ${missing.join(", ")} with your system's package manager.`);
  return false;
}

module.exports = { installDebianPackages };
