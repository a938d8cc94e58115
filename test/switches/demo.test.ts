import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { parseEnv, promisify } from "node:util";
import { ClusterClient } from "@sentinel/runtime";
import { activeAgentStatus } from "@sentinel/runtime/requests";
import { expect, onTestFinished, test } from "vitest";
import { openDashboard, startBrowser } from "../support/browser.ts";
import { COMMAND } from "../support/command.ts";
import { inRepository } from "../support/planning.ts";

/** As `npm run demo` starts it, until the test ends at the latest. */
async function startDemo() {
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
  return { demo, ended, url, circuit, envFile, output: () => output };
}

test("the demo measures its own traffic, answers a pulled cable, and leaves nothing behind", async () => {
  const { demo, ended, url, circuit, envFile, output } = await startDemo();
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
  expect(output()).toMatch(/error: .*"nothing"/);

  demo.stdin.write("exit\n");
  expect(await ended).toEqual([0, null]);
  expect(existsSync(envFile)).toBe(false);
  await expect(fetch(url)).rejects.toThrow();
});

test("the first screen, the status and the metrics name the switches that are cut off, and what is lost", async () => {
  const [{ demo, url, envFile }, browser] = await Promise.all([startDemo(), startBrowser()]);
  onTestFinished(() => browser.close());
  const page = await openDashboard(browser, url);
  const env = { ...process.env, ...parseEnv(readFileSync(envFile, "utf8")) };
  const statusLine = async () =>
    (await promisify(execFile)(COMMAND, ["status", "demo"], { env })).stdout.split("\n")[0];
  const metrics = async () => {
    const addresses = env.SENTINEL_METRICS_ADDRESSES.split(",");
    return (await Promise.all(addresses.map(async (each) => (await fetch(`http://${each}/metrics`)).text()))).join(
      "\n",
    );
  };
  const marked = async () => (await page.locator(".switches .cut-off title").allTextContents()).sort();
  const isHealthy = async () => {
    await page.shows("#verdicts .verdict.good", "Nothing is being lost");
    await page.shows("#switches", "12 of 12");
    await page.shows("#circuits", "19 up");
    await expect.poll(marked).toEqual([]);
  };
  const loses = async (switches) => {
    const names = `${switches.join(", ")} ${switches.length > 1 ? "are" : "is"} cut off`;
    // "Without a path" is the verdict of the new plan, under which the network used to look calm.
    const banner = page.locator("#verdicts .verdict.bad", { hasText: /^LOSING TRAFFIC: .*bit\/s without a path/ });
    await banner.filter({ hasText: names }).waitFor();
    expect((await banner.boundingBox()).y).toBeLessThan(200);
    await page.shows("#switches.bad", `${12 - switches.length} of 12`);
    await page.shows("#peak.bad", "without the lost traffic");
    await expect.poll(marked).toEqual(switches.map((name) => `${name}: cut off`).sort());
    expect(await statusLine()).toMatch(new RegExp(`^LOSING TRAFFIC: .*${names}`));
    const text = await metrics();
    expect(text).toMatch(/^sentinel_losing_mbps\{network="demo",cause="no_path"\} (?!0$)/m);
    for (const name of switches) expect(text).toContain(`sentinel_switch_cut_off{network="demo",switch="${name}"} 1`);
  };

  await page.shows("#measuring", /bit\/s/);
  await isHealthy();
  demo.stdin.write("unplug S4\n");
  await loses(["S4"]);
  demo.stdin.write("plug S4\n");
  await isHealthy();
  demo.stdin.write("unplug S7--S11\nunplug S8--S10\n");
  await loses(["S9", "S10", "S11", "S12"]);
});
