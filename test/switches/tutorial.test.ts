// Runs the `sh` blocks of the tutorial in one shell. A `text` block is what the block before it must print.
import { spawnSync } from "node:child_process";
import { readFileSync, symlinkSync } from "node:fs";
import { expect, test } from "vitest";
import { inRepository } from "../support/planning.ts";
import { scratch } from "../support/scratch.ts";

const STEP = /```sh\n(?<commands>[^`]*)```(?:\s*(?<varies><!-- figures vary -->)?\s*```text\n(?<quoted>[^`]*)```)?/g;
const END_OF_STEP = "-- end of step --";

/** Whole lines in their order. `...` is any lines, and where figures vary, only those of "5 of 5" must be the same. */
function patternOf(quoted, varies) {
  const lines = quoted
    .trimEnd()
    .split("\n")
    .map((line) => {
      if (line === "...") return "(?:.*\n)*";
      const literal = line.replace(/[.*+?^${}()|[\]\\]/g, "\\$&");
      if (!varies) return `${literal}\n`;
      const anyFigures = literal.replace(/\d+ of \d+|(\d+(?:\\\.\d+)?)/g, (all, figure) => (figure ? "[\\d.]+" : all));
      return `${anyFigures.replace(/ +/g, " +")}\n`;
    });
  return RegExp(`^${lines.join("")}`, "m");
}

test("every command of the tutorial succeeds, and prints what the page quotes", () => {
  const page = readFileSync(inRepository("docs/tutorial.md"), "utf8");
  const steps = [...page.matchAll(STEP)].map(({ groups }) => groups);
  expect(steps.length + steps.filter(({ quoted }) => quoted).length).toBe(page.match(/^\s*```\w/gm).length);

  // The folder stands for both the checkout and the reader's home.
  const file = scratch();
  for (const name of ["packages", "examples"]) symlinkSync(inRepository(name), file(name));
  const script = [
    "set -e; shopt -s expand_aliases",
    // A step that fails must not leave the cluster running.
    `trap 'for job in $(jobs -p); do kill $job; done; wait' EXIT`,
    ...steps.map(({ commands }) => `${commands}echo "${END_OF_STEP}"`),
  ];
  const { status, stdout, stderr } = spawnSync("bash", [file("tutorial.sh", script.join("\n"))], {
    cwd: file(""),
    env: { ...process.env, HOME: file("") },
    encoding: "utf8",
    timeout: 240_000,
  });
  expect(status, stdout + stderr).toBe(0);

  const outputs = stdout.split(`${END_OF_STEP}\n`);
  for (const [step, { commands, quoted, varies }] of steps.entries())
    if (quoted) expect(outputs[step], commands).toMatch(patternOf(quoted, varies));
  expect(readFileSync(file("sentinel-tutorial/wan.html"), "utf8")).toContain('<script id="report"');
});
