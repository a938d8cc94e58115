// Installs the Debian packages that the tests need and this machine lacks, or fails naming them.
import { spawnSync } from "node:child_process";
import { missingPackages } from "@sentinel/lab";

const lacks = (program) => spawnSync(program, ["version"]).error !== undefined;
const missing = () => [...missingPackages(), ...["openssl"].filter(lacks)];

function aptGet(...words) {
  const command = ["env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "--quiet", "--yes", ...words];
  const [program, ...rest] = process.getuid?.() === 0 ? command : ["sudo", "--non-interactive", ...command];
  spawnSync(program, rest, { stdio: ["ignore", 2, 2] });
}

if (missing().length > 0) {
  console.error(`Installing Debian packages that the tests need: ${missing().join(" ")}`);
  aptGet("update");
  aptGet("install", "--no-install-recommends", ...missing());
}
if (missing().length > 0) {
  console.error(`The tests need these Debian packages, and they could not be installed: ${missing().join(" ")}`);
  process.exit(1);
}
