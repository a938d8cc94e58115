import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { parseEnv } from "node:util";
import { ClusterClient } from "@sentinel/runtime";
import { activeAgentStatus } from "@sentinel/runtime/requests";
import { expect, onTestFinished, test } from "vitest";
import { COMMAND } from "../support/command.ts";
import { inRepository } from "../support/planning.ts";

test("the demo measures its own traffic, answers a pulled cable, and leaves nothing behind", async () => {
  const words = JSON.parse(readFileSync(inRepository("package.json"), "utf8")).scripts.demo.split("sentinel.js ")[1];
  const demo = spawn("setpriv", ["--pdeathsig", "TERM", COMMAND, ...words.split(" ")], {
    cwd: inRepository("."),
    env: { ...process.env, SENTINEL_TE_INTERVAL_MS: "3000" },
  });
  const ended = once(demo, "close");
  onTestFinished(() => demo.kill() && ended);
  let output = "";
  for (const stream of [demo.stdout, demo.stderr]) stream.on("data", (text) => (output += text));
  await expect.poll(() => output).toContain("unplug NAME");

  const [, url, circuit, envFile] = /dashboard: (\S+)[^]*"unplug (\S+)"[^]*\$\(cat (\S+)\)/.exec(output);
  expect((await fetch(url)).status).toBe(200);
  const client = new ClusterClient(parseEnv(readFileSync(envFile, "utf8")));
  onTestFinished(() => client.close());
  const status = () => activeAgentStatus(client, { name: "demo", withLoads: true });
  const plannedFrom = async (site) =>
    (await status()).loads.reduce((sum, { from, plannedMbps }) => sum + (from === site ? plannedMbps : 0), 0);
  await expect.poll(() => plannedFrom("S12")).toBeGreaterThan(0);
  const usualMbps = await plannedFrom("S12");

  demo.stdin.write(`busy S12\nunplug nothing\nunplug ${circuit}\n`);
  await expect.poll(status).toMatchObject({ failovers: [{ circuit, replanMs: expect.any(Number) }] });
  await expect.poll(() => plannedFrom("S12")).toBeGreaterThan(1.8 * usualMbps);
  expect(output).toMatch(/error: .*"nothing"/);

  demo.stdin.write("exit\n");
  expect(await ended).toEqual([0, null]);
  expect(existsSync(envFile)).toBe(false);
  await expect(fetch(url)).rejects.toThrow();
});
