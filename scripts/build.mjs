// Installs the dependencies when they are missing or stale, then builds every workspace.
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
  run("npm ci --include=dev --loglevel=error");
}
run("turbo run build --output-logs=errors-only");
