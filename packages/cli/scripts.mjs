// Turns a split bundle into the scripts that src/start/scripts.ts runs, and saves their bytecode.
import { writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { setFlagsFromString } from "node:v8";
import { Script } from "node:vm";
import { rollup } from "rollup";

/** A later script that is longer is a library such as gRPC or HiGHS, whose work takes far longer than compiling it. */
const LONGEST_TO_PRECOMPILE = 140_000;

function bytecodeOf(code, filename) {
  // V8 would leave each function until its first call. It accepts bytecode only under the flags that it was saved with.
  setFlagsFromString("--no-lazy");
  let script;
  try {
    script = new Script(code, { filename });
  } finally {
    setFlagsFromString("--lazy");
  }
  return script.createCachedData();
}

/** esbuild cuts what `entry` needs at once into a piece for each set of later users. Rollup makes one script of it. */
export async function writeScripts(entry, outputFiles, outdir) {
  const modules = new Map(outputFiles.map(({ path, text }) => [`./${basename(path)}`, text]));
  const graph = await rollup({
    input: `./${entry}.js`,
    treeshake: false,
    logLevel: "silent",
    plugins: [
      {
        name: "bundle-in-memory",
        resolveId: (id) => modules.has(id) && id,
        load: (id) => modules.get(id),
        resolveImportMeta: (property) => (property === "url" ? "__scriptUrl" : "({ url: __scriptUrl })"),
      },
    ],
  });
  const { output } = await graph.generate({
    format: "cjs",
    dynamicImportInCjs: false,
    chunkFileNames: "plan-[name].js",
    banner: "(function (exports, require, __scriptUrl) {",
    footer: "})",
  });
  for (const { fileName, code, isEntry } of output) {
    const file = join(outdir, fileName);
    writeFileSync(file, code);
    if (isEntry || code.length <= LONGEST_TO_PRECOMPILE)
      writeFileSync(`${file}.${process.version}-${process.platform}-${process.arch}.bytecode`, bytecodeOf(code, file));
  }
}
