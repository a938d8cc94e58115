// One bundle for the command and one for each thing that it starts: they start sooner from one file than from fifty.
import { rmSync } from "node:fs";
import { build } from "esbuild";

rmSync("dist", { recursive: true, force: true });
await build({
  entryPoints: {
    sentinel: "src/main.ts",
    "case-worker": "src/threads/case-worker.ts",
    "lab-host": "../lab/src/lab-host.ts",
    "baseline-thread": "../../services/baseline-te/src/baseline-thread.ts",
    "coordinator-thread": "../../services/failure-planner/src/coordinator-thread.ts",
    "solver-thread": "../../services/failure-planner/src/solver-thread.ts",
  },
  outdir: "dist",
  bundle: true,
  splitting: true,
  format: "esm",
  platform: "node",
  target: "node20",
  // Bundled CommonJS libraries still call require for Node's own modules.
  banner: {
    js: 'import { createRequire as requireFrom } from "node:module"; const require = requireFrom(import.meta.url);',
  },
  logLevel: "warning",
});
