import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { readNetwork } from "@sentinel/formats";
import { expect, test } from "vitest";
import { failureOf, pathOf } from "./support/networks.ts";
import { auditedPlan, inRepository } from "./support/planning.ts";

const MANUAL = readdirSync(inRepository("docs")).flatMap((name) => (name.endsWith(".md") ? `docs/${name}` : []));

const proseOf = (file) => readFileSync(file, "utf8").replace(/^ *```[^]*?^ *```/gm, "");
const linksIn = (file) => [...proseOf(file).matchAll(/\]\((?!\w+:)([^)\s]+)\)/g)].map(([, link]) => link);
/** As GitHub makes them from headings. */
const anchorsIn = (file) =>
  [...proseOf(file).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, "")
      .replaceAll(" ", "-"),
  );

test.each(["README.md", "CHANGELOG.md", "CONTRIBUTING.md", ...MANUAL])(
  "every relative link and anchor in %s resolves",
  (name) => {
    const page = inRepository(name);
    const broken = linksIn(page).filter((link) => {
      const [path, anchor] = link.split("#");
      const file = path ? resolve(dirname(page), path) : page;
      return !existsSync(file) || (anchor !== undefined && !anchorsIn(file).includes(anchor));
    });
    expect(broken).toEqual([]);
  },
);

test("the README leads to every page", () => {
  expect(linksIn(inRepository("README.md"))).toEqual(expect.arrayContaining(MANUAL));
});

test("the case that solver.md works through has the solver's numbers", async () => {
  const { network, demands } = await readNetwork(inRepository("examples/paper.yaml"));
  const plan = await auditedPlan(network, demands);
  const [{ tunnels, rateMbps }] = plan.flows;
  const { backups, reweights, transient, settled } = failureOf(plan, "R4--R7");
  const [before, after] = [tunnels.map(({ weight }) => weight), reweights[0].weights];
  const gbps = (weight) => ((weight * rateMbps) / 1000).toFixed(2);
  const routeAfter = ({ id, links }) => backups.find(({ tunnelIds }) => tunnelIds.includes(id))?.links ?? links;

  const section = proseOf(inRepository("docs/solver.md")).match(/^## One case, by numbers[^]*?^## /m)[0];
  const rows = section.match(/^\|.*/gm).map((row) => row.split(/ *\| */).slice(1, -1));
  for (const [position, tunnel] of tunnels.entries())
    expect(rows).toContainEqual([
      ...[String(tunnel.id), pathOf(plan, tunnel.links), gbps(before[position])],
      ...[pathOf(plan, routeAfter(tunnel)), after[position].toFixed(3), gbps(after[position])],
    ]);
  expect(rows).toContainEqual([
    "Peak",
    ...[plan.baseline, transient, settled].map(({ maxUtilization }) => maxUtilization.toFixed(3)),
  ]);
  expect(section).toContain(`30 / 20 = ${settled.lowerBound.toFixed(3)}`);

  const loadOf = (hop, route, weights) =>
    gbps(tunnels.reduce((sum, tunnel, at) => sum + (pathOf(plan, route(tunnel)).includes(hop) ? weights[at] : 0), 0));
  for (const hop of ["R4 R3", "R4 R5", "R4 R7", "R5 R1"])
    expect(rows).toContainEqual([
      hop.replace(" ", " → "),
      loadOf(hop, ({ links }) => links, before),
      loadOf(hop, routeAfter, before),
      loadOf(hop, routeAfter, after),
    ]);
});
