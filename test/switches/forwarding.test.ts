// Compiled rules on Open vSwitch with no agent: what the switches do alone, and whether the model agrees.
import { isLost } from "@sentinel/lab";
import { compile, ModelNetwork, ModelSwitch, probeMaker, verify } from "@sentinel/rules";
import { expect, test } from "vitest";
import { wanLike } from "../support/networks.ts";
import { realNetwork } from "../support/real-network.ts";
import { damaged, examplePlan, paperWeighted, switchOf, wiredPlan, withoutInPort } from "../support/wired-plans.ts";

async function loaded(plan, rules = compile(plan)) {
  const network = await realNetwork(plan);
  await network.load(rules);
  return network;
}

async function failed(network, ...circuits) {
  await network.fail(circuits);
  await network.settle(...circuits);
}

test.each(["vlan", "mpls"])(
  "%s labels carry full-size IPv4 and IPv6 to a next hop, also on a backup that turns back",
  async (labels) => {
    const plan = await examplePlan("paper", ({ network }) => {
      const nextHopMac = "02:00:00:00:00:77";
      switchOf(network, "R1").edges = ["10.1.0.0/16", "2001:db8:1::/48"].map((prefix) => ({
        prefix,
        port: 100,
        nextHopMac,
      }));
      switchOf(network, "R4").edges = ["0.0.0.0/0", "::/0"].map((prefix) => ({ prefix, port: 100 }));
    });
    const network = await loaded(plan, compile(plan, { labels }));
    expect(await network.losingFlows(64, 1514)).toEqual([]);
    await failed(network, "R2--R1");
    expect(await network.losingFlows(64, 1514)).toEqual([]);
    const delivered = (await network.ofctl("dump-flows", "R1", "table=2")).match(/n_packets=\d+/g);
    expect(delivered).toHaveLength(2);
    await expect.poll(() => network.ofctl("dump-flows", "R1", "table=2")).not.toContain("n_packets=0,");
  },
);

test("without IN_PORT the switch loses the share that verify says it would", async () => {
  const plan = await examplePlan("paper");
  const rules = damaged(compile(plan), "R2", withoutInPort);
  expect(verify(plan, rules).findings[0].detail).toMatch(/^33.6% is lost/);
  const network = await loaded(plan, rules);
  await failed(network, "R2--R1");
  expect((await network.sweep(1000)).filter(isLost).length / 1000).toBeCloseTo(0.336, 1);
});

test.each([
  [1, 1, 1],
  [47, 53, 0],
  [1, 333, 666],
])("the switch splits %d/%d/%d to within 1%, and a flip moves no more than it must", async (...weights) => {
  const plan = await paperWeighted(...weights);
  const network = await loaded(plan);
  const bridge = network.bridgeOf("R4");
  /** The first port of each hash value. */
  const traced = async () => {
    const script = `for hash in $(seq 256 511); do ovs-appctl ofproto/trace ${bridge} in_port=100,ip,nw_dst=10.1.0.1,dp_hash=$hash; done`;
    return (await network.run(["sh", "-c", script])).match(/(?<=^ +output:)\d+/gm).map(Number);
  };
  const [{ tunnels }] = plan.flows;
  const sharesIn = (ports) =>
    tunnels.map(({ links }) => ports.filter((port) => port === plan.network.links[links[0]].fromPort).length / 256);
  const errorOf = (ports, wanted) => Math.max(...sharesIn(ports).map((share, at) => Math.abs(share - wanted[at])));

  const before = await traced();
  expect(
    errorOf(
      before,
      tunnels.map(({ weight }) => weight),
    ),
  ).toBeLessThan(0.004);

  const { name, reweights } = plan.failures.find((failure) => failure.reweights.length > 0);
  const rules = switchOf(compile(plan), "R4");
  await network.load({ switches: [{ ...rules, groups: [], entries: [], pointer: rules.casePointers.get(name) }] });
  const after = await traced();
  expect(errorOf(after, reweights[0].weights)).toBeLessThan(0.004);
  const gained = sharesIn(after).reduce((sum, share, at) => sum + Math.max(0, share - sharesIn(before)[at]), 0);
  expect(after.filter((port, hash) => port !== before[hash]).length / 256).toBe(gained);
});

test("an ingress that has lost a tunnel and its backup gives their share to the others", async () => {
  const network = await loaded(await examplePlan("paper"));
  await failed(network, "R4--R3", "R4--R5");
  expect(await network.losingFlows(200)).toEqual([]);
});

test.each([
  ["vlan", "dl_vlan=2,ip,nw_dst=10.1.0.1"],
  ["mpls", "mpls,mpls_label=17"],
])("a host cannot choose a path by sending a %s label", async (labels, packet) => {
  const plan = await examplePlan("paper");
  const network = await loaded(plan, compile(plan, { labels }));
  const trace = (port) =>
    network.run(["ovs-appctl", "ofproto/trace", network.bridgeOf("R4"), `in_port=${port},${packet}`]);
  expect(await trace(3)).not.toContain("Datapath actions: drop");
  expect(await trace(100)).toContain("Datapath actions: drop");
});

test("with none, one and two circuits down, each link carries the packets that the model says", async () => {
  const plan = await wiredPlan(wanLike(7, 4));
  const rules = compile(plan);
  const { links, switches } = rules.wiring;
  const models = rules.switches.map((each) => [
    each.switch.datapathId,
    new ModelSwitch({ ...each, entries: [...each.entries, each.pointer] }),
  ]);
  const [model, probesOf] = [new ModelNetwork(links, new Map(models)), probeMaker(rules.wiring, rules.switches)];
  const network = await loaded(plan, rules);
  const sentOnLinks = async () => {
    const dumps = new Map(
      await Promise.all(switches.map(async (at) => [at, await network.ofctl("dump-ports", at.name)])),
    );
    return links.map(({ from }) =>
      Number(new RegExp(`port +${from.port}:.*\\n +tx pkts=(\\d+)`).exec(dumps.get(from.switch))[1]),
    );
  };

  const EACH = 40;
  let losing = [];
  for (const down of [[], ["s0--s1"], ["s0--s1", "s3--s4"]]) {
    await failed(network, ...down);
    const deadEnds = links.filter(({ circuit }) => down.includes(circuit)).map(({ from }) => from);
    const isLive = (at, port) => !deadEnds.some((end) => end.switch === at && end.port === port);
    const walks = plan.flows.map(({ ingress, egress }) => ({
      name: `${ingress}>${egress}`,
      ...model.walk(probesOf(ingress, egress)[0], isLive),
    }));

    const before = await sentOnLinks();
    losing = await network.losingFlows(EACH);
    const after = await sentOnLinks();
    const lostShare = ({ losses }) => losses.reduce((sum, { share }) => sum + share, 0);
    expect(walks.filter((walk) => lostShare(walk) > 0).map(({ name }) => name)).toEqual(expect.arrayContaining(losing));
    expect(losing).toEqual(
      expect.arrayContaining(walks.filter((walk) => lostShare(walk) > 0.25).map(({ name }) => name)),
    );
    links.forEach((link, at) => {
      const shares = walks.map((walk) => walk.shares.get(link) ?? 0);
      const expected = shares.reduce((sum, share) => sum + EACH * share, 0);
      // Exact, but for the chance in hashing the flows that are split.
      const deviation = Math.sqrt(shares.reduce((sum, share) => sum + EACH * Math.abs(share * (1 - share)), 0));
      expect(Math.abs(after[at] - before[at] - expected), `${link.circuit} with ${down} down`).toBeLessThanOrEqual(
        4 * deviation + 1e-9,
      );
    });
  }
  expect(losing.length).toBeGreaterThan(0);
});
