// Compiles the solver's innermost loop to WebAssembly. As a module the bytes survive bundling, which a file would not.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import asc from "assemblyscript/asc";

/** In place of src/engine/kernel/types.ts. Without checks, a StaticArray is read straight from its address. */
const TYPES = `
  type Int = i32;
  type Bytes = StaticArray<u8>;
  type Ints = StaticArray<i32>;
  type Floats = StaticArray<f64>;`;

const source = readFileSync("src/engine/kernel/grow-tree.ts", "utf8").replace(/^import type .*$/m, "") + TYPES;
const { error, stderr, binary } = await asc.compileString(source, {
  optimizeLevel: 3,
  uncheckedBehavior: "always",
  runtime: "stub",
  importMemory: true,
});
if (error) throw new Error(stderr.toString(), { cause: error });

mkdirSync("src/generated", { recursive: true });
writeFileSync(
  "src/generated/kernel-bytes.ts",
  `export const KERNEL_BYTES: Uint8Array = Uint8Array.of(${binary.join()});\n`,
);
