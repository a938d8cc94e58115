// One bundle for the command and one for each thing that it starts: they start sooner from one file than from fifty.
import { copyFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename } from "node:path";
import { build } from "esbuild";
import { rollup } from "rollup";
import { dts } from "rollup-plugin-dts";
import ts from "typescript";

rmSync("dist", { recursive: true, force: true });
await build({
  entryPoints: {
    sentinel: "src/main.ts",
    library: "src/library.ts",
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
  // Its main file hides its requires from a bundler.
  alias: { "jsonc-parser": "jsonc-parser/lib/esm/main.js" },
  logLevel: "warning",
});
// What a report carries inside it.
await build({
  entryPoints: ["page/main.ts", "page/style.css"].map((file) => ({ in: file, out: "report-page" })),
  outdir: "dist",
  bundle: true,
  minify: true,
  format: "iife",
  target: "es2022",
  logLevel: "warning",
});
// What the bundles look for beside themselves.
for (const name of ["highs/runtime", "world-atlas/countries-50m.json", "world-atlas/countries-110m.json"]) {
  const file = createRequire(import.meta.url).resolve(name);
  copyFileSync(file, `dist/${basename(file)}`);
}
// So that the folder runs wherever it is copied, as into an image.
writeFileSync("dist/package.json", '{ "type": "module" }\n');

// The workspaces are not published, so their types go into one file. Those of other packages stay imports.
const types = await rollup({
  input: "src/library.ts",
  external: (id) => !/^(@sentinel\/|\.|\/|src\/)/.test(id),
  plugins: [dts({ respectExternal: true, compilerOptions: { moduleResolution: ts.ModuleResolutionKind.Bundler } })],
  onwarn: ({ code, message }) => {
    if (code === "UNRESOLVED_IMPORT") throw new Error(message);
  },
});
await types.write({ file: "dist/library.d.ts" });
