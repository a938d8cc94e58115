import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createInterface } from "node:readline";
import { expect, onTestFinished } from "vitest";
import { inRepository } from "./planning.ts";

export const COMMAND =
  process.env.COMMAND_UNDER_TEST ??
  inRepository(JSON.parse(readFileSync(inRepository("package.json"), "utf8")).bin.sentinel);

export const sentinel = (...args) => spawnSync(COMMAND, args, { encoding: "utf8", maxBuffer: 2 ** 28 });

export function json(...args) {
  const { status, stdout, stderr } = sentinel(...args, "--json");
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}

/** The command in the background, until the test ends at the latest. `lines` grows with its standard output. */
export function running(args, env = {}) {
  const child = spawn(COMMAND, args, { env: { ...process.env, ...env }, stdio: ["ignore", "pipe", "ignore"] });
  const lines = [];
  createInterface(child.stdout).on("line", (line) => lines.push(line));
  onTestFinished(() => child.kill("SIGKILL"));
  return { child, lines, exitCode: once(child, "close").then(([code]) => code) };
}
