import { readFileSync } from "node:fs";
import { readPlan, writeNetwork } from "@sentinel/formats";
import { casesOf, circuitNamesOf, verdictOf, whatIf } from "@sentinel/model";
import { planNetwork } from "@sentinel/te";
import fc from "fast-check";
import { expect, test } from "vitest";
import { referenceVerdict } from "./reference/verdict.ts";
import { json, sentinel } from "./support/command.ts";
import { riskyInstance } from "./support/networks.ts";
import { scratch } from "./support/scratch.ts";

const SEED = Number(process.env.SEED ?? 30);
const KINDS = ["noPathMbps", "cutOffMbps", "avoidableMbps", "congestionMbps"];

const near = (mbps) => expect.toSatisfy((each) => Math.abs(each - mbps) <= 1e-6 * Math.max(1, mbps), `about ${mbps}`);
const like = (verdict) => Object.fromEntries(KINDS.map((kind) => [kind, near(verdict[kind])]));
const totalOf = (verdict) => KINDS.reduce((sum, kind) => sum + verdict[kind], 0);
const countedIn = (verdict) => totalOf(verdict) - verdict.deadSwitchMbps;
const activeCase = (plan, name) => casesOf(plan).find((each) => each.name === name);

/** Loaded so that some failures overload a link and others do not. */
const loadedInstance = fc
  .tuple(riskyInstance, fc.constantFrom(0.2, 1, 3))
  .filter(([{ demands }]) => demands.some(({ rateMbps }) => rateMbps > 0))
  .map(([{ network, demands }, scale]) => ({
    network,
    demands: demands.map((each) => ({ ...each, rateMbps: each.rateMbps * scale })),
  }));

test("every state's verdict is that of its packets, and a plan is safe just if none of them loses any", async () => {
  const seen = new Set();
  await fc.assert(
    fc.asyncProperty(loadedInstance, async ({ network, demands }) => {
      const plan = await planNetwork(network, demands);
      const baseline = referenceVerdict(plan, [], undefined);
      const losses = casesOf(plan).map((failure) => {
        const { transient, settled, activeCase: name } = whatIf(plan, circuitNamesOf(network, failure));
        const expected = referenceVerdict(plan, failure.links, activeCase(plan, name));
        expect(settled).toMatchObject(like(expected));
        expect(transient).toMatchObject(like(referenceVerdict(plan, failure.links, undefined)));
        for (const kind of KINDS) if (expected[kind] + transient[kind] > 0) seen.add(kind);
        const risk = network.protection.risks.find((each) => each.name === failure.name);
        const dead = failure.risk ? (risk?.switches ?? [failure.name]) : [];
        const own = plan.flows.filter(
          ({ ingress, egress, tunnels }) => tunnels.length > 0 && (dead.includes(ingress) || dead.includes(egress)),
        );
        return totalOf(expected) - own.reduce((sum, { rateMbps }) => sum + rateMbps, 0);
      });
      const { safe, worst, baseline: judged } = verdictOf(plan);
      expect(judged).toMatchObject(like(baseline));
      expect(countedIn(worst)).toEqual(near(Math.max(...losses)));
      expect(safe).toBe(Math.max(totalOf(baseline), ...losses) < 1e-9);
      seen.add(safe);
    }),
    { seed: SEED, numRuns: Number(process.env.RUNS ?? 150) },
  );
  expect(seen).toEqual(new Set([...KINDS, true, false]));
});

/** The same network, in which one circuit or risk is always down. */
function alwaysWithout(network, { name, risk }) {
  const marked = (each, isIt) => (isIt ? { ...each, unavailability: 1 } : each);
  const { risks, switches } = network.protection;
  return {
    ...network,
    switches: network.switches.map((each) => marked(each, risk && each.name === name)),
    links: network.links.map((each) => marked(each, !risk && each.circuit === name)),
    protection: { switches, risks: risks.map((each) => marked(each, each.name === name)) },
  };
}

test("all commands give the same figures for the same failure", { tags: ["slow"] }, async () => {
  await fc.assert(
    fc.asyncProperty(loadedInstance, fc.nat(), async ({ network, demands }, pick) => {
      const file = scratch();
      const whole = [file("net.json"), "--no-mirror-demands"];
      await writeNetwork(network, demands, file("net.json"));
      const summary = json("plan", ...whole, "--out", file("plan.json"));
      const plan = await readPlan(file("plan.json"));
      json("report", file("plan.json"), "--out", file("plan.html"), "--no-rescaling");
      const report = JSON.parse(/id="report"[^>]*>(.*?)<\/script>/s.exec(readFileSync(file("plan.html"), "utf8"))[1]);
      const compared = json("compare", ...whole, "--schemes", "sentinel").schemes.sentinel;
      const upgraded = sentinel("upgrade", ...whole, "--budget", "0", "--json");
      const gated = sentinel("plan", ...whole, "--max-utilization", "1");

      expect([report.verdict, JSON.parse(upgraded.stdout).verdict]).toEqual([summary.verdict, summary.verdict]);
      expect([compared.safe, upgraded.status === 0]).toEqual([summary.safe, summary.safe]);
      if (!summary.safe) expect(gated.status).toBe(1);
      // Among failures that lose as much, the two may name different ones, as compare has no transient peaks.
      expect(countedIn(compared.verdict)).toEqual(near(countedIn(summary.verdict.worst)));

      const cases = casesOf(plan);
      for (const failure of [activeCase(plan, summary.verdict.worstFailure), cases[pick % cases.length]]) {
        const { name } = failure;
        const asked = json("what-if", file("plan.json"), "--fail", name);
        const expected = referenceVerdict(plan, failure.links, activeCase(plan, asked.activeCase));
        expect([
          asked,
          [...summary.failures, ...summary.risks].find((each) => each.name === name),
          report.failures.find((each) => each.name === name).settled.verdict,
          compared.cases.find(({ circuit }) => circuit === name),
        ]).toMatchObject(Array(4).fill(like(expected)));

        await writeNetwork(alwaysWithout(network, failure), demands, file("down.json"));
        const never = ["--unavailability", "0", "--switch-unavailability", "0"];
        expect(json("availability", file("down.json"), ...never).network.expectedLostMbps).toEqual(
          near(totalOf(expected)),
        );
      }
    }),
    { seed: SEED, numRuns: Number(process.env.RUNS ?? 15), endOnFailure: true },
  );
});
