import { spawnSync } from "node:child_process";
import { basename } from "node:path";
import { expect, test } from "vitest";
import { COMMAND, sentinel } from "./support/command.ts";
import { inRepository } from "./support/planning.ts";

/** Prints, last of all, which scripts were compiled and which of Node's own modules were loaded. */
const WATCHER = `
import { syncBuiltinESMExports } from "node:module";
import vm from "node:vm";
const scripts = [];
vm.Script = class extends vm.Script {
  constructor(code, options) {
    super(code, options);
    scripts.push({ file: options.filename, isFromBytecode: this.cachedDataRejected === false });
  }
};
syncBuiltinESMExports();
process.on("exit", () => console.log(JSON.stringify({ scripts, modules: process.moduleLoadList })));
`;

function planWatched(...nodeFlags) {
  const watching = ["--import", `data:text/javascript,${encodeURIComponent(WATCHER)}`];
  const command = [COMMAND, "plan", inRepository("examples/paper.yaml"), "--threads", "1"];
  const { stdout, stderr } = spawnSync(process.execPath, [...nodeFlags, ...watching, ...command], { encoding: "utf8" });
  expect(stdout, stderr).toContain("10 planned");
  return JSON.parse(stdout.trimEnd().split("\n").at(-1));
}

test("plan starts from bytecode, and loads neither gRPC nor another solver nor the report", () => {
  const { scripts, modules } = planWatched();
  expect(basename(scripts[0].file)).toBe("plan-command.js");
  // The large libraries have no bytecode.
  expect(scripts.filter(({ isFromBytecode }) => !isFromBytecode)).toEqual([]);
  expect(
    modules.filter((name) => /^NativeModule (?:http2|zlib|child_process|crypto|worker_threads)$/.test(name)),
  ).toEqual([]);
});

test("plan runs from its source where V8 refuses the bytecode", () => {
  const { scripts } = planWatched("--no-opt");
  expect(scripts[0].isFromBytecode).toBe(false);
});

test("a misspelt command is compared with all the others", () => {
  expect(sentinel("what-iff").stderr).toContain("Did you mean what-if?");
});
