// How soon a pulled cable shows on the dashboard's page, in Chromium. Each cable but the first is pulled as soon as
// the page shows the plan for the one before it, which is when the dashboard begins to work out that plan's figures.
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { findProgram, openFlowPorts, type Testbed } from "@sentinel/lab";
import { demandsOf } from "@sentinel/model";
import type { WholePlan } from "@sentinel/proto";
import { withDemands } from "@sentinel/runtime";
import { chromium, type Page } from "playwright-core";
import { onCluster } from "../cluster/running-cluster.ts";
import { median } from "../statistics.ts";
import type { Row } from "../tables.ts";
import { onTestbed } from "./shared.ts";

const PULLS = 5;
const PATIENCE_MS = 600_000;

/** The time of the first frame in which the expression holds. Playwright's own waits look only twice a second. */
async function timeWhen(page: Page, expression: string): Promise<number> {
  await page.evaluate(`new Promise((resolve) => {
    const textOf = (selector) => document.querySelector(selector)?.textContent ?? "";
    const look = () => (${expression} ? setTimeout(resolve) : requestAnimationFrame(look));
    requestAnimationFrame(look);
  })`);
  return performance.now();
}

/** Some that part no switch from the rest, even together, as far as having no end in common can tell. */
function circuitsToPull({ network, failures }: WholePlan): string[] {
  const touched = new Set<string>();
  return failures
    .filter(({ settled, backups, links }) => {
      const { from, to } = network.links[links[0]];
      const isFit = settled.lostMbps === 0 && backups.length > 0 && !touched.has(from) && !touched.has(to);
      if (isFit) touched.add(from).add(to);
      return isFit;
    })
    .slice(0, PULLS)
    .map(({ name }) => name);
}

async function pullCables(page: Page, testbed: Testbed, circuits: readonly string[]): Promise<Row> {
  const [cableMs, planMs]: number[][] = [[], []];
  let whileDrawing = 0;
  for (const [at, circuit] of circuits.entries()) {
    const before = await page.textContent("#plan b");
    whileDrawing += await page.locator(".behind").count();
    const shown = timeWhen(page, `document.querySelectorAll(".map .badge.down").length > ${at}`);
    const failedMs = await testbed.fail([circuit]);
    cableMs.push((await shown) - failedMs);
    planMs.push((await timeWhen(page, `textOf("#plan b") !== ${JSON.stringify(before)}`)) - failedMs);
  }
  const cellOf = (ms: number): number | string => (circuits.length > 0 ? Math.round(ms) : "-");
  return {
    Pulls: circuits.length,
    "While figures are made": whileDrawing,
    "Until it shows, median ms": cellOf(median(cableMs)),
    "Worst ms": cellOf(Math.max(...cableMs)),
    "Until the new plan, median ms": cellOf(median(planMs)),
  };
}

async function mostMemoryMib(folder: string): Promise<number> {
  const { dashboard } = JSON.parse(await readFile(join(folder, "processes.json"), "utf8")) as { dashboard: number };
  return Math.round(Number(/VmHWM:\s+(\d+)/.exec(await readFile(`/proc/${dashboard}/status`, "utf8"))?.[1]) / 1024);
}

export function measureDashboard(plan: WholePlan): Promise<Row> {
  return onTestbed(plan, { hosts: false }, (testbed) =>
    onCluster(1, async ({ client, variables, folder }) => {
      await client.topology.putNetwork(withDemands({ name: "wan", network: plan.network }, demandsOf(plan.flows)));
      await testbed.connect(openFlowPorts(variables));
      const browser = await chromium.launch({
        executablePath: findProgram("chromium"),
        args: ["--disable-background-networking", "--disable-component-update"],
      });
      try {
        const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
        page.setDefaultTimeout(PATIENCE_MS);
        await page.goto(`${variables.SENTINEL_DASHBOARD_URL}/?network=wan`);
        for (const sign of ["#switches:has-text('all have plan')", "#peak .gauge", "#failures"])
          await page.waitForSelector(sign);
        const row = await pullCables(page, testbed, circuitsToPull(plan));
        return { Switches: plan.network.switches.length, ...row, "Dashboard's most MiB": await mostMemoryMib(folder) };
      } finally {
        await browser.close();
      }
    }),
  );
}
