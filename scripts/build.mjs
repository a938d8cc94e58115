// Installs the dependencies when they are missing or stale, then builds every workspace, or runs the task named.
// Everything goes to standard error, so that standard output holds only what is run afterwards.
import { spawnSync } from "node:child_process";
import { statSync } from "node:fs";

const modifiedMs = (file) => statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;

function run(command) {
  const env = { ...process.env, TURBO_TELEMETRY_DISABLED: "1" };
  const { status } = spawnSync(command, { shell: true, stdio: ["ignore", 2, 2], env });
  if (status !== 0) process.exit(status ?? 1);
}

if (modifiedMs("node_modules/.package-lock.json") < modifiedMs("package-lock.json")) {
  console.error("Installing dependencies");
  // Without scripts, or it would call this one again. An install from git may have passed on that it is global.
  run("npm ci --include=dev --ignore-scripts --global=false --prefix=. --dry-run=false --loglevel=error");
}
run(`node_modules/.bin/turbo run ${process.argv[2] ?? "build"} --output-logs=errors-only`);
