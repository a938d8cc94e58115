import { existsSync, readFileSync } from "node:fs";
import { readPlan } from "@sentinel/formats";
import { whatIf } from "@sentinel/model";
import { parse } from "csv-parse/sync";
import { afterAll, beforeAll, expect, test } from "vitest";
import { openPage, startBrowser } from "./support/browser.ts";
import { json, sentinel } from "./support/command.ts";
import { failureOf, nativeText, wanLike } from "./support/networks.ts";
import { inRepository } from "./support/planning.ts";
import { scratch } from "./support/scratch.ts";

const example = (name) => inRepository(`examples/${name}`);
let browser;
beforeAll(async () => (browser = await startBrowser()));
afterAll(() => browser?.close());

async function reportOn(...words) {
  const file = scratch();
  json("plan", ...words, "--out", file("plan.json"), "--report", file("report.html"));
  return { page: await openPage(browser, file("report.html")), plan: await readPlan(file("plan.json")) };
}

const rowsOf = (page, id) =>
  page.$$eval(`#${id} tbody tr`, (rows) => rows.map((row) => [...row.cells].map((cell) => cell.textContent)));
const tipsOf = (page, map = 0) => page.locator(".map").nth(map).locator(".links title").allTextContents();

async function pick(page, circuit) {
  await page.locator("#failures").getByRole("button", { name: circuit, exact: true }).click();
  await page.getByRole("heading", { name: `${circuit} fails` }).waitFor();
}

async function exported(page, id) {
  const [download] = await Promise.all([page.waitForEvent("download"), page.click(`#${id} button:text-is("CSV")`)]);
  return parse(readFileSync(await download.path()), { bom: true, columns: true });
}

test("steps through the failure of the paper's Fig. 1, with rescaling beside it", async () => {
  const { page } = await reportOn(example("paper.yaml"));
  await pick(page, "R2--R1");
  expect(await page.locator(".steps button > span").allTextContents()).toEqual([
    ...["Before1.000", "Transient1.000", "Settled1.000", "Rescaling1.500"],
  ]);
  expect(await rowsOf(page, "victims")).toEqual([["R4 to R1", "10 Gbit/s", "10 Gbit/s", "R2 → R3 → R5 → R1"]]);
  expect(await tipsOf(page)).toEqual(expect.arrayContaining(["R2 -> R1: failed", "R5 -> R1: 1.000 of 10 Gbit/s"]));
  expect(await page.locator(".backups path").count()).toBe(3);

  await page.click("[name=Before]");
  expect(await tipsOf(page)).toEqual(
    expect.arrayContaining(["R2 -> R1: 1.000 of 10 Gbit/s", "R5 -> R1: 0.000 of 10 Gbit/s"]),
  );
  expect(await page.locator(".backups path").count()).toBe(0);

  await page.click("[name=Rescaling]");
  expect(await tipsOf(page, 1)).toContain("R7 -> R1: 1.500 of 10 Gbit/s");
  expect(await page.locator(".map").nth(1).locator("path.u5").count()).toBe(5);
});

test("shows changed weights, follows one victim, and keeps the choice in the address", async () => {
  const { page, plan } = await reportOn(example("paper.yaml"));
  await pick(page, "R4--R3");
  const [{ weights }] = failureOf(plan, "R4--R3").reweights;
  const changed = weights.filter((weight) => Math.abs(weight - 1 / 3) > 1e-6);
  expect(changed).toHaveLength(3);
  // A report keeps six digits.
  expect((await rowsOf(page, "weights")).map((row) => row[3])).toEqual(
    changed.map((each) => `${(100 * each.toPrecision(6)).toFixed(2)}%`),
  );

  await pick(page, "R2--R1");
  await page.click("#victims tbody tr");
  expect((await page.locator("path.tunnel").first().getAttribute("d")).match(/M/g)).toHaveLength(2);
  await page.goBack();
  await page.reload();
  await page.getByRole("heading", { name: "R4--R3 fails" }).waitFor();
  await page.getByRole("button", { name: "Clear" }).click();
  await page.getByRole("heading", { name: "The whole network" }).waitFor();
});

test("draws a geographic map that can be picked from and zoomed, and names what cannot be protected", async () => {
  const { page } = await reportOn(example("europe.gml"), "--demands", example("europe-demands.csv"));
  const centreOf = async (name) => {
    const { x, y, width, height } = await page
      .locator(".map")
      .first()
      .locator("circle", { hasText: name })
      .boundingBox();
    return { x: x + width / 2, y: y + height / 2 };
  };
  const [lisbon, dublin, warsaw, sofia, athens] = await Promise.all(
    ["Lisbon", "Dublin", "Warsaw", "Sofia", "Athens"].map(centreOf),
  );
  expect([dublin.y < lisbon.y, dublin.x < warsaw.x, warsaw.y < athens.y]).toEqual([true, true, true]);
  expect(await page.locator(".land").first().getAttribute("d")).toMatch(/^M.{10000}/);

  await page.mouse.click(0.7 * sofia.x + 0.3 * athens.x, 0.7 * sofia.y + 0.3 * athens.y);
  await page.getByRole("heading", { name: "Sofia--Athens fails" }).waitFor();
  expect((await rowsOf(page, "failures"))[await page.$eval("#failures .picked", (row) => row.sectionRowIndex)][0]).toBe(
    "Sofia--Athens",
  );
  expect(await rowsOf(page, "unprotected")).toEqual([["Sofia--Athens", "41 Gbit/s", "5.32%", "Athens"]]);

  await page.getByRole("button", { name: "Zoom in" }).click();
  const width = async () => (await centreOf("Warsaw")).x - (await centreOf("Dublin")).x;
  await expect.poll(async () => (await width()) / (warsaw.x - dublin.x)).toBeGreaterThan(1.4);
});

test("ranks, sorts, searches and exports, with each link's worst case as what-if finds it", async () => {
  const { page, plan } = await reportOn(scratch()("wan.json", nativeText(wanLike(56, 3))), "--no-rescaling");
  const peaks = (await rowsOf(page, "failures")).map((row) => Number(row[2]));
  expect(peaks).toEqual(
    plan.failures.map(({ settled }) => Number(settled.maxUtilization.toFixed(3))).sort((a, b) => b - a),
  );

  await page.click('#failures th button:text-is("Circuit")');
  await page.fill("#failures input", "S12--");
  const names = plan.failures.map(({ name }) => name).filter((name) => name.startsWith("s12--"));
  expect(names.length).toBeGreaterThan(0);
  expect((await exported(page, "failures")).map((row) => row.Circuit)).toEqual(names);

  const upgrades = await exported(page, "upgrades");
  expect((await rowsOf(page, "upgrades")).length).toBeLessThan(upgrades.length);
  await page.locator("#upgrades").getByRole("button", { name: "Show more" }).click();
  expect(await rowsOf(page, "upgrades")).toHaveLength(plan.network.links.length);
  const loads = new Map(
    ["", ...plan.failures.map(({ name }) => name)].map((name) => [name, whatIf(plan, name ? [name] : [])]),
  );
  plan.network.links.forEach(({ from, to, circuit, capacityMbps }, link) => {
    const row = upgrades.find(({ Link }) => Link === `${from} -> ${to}${circuit.includes("#") ? ` (${circuit})` : ""}`);
    for (const [state, cause] of [
      ["settled", "Settled cause"],
      ["transient", "Transient cause"],
    ]) {
      const worst = Math.max(...[...loads.values()].map((outage) => outage[state].loadMbps[link])) / capacityMbps;
      expect(Number(row[`Worst ${state}`])).toBeCloseTo(worst, 4);
      expect(loads.get(row[cause])[state].loadMbps[link] / capacityMbps).toBeCloseTo(worst, 4);
    }
  });
});

test("long names break between their switches, and not inside a word", async () => {
  const ends = ["Amsterdam,+Netherlands227", "Copenhagen,+Denmark179", "Frankfurt,+Germany185", "Stockholm,+Sweden232"];
  const links = [0, 1, 2, 3].map((at) => ({ a: ends[at], b: ends[at < 2 ? at + 1 : 0], capacity: 10 }));
  const network = { links, demands: [{ from: ends[3], to: ends[1], rate: 4 }] };
  const { page } = await reportOn(scratch()("net.json", JSON.stringify(network)));
  const lineCounts = await page.$$eval("#failures .ends span", (spans) =>
    spans.map((span) => {
      const range = span.ownerDocument.createRange();
      range.selectNodeContents(span);
      return range.getClientRects().length;
    }),
  );
  expect(lineCounts).toEqual(Array(8).fill(1));
});

test("names stay text, in the page and in CSV", async () => {
  const [a, b, c] = ["</script><img src=x onerror=alert(1)>", '=HYPERLINK("x"),1', "<!--<script>&amp;"];
  const links = [
    [a, b],
    [b, c],
    [c, a],
  ].map(([from, to]) => ({ a: from, b: to, capacity: 10 }));
  const network = { name: "</title><b>bold</b>", links, demands: [{ from: a, to: b, rate: 4 }] };
  const { page } = await reportOn(scratch()("net.json", JSON.stringify(network)));
  await pick(page, `${a}--${b}`);
  expect(await page.title()).toBe(`${network.name}: Sentinel report`);
  expect(await page.locator("img, h1 b").count()).toBe(0);
  expect((await rowsOf(page, "victims"))[0][0]).toBe(`${a} to ${b}`);
  const circuits = (await exported(page, "failures")).map((row) => row.Circuit);
  expect(circuits.sort()).toEqual([`'${b}--${c}`, `${c}--${a}`, `${a}--${b}`]);
});

test("a plan stored by the first release gets a report, and no output replaces an input", async () => {
  const file = scratch();
  const plan = file("old.pb", readFileSync(inRepository("test/stored/plan-v1.pb")));
  expect(json("report", plan)).toEqual({ report: file("old.html") });
  expect(await rowsOf(await openPage(browser, file("old.html")), "failures")).toHaveLength(
    (await readPlan(plan)).failures.length,
  );

  expect(sentinel("report", plan, "--out", plan)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("also an input"),
  });
  expect(sentinel("plan", example("paper.yaml"), "--out", file("x"), "--report", file("x"))).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("--out and --report name the same file"),
  });
  expect(existsSync(file("x"))).toBe(false);
});

test("shows a risk's circuits together, with its new paths and what it cuts off", async () => {
  const links = ["a b", "a b", "a c", "c b", "a e", "e b", "b d"].map((ends) => ({
    a: ends[0],
    b: ends[2],
    capacity: 10,
  }));
  const risks = [{ name: "duct", circuits: ["a--b", "a--b#2"] }];
  const demands = [
    { from: "a", to: "b", rate: 8, tunnels: [{ circuits: ["a--b"] }] },
    { from: "c", to: "d", rate: 1 },
  ];
  const { page } = await reportOn(
    scratch()("net.json", JSON.stringify({ protect: ["switches"], links, risks, demands })),
  );
  await pick(page, "duct");

  expect((await tipsOf(page)).filter((tip) => tip.endsWith("failed"))).toHaveLength(4);
  expect((await page.getAttribute("path.down", "d")).match(/M/g)).toHaveLength(2);
  expect(await rowsOf(page, "victims")).toEqual([
    ["a to b", "8 Mbit/s", expect.any(String), expect.stringMatching(/^a → [ce] → b$/)],
  ]);
  expect((await rowsOf(page, "weights")).map((row) => row[4])).toEqual([
    "a → b (broken)",
    expect.stringMatching(/\(new path\)$/),
  ]);
  expect((await rowsOf(page, "unprotected")).map((row) => [row[0], row[3]])).toEqual([
    ["b--d", "d"],
    ["b (5 circuits)", "d"],
  ]);
});

test("opens with the verdict, puts the failure that loses most first, and marks what it cuts off", async () => {
  const field = (name) => inRepository(`test/field/verdicts/${name}`);
  const { page } = await reportOn(field("bridge.yaml"));
  expect(await page.textContent(".verdict.bad")).toMatch(/^NOT SAFE: .* with C--D down, 40 Gbit\/s cut off/);
  expect((await rowsOf(page, "failures"))[0].slice(0, 2)).toEqual(["C--D", "40 Gbit/s"]);
  await pick(page, "C--D");
  expect(await page.locator(".switches .cut-off title").allTextContents()).toEqual(["D: cut off"]);

  const { page: parted } = await reportOn(field("nopath.yaml"));
  expect(await parted.textContent(".verdict.bad")).toContain("900 Gbit/s without a path");
  expect(await parted.innerText("body")).not.toContain("every failure has a way round");
});

test("shows upgrades on the map, and the least available flows", async () => {
  const file = scratch();
  const { upgrades } = json(
    "upgrade",
    example("b4.yaml"),
    "--max-utilization",
    "0.6",
    "--step",
    "100G",
    "--report",
    file("up.html"),
  );
  const upgraded = await openPage(browser, file("up.html"));
  expect(upgrades).toHaveLength(2);
  expect((await rowsOf(upgraded, "shopping")).map((row) => row.slice(0, 2))).toEqual([
    ["S7--S11", "100 Gbit/s"],
    ["S8--S10", "100 Gbit/s"],
  ]);
  expect(await upgraded.locator(".bought path").count()).toBe(2);

  const { flows } = json(
    "availability",
    example("b4.yaml"),
    "--unavailability",
    "0.001",
    "--report",
    file("nines.html"),
  );
  const page = await openPage(browser, file("nines.html"));
  const rows = await exported(page, "availability");
  expect(rows.map((row) => [row.Flow, Number(Object.values(row)[2])])).toEqual(
    flows.map(({ ingress, egress, low }) => [`${ingress} to ${egress}`, expect.closeTo(low, 8)]),
  );
  expect(await rowsOf(page, "causes")).toHaveLength(19);
});
