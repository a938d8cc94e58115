import { circuitsNamed } from "@sentinel/model";
import { expect, test } from "vitest";
import { json } from "../support/command.ts";
import { demand, networkOf, withRisks } from "../support/networks.ts";
import { inRepository } from "../support/planning.ts";
import { runningNetwork } from "../support/real-network.ts";
import { wiredPlan } from "../support/wired-plans.ts";

/** Three circuits in one duct, so that a group needs four buckets, and a way round that starts by turning back. */
const plain = networkOf("s-a, a-b, a-b, a-b, s-c, c-b, b-d");
const network = withRisks(plain, { duct: "a--b a--b#2 a--b#3" }, true);
const demands = [
  demand(network, "s", "b", 2, "s a b"),
  demand(network, "s", "d", 1, "s a b d"),
  demand(network, "s", "c", 1, "s c"),
];

test("a plan without risks is replaced without loss, and the switches alone then survive the duct", async () => {
  const { network: switches, agent } = await runningNetwork(await wiredPlan({ network: plain, demands }));
  const plan = await wiredPlan({ network, demands });
  expect(await switches.lostDuring(() => agent.install(plan))).toBe(0);
  await agent.close();

  const duct = circuitsNamed(network, ["duct"]);
  await switches.fail(duct);
  await switches.settle(...duct);
  expect(await switches.losingFlows()).toEqual([]);
});

test("as a switch's circuits fail one by one nothing with a path is lost, and its flows resume with the first one back", async () => {
  const plan = await wiredPlan({ network, demands });
  const { network: switches, agent } = await runningNetwork(plan, { holdDownMs: 1e6, maxHoldDownMs: 1e6 });
  const down = [];
  for (const [circuit, activeCase, losing] of [
    ["a--b", "a--b", []],
    ["a--b#2", undefined, []],
    ["a--b#3", "duct", []],
    ["b--d", undefined, ["s>d"]],
    ["c--b", "b", ["s>b", "s>d"]],
  ]) {
    await switches.fail([circuit]);
    down.push(circuit);
    await agent.statusBecomes({
      downCircuits: down,
      activeCase,
      switches: plan.network.switches.map(() => ({ isInSync: true })),
    });
    await switches.settle(...down);
    expect(await switches.losingFlows(8), circuit).toEqual(losing);
    if (circuit === "b--d")
      expect((await agent.status()).flows.broken).toMatchObject([{ cause: "at b, circuit b--d is down" }]);
  }
  expect((await agent.status()).flows.broken[0].cause).toMatch(
    /^at s, it is stopped, as b cuts it off: circuits a--b, .* are down$/,
  );

  await switches.restore(["a--b"]);
  await agent.statusBecomes({ activeCase: undefined, heldCircuits: ["a--b"] });
  await expect.poll(() => switches.losingFlows(8)).toEqual(["s>d"]);
});

test("the lab fails a switch of B4 with the agent killed, and every pair with a path delivers", () => {
  const { runs } = json("lab", inRepository("examples/b4.yaml"), "--fail", "S7", "--kill-agent");
  expect(runs).toMatchObject([
    { activeCase: "S7", pairs: 132, pairsCutOff: 22, pairsDelivering: 110, pairsFailing: [] },
  ]);
});
