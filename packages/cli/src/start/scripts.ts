// Runs the scripts that ../../scripts.mjs makes. Unlike modules, they can start from the bytecode that the build saved.
import type * as Fs from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { Script } from "node:vm";

const requireOfNode: (id: string) => object = createRequire(import.meta.url);
// To import node:fs is to load all that it offers on demand, such as its streams.
const fs = requireOfNode("node:fs") as typeof Fs;

/** Slow to load, and named by most scripts for work that few plans do. */
const SELDOM_USED = /^(?:node:)?(?:child_process|crypto|net|v8|worker_threads)$/;

type ScriptBody = (exports: object, require: (id: string) => object, url: string) => void;

/** Without bytecode for this very Node, or if V8 refuses it for its flags, the source is compiled as usual. */
function compile(file: string): Script {
  const bytecode = `${file}.${process.version}-${process.platform}-${process.arch}.bytecode`;
  const cachedData = fs.existsSync(bytecode) ? fs.readFileSync(bytecode) : undefined;
  return new Script(fs.readFileSync(file, "utf8"), { filename: file, cachedData });
}

/** A library may also copy the module's members, for which it must list them. */
const loadedOnUse = (load: () => object): object =>
  new Proxy(
    {},
    {
      get: (_, key): unknown => Reflect.get(load(), key),
      has: (_, key) => key in load(),
      ownKeys: () => Object.keys(load()),
      getOwnPropertyDescriptor: (_, key) =>
        key in load()
          ? { get: (): unknown => Reflect.get(load(), key), enumerable: true, configurable: true }
          : undefined,
    },
  );

/** Runs a script, and each that it requires, once. */
export function runScripts(first: URL): void {
  const exportsOf = new Map<string, object>();

  function run(url: URL): object {
    let exports = exportsOf.get(url.href);
    if (exports) return exports;
    exportsOf.set(url.href, (exports = {}));
    (compile(fileURLToPath(url)).runInThisContext() as ScriptBody)(exports, require, url.href);
    return exports;
  }

  function require(id: string): object {
    if (id.startsWith("./")) return run(new URL(id, first));
    return SELDOM_USED.test(id) ? loadedOnUse(() => requireOfNode(id)) : requireOfNode(id);
  }

  run(first);
}
