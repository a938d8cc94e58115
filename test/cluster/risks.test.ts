import { verdictOf, whatIf } from "@sentinel/model";
import { planNetwork } from "@sentinel/te";
import { afterAll, beforeAll, expect, test } from "vitest";
import { planBytes, startCluster } from "../support/cluster.ts";
import { demand, networkOf, wanLike, withRisks } from "../support/networks.ts";

let cluster, planner;
beforeAll(async () => {
  cluster = await startCluster({ workers: 2 });
  planner = cluster.failurePlanner;
});
afterAll(() => cluster.stop());

test("risks go to the workers, and the plan is the command's, byte for byte", async () => {
  const { network: plain, demands } = wanLike(20, 7);
  const network = withRisks(plain, { duct: "s0--s1 s1--s2 s5--s6", part: "s0--s1 s5--s6", site: "s3 s4" }, true);
  const [unprotected, info] = await Promise.all([
    cluster.planned(await cluster.put("plain", { network: plain, demands })),
    cluster.planned(await cluster.put("risky", { network, demands })),
  ]);
  const expected = await planNetwork(network, demands);
  expect(planBytes(await cluster.wholePlan("risky"))).toBe(planBytes(expected));
  expect(info).toMatchObject({
    jobsTotal: unprotected.jobsTotal + 23,
    riskCount: 23,
    riskAvoidableMbps: 0,
    riskCutOffMbps: Math.max(...expected.risks.cases.map(({ risk }) => risk.cutOffMbps)),
  });
});

test("the plan's info, what-if, the commands and the metrics all give the model's verdict", async () => {
  const name = "lossy";
  const network = withRisks(networkOf("a-b 100, a-c, c-b, b-d", ["island"]), { duct: "a--b a--c" });
  const demands = [demand(network, "a", "b", 50), demand(network, "d", "b", 2), demand(network, "a", "island", 3)];
  const info = await cluster.planned(await cluster.put(name, { network, demands }));
  expect(info.verdict).toEqual(verdictOf(await planNetwork(network, demands)));
  expect(info).toMatchObject({ worstCircuit: "duct", verdict: { safe: false, lossyCount: 3 } });
  expect(await planner.whatIf({ name, down: ["a--b"] })).toMatchObject({
    safe: false,
    settled: { noPathMbps: 3, congestionMbps: expect.closeTo(40, 9) },
  });

  const { stdout } = await cluster.sentinel("plans", "what-if", name, "--fail", "a--b");
  expect(stdout).toMatch(/^NOT SAFE: 3 Mbit\/s without a path, 40 Mbit\/s congested/);
  const figures = { plan_safe: 0, lossy_failures: 3, worst_cut_off_mbps: 50, unroutable_mbps: 3 };
  await expect
    .poll(() => cluster.metrics())
    .toMatchObject(
      Object.fromEntries(Object.entries(figures).map(([key, value]) => [`sentinel_${key}{network="lossy"}`, value])),
    );
});

test("the plan is the command's when unaffected flows move, too", async () => {
  const { network: plain, demands } = wanLike(10, 2);
  const instance = { network: withRisks(plain, { duct: "s0--s1 s5--s6" }), demands };
  const options = { moveUnaffected: true };
  await cluster.planned(await cluster.put("moved", instance, { options }));
  const bytes = planBytes(await cluster.wholePlan("moved"));
  expect(bytes).toBe(planBytes(await planNetwork(instance.network, demands, options)));
  expect(bytes).not.toBe(planBytes(await planNetwork(instance.network, demands)));
});

test("the queries use a risk's case, and a dead circuit leaves its risk", async () => {
  const name = "conduit";
  const network = withRisks(networkOf("a-b, a-b, a-c, c-b, b-d"), { duct: "a--b a--b#2" }, true);
  const demands = [demand(network, "a", "b", 2, "a b"), demand(network, "a", "d", 1, "a b d")];
  await cluster.planned(await cluster.put(name, { network, demands }));
  const plan = await planNetwork(network, demands);

  expect((await planner.getFailure({ name, circuit: "duct" })).failure).toEqual(plan.risks.cases[0]);
  const answer = await planner.whatIf({ name, down: ["b"] });
  expect(answer).toMatchObject({
    activeCase: "b",
    cutOffSwitches: ["d"],
    settled: { cutOffMbps: 3, brokenFlowLossMbps: [2, 1] },
  });
  expect(answer.settled.loadMbps).toEqual(whatIf(plan, answer.circuits).settled.loadMbps);
  const { risks } = await planner.getFlow({ name, ingress: "a", egress: "b" });
  expect(risks.map((risk) => risk.name)).toEqual(["duct", "a", "b"]);
  expect(risks[0].transient).toMatchObject([{ weight: 1, arrives: true, path: { switches: ["a", "c", "b"] } }]);
  expect(risks[2].settled).toMatchObject([{ arrives: false, path: { switches: ["a"] } }]);

  const { info } = await cluster.topology.reportLinkState({ name, downCircuits: ["a--b"] });
  await cluster.planned(info);
  expect(await planner.whatIf({ name, down: ["duct"] })).toMatchObject({
    circuits: ["a--b#2"],
    settled: { lostMbps: 0 },
  });
});
