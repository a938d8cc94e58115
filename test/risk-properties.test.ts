// Random networks with random overlapping risks, held against plain reachability and the linear program.
import { CaseFinder, circuitNamesOf, linksOfCircuits, whatIf } from "@sentinel/model";
import { assignWiring, compile, ModelNetwork, ModelSwitch, probeMaker, verify } from "@sentinel/rules";
import { planNetwork } from "@sentinel/te";
import fc from "fast-check";
import { expect, test } from "vitest";
import { riskOptimum } from "./reference/optima.ts";
import { hopCounter } from "./reference/reachability.ts";
import { riskyInstance } from "./support/networks.ts";
import { auditedPlan } from "./support/planning.ts";

/** HiGHS's own tolerance, with room to spare. */
const LP_TOLERANCE = 1e-5;
const runs = (usual) => ({ seed: Number(process.env.SEED ?? 13), numRuns: Number(process.env.RUNS ?? usual) });
const isTwoWay = ({ failures }) => failures.every(({ links }) => links.length === 2);

/** Returns a function that sends every flow through the compiled rules, with circuits dead and a case chosen. */
function sender(plan) {
  const { wiring, switches } = compile(plan);
  const models = switches.map((rules) => new ModelSwitch(rules));
  const network = new ModelNetwork(
    wiring.links,
    new Map(models.map((model, at) => [switches[at].switch.datapathId, model])),
  );
  const probesOf = probeMaker(wiring, switches);
  return (dead, activeCase) => {
    switches.forEach(({ pointer, casePointers }, at) => models[at].add(casePointers.get(activeCase) ?? pointer));
    const ends = wiring.links.filter(({ circuit }) => dead.includes(circuit)).flatMap(({ from, to }) => [from, to]);
    const isLive = (at, port) => !ends.some((end) => end.switch === at && end.port === port);
    return plan.flows.map(({ ingress, egress }) => network.walk(probesOf(ingress, egress)[0], isLive).losses);
  };
}

function havePaths({ network, flows }, dead) {
  const hops = hopCounter(network, linksOfCircuits(network, dead));
  return flows.map(({ ingress, egress }) => hops(ingress, egress) !== undefined);
}

const delivers = (losses) => losses.length === 0;

test(
  "every risk is planned soundly, near the optimum, and leaves the circuits' cases as they were",
  { tags: ["slow"] },
  async () => {
    const ratios = [];
    await fc.assert(
      fc.asyncProperty(riskyInstance, async ({ network, demands }) => {
        const plan = await auditedPlan(network, demands);
        const plain = await planNetwork({ ...network, protection: undefined }, demands);
        expect([plan.flows, plan.failures]).toEqual([plain.flows, plain.failures]);

        for (const failure of plan.risks?.cases ?? []) {
          const { maxUtilization, lowerBound } = failure.settled;
          const best = riskOptimum(plan, failure.links).value;
          expect(lowerBound).toBeLessThanOrEqual(best * (1 + LP_TOLERANCE) + 1e-9);
          if (best > 1e-9) ratios.push(maxUtilization / best);
          const outage = whatIf(plan, circuitNamesOf(network, failure));
          for (const state of ["transient", "settled"])
            for (const key of ["maxUtilization", "lostMbps", "avoidableMbps"])
              expect(outage[state][key]).toBeCloseTo(failure[state][key], 7);
        }
      }),
      runs(40),
    );
    expect(ratios.length).toBeGreaterThan(100);
    expect(ratios.reduce((a, b) => a + b) / ratios.length).toBeLessThan(1.003);
    expect(ratios.reduce((a, b) => Math.max(a, b))).toBeLessThan(1.02);
  },
);

test(
  "the rules deliver exactly the flows with a path, whatever part of a risk the agent has heard of",
  { tags: ["slow"] },
  async () => {
    let flipsOnTheWay = 0;
    await fc.assert(
      fc.asyncProperty(riskyInstance, async ({ network, demands }) => {
        const { plan } = assignWiring(await planNetwork(network, demands));
        expect(verify(plan, compile(plan)).findings).toEqual([]);
        if (!isTwoWay(plan)) return;

        const [send, cases] = [sender(plan), new CaseFinder(plan)];
        for (const risk of plan.risks?.cases ?? []) {
          const dead = circuitNamesOf(network, risk);
          const parts = dead.reduce((all, circuit) => all.flatMap((part) => [part, [...part, circuit]]), [[]]);
          const picked = new Set(parts.map((part) => cases.caseFor(part)?.name));
          flipsOnTheWay += picked.size - 2;
          for (const name of picked)
            expect(send(dead, name).map(delivers), `${risk.name} as ${name}`).toEqual(havePaths(plan, dead));
        }
      }),
      runs(30),
    );
    expect(flipsOnTheWay).toBeGreaterThan(100);
  },
);

test("under any set of failures no packet loops, and the case picked loses nothing that the baseline delivers", async () => {
  let pairsInRisks = 0;
  const choices = fc.array(fc.array(fc.nat(), { minLength: 1, maxLength: 6 }), { minLength: 10 });
  await fc.assert(
    fc.asyncProperty(riskyInstance, choices, async ({ network, demands }, picks) => {
      const { plan } = assignWiring(await planNetwork(network, demands));
      const [send, cases] = [sender(plan), new CaseFinder(plan)];
      const risks = plan.risks?.cases.map((risk) => circuitNamesOf(network, risk)) ?? [];
      const pools = [plan.failures.map(({ name }) => name), ...risks];
      for (const [turn, numbers] of picks.entries()) {
        const pool = pools[turn % 2 === 0 ? 0 : numbers[0] % pools.length];
        const dead = [...new Set(numbers.map((number) => pool[number % pool.length]))];
        const alone = send(dead, undefined);
        const flipped = send(dead, cases.caseFor(dead)?.name);
        const misled = send(dead, plan.risks?.cases[turn]?.name);
        expect([...alone, ...flipped, ...misled].flat().filter(({ kind }) => kind === "looped")).toEqual([]);
        expect(flipped.filter((losses, flow) => delivers(alone[flow]) && !delivers(losses))).toEqual([]);

        if (!isTwoWay(plan) || dead.length !== 2 || !risks.some((risk) => dead.every((each) => risk.includes(each))))
          continue;
        pairsInRisks++;
        expect(alone.map(delivers)).toEqual(havePaths(plan, dead));
      }
    }),
    runs(30),
  );
  expect(pairsInRisks).toBeGreaterThan(20);
});
