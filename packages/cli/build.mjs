import { fileURLToPath } from "node:url";
import { rollup } from "rollup";
import { dts } from "rollup-plugin-dts";
import ts from "typescript";
import { bundle } from "./bundle.mjs";

await bundle(fileURLToPath(new URL("dist", import.meta.url)));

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
