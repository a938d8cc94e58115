// Bundles the command and each thing that it starts: they start sooner from a few files than from hundreds.
import { appendFileSync, copyFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { asComment, noticesFor } from "./notices.mjs";
import { writeScripts } from "./scripts.mjs";

/** Makes the command in an absolute folder, from the source of every workspace. Only generation must be done. */
export async function bundle(outdir) {
  const common = {
    absWorkingDir: fileURLToPath(new URL(".", import.meta.url)),
    outdir,
    bundle: true,
    conditions: ["@sentinel/source", "module"],
    logLevel: "warning",
    metafile: true,
  };
  const forNode = {
    ...common,
    format: "esm",
    platform: "node",
    target: "node20",
    // Its main file hides its requires from a bundler.
    alias: { "jsonc-parser": "jsonc-parser/lib/esm/main.js" },
  };
  rmSync(outdir, { recursive: true, force: true });
  // Built apart from the rest, so that each holds only what it uses, and shares no file.
  const singleFiles = await build({
    entryPoints: {
      sentinel: "src/main.ts",
      "case-worker": "src/threads/case-worker.ts",
      "rescaling-thread": "../report/src/rescaling-thread.ts",
      "baseline-thread": "../../services/baseline-te/src/baseline-thread.ts",
      "solver-thread": "../../services/failure-planner/src/solver-thread.ts",
    },
    ...forNode,
  });
  const plan = await build({
    entryPoints: ["src/start/plan-command.ts"],
    ...forNode,
    splitting: true,
    minifyWhitespace: true,
    lineLimit: 120,
    write: false,
  });
  await writeScripts("plan-command", plan.outputFiles, outdir);
  const programs = await build({
    entryPoints: {
      "any-command": "src/start/any-command.ts",
      library: "src/library.ts",
      "lab-host": "../lab/src/lab-host.ts",
      "coordinator-thread": "../../services/failure-planner/src/coordinator-thread.ts",
      "drawing-thread": "../../services/dashboard/src/drawing/drawing-thread.ts",
    },
    ...forNode,
    splitting: true,
    // Bundled CommonJS libraries still call require for Node's own modules.
    banner: {
      js: 'import { createRequire as requireFrom } from "node:module"; const require = requireFrom(import.meta.url);',
    },
  });
  // What a report carries inside it, and what the dashboard serves.
  const pages = await build({
    entryPoints: ["main.ts", "style.css"].flatMap((file) => [
      { in: `../report/page/${file}`, out: "report-page" },
      { in: `../report/page/dashboard/${file}`, out: "dashboard-page" },
    ]),
    ...common,
    minify: true,
    format: "iife",
    target: "es2022",
  });
  const inputsOf = ({ metafile }) => Object.keys(metafile.inputs).map((file) => resolve(common.absWorkingDir, file));
  // A page travels without the file of notices, so it carries its own.
  for (const script of ["report-page.js", "dashboard-page.js"])
    appendFileSync(join(outdir, script), asComment(noticesFor(inputsOf(pages))));
  // What the bundles look for beside themselves.
  const copied = ["highs/runtime", "world-atlas/countries-50m.json", "world-atlas/countries-110m.json"].map((name) =>
    createRequire(import.meta.url).resolve(name),
  );
  for (const file of copied) copyFileSync(file, join(outdir, basename(file)));

  const bundled = [singleFiles, plan, programs, pages].flatMap(inputsOf);
  writeFileSync(join(outdir, "THIRD-PARTY-NOTICES.txt"), noticesFor([...bundled, ...copied]));
  // So that the folder runs wherever it is copied, as into an image.
  writeFileSync(join(outdir, "package.json"), '{ "type": "module" }\n');
}
