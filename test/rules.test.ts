import { entryText, groupText } from "@sentinel/openflow";
import { assignWiring, compile, countRules, Prefix, verify } from "@sentinel/rules";
import { planNetwork } from "@sentinel/te";
import fc from "fast-check";
import { beforeAll, describe, expect, test, vi } from "vitest";
import { anyInstance, demand, networkOf, wanLike } from "./support/networks.ts";
import { damaged, examplePlan, paperWeighted, switchOf, wiredPlan, withoutInPort } from "./support/wired-plans.ts";

const SOUND = { loops: 0, blackHoles: 0, wrongLoads: 0, findings: [] };
const everyRule = ({ switches }) =>
  switches.flatMap(({ entries, groups }) => [...entries.map(entryText), ...groups.map(groupText)]);

let paper;
beforeAll(async () => (paper = await examplePlan("paper")));

const changed = (plan, change) => {
  const copy = structuredClone(plan);
  change(copy.network);
  return copy;
};

describe("compiled rules carry out their plan", () => {
  test("on any network, with either kind of label, in either bank", async () => {
    const options = fc.record({ labels: fc.constantFrom("vlan", "mpls"), bank: fc.constantFrom(0, 1) });
    const property = fc.asyncProperty(anyInstance, options, async (instance, chosen) => {
      const plan = await wiredPlan(instance);
      expect(verify(plan, compile(plan, chosen))).toMatchObject(SOUND);
    });
    await fc.assert(property, { seed: Number(process.env.SEED ?? 3), numRuns: Number(process.env.RUNS ?? 150) });
  });

  test("with ten times the prefixes, for no more than ten times the comparisons of them", async () => {
    const comparisonsWith = async (count) => {
      const network = networkOf("a-b, b-c, c-a");
      network.switches.forEach(({ edges }, at) => {
        const inner = Array.from({ length: count }, (_, each) => `${10 + at}.0.${each}.0/24`);
        edges.push(...[`${10 + at}.0.0.0/8`, ...inner].map((prefix) => ({ prefix, port: 100 })));
      });
      const plan = await wiredPlan({ network, demands: [demand(network, "a", "b", 1)] });
      const contains = vi.spyOn(Prefix.prototype, "contains");
      expect(verify(plan, compile(plan))).toMatchObject(SOUND);
      const { length } = contains.mock.calls;
      contains.mockRestore();
      return length;
    };
    expect(await comparisonsWith(200)).toBeLessThanOrEqual(10 * (await comparisonsWith(20)));
  });

  test("on a WAN, within one hash slot of 256, and with fewer label entries than the tunnels have hops", async () => {
    const plan = await wiredPlan(wanLike(24, 7));
    const rules = compile(plan);
    const verdict = verify(plan, rules);
    expect(verdict).toMatchObject({ ...SOUND, states: 1 + 2 * plan.failures.length });
    expect(verdict.maxSplitError).toBeGreaterThan(0);
    expect(verdict.maxSplitError).toBeLessThan(1 / 256);
    const { labelEntries, unprotectedLabelEntries } = countRules(plan, rules.switches);
    // Tunnels that go on alike share labels, which saves more entries than the backups add.
    expect(labelEntries / unprotectedLabelEntries).toBeLessThan(0.95);
    for (const { groups } of rules.switches)
      expect(new Set(groups.map((group) => groupText({ ...group, id: 0 }))).size).toBe(groups.length);
  });

  test("where prefixes lie inside one another, and only the outer one's weights change", async () => {
    const prefixes = {
      R1: ["0.0.0.0/0", "10.1.1.0/24", "::/0"],
      R2: ["10.1.0.0/16", "2001:db8::/32"],
      R4: ["10.0.0.0/8"],
    };
    const plan = await examplePlan("paper", ({ network }) => {
      for (const [name, own] of Object.entries(prefixes))
        switchOf(network, name).edges = own.map((prefix) => ({ prefix }));
      network.switches.push({ name: "island", edges: [{ prefix: "10.9.0.0/16" }] });
    });
    for (const labels of ["vlan", "mpls"]) {
      const rules = compile(plan, { labels });
      expect(switchOf(rules, "R4").casePointers.size).toBeGreaterThan(0);
      expect(verify(plan, rules)).toMatchObject(SOUND);
    }
  });

  test("where one ingress has more failure cases than a switch has tables", async () => {
    const spokes = Array.from({ length: 140 }, (_, at) => `m${at}`);
    const network = networkOf(spokes.map((middle) => `in-${middle}, ${middle}-out`).join());
    const demands = spokes.map((middle, at) =>
      demand(network, "in", middle, 1, `in ${middle}: 1`, `in m${(at + 1) % 140} out ${middle}: 1`),
    );
    const plan = await wiredPlan({ network, demands });
    // Weights of the test's own, since the planner changes none where it need not.
    plan.failures.forEach(
      (failure, at) => (failure.reweights = [{ flow: at >> 1, weights: at % 2 ? [1, 0] : [0, 1] }]),
    );
    const rules = compile(plan);
    const { casePointers } = switchOf(rules, "in");
    expect(casePointers.size).toBe(280);
    expect(new Set([...casePointers.values()].map(({ gotoTable }) => gotoTable)).size).toBe(249);
    expect(verify(plan, rules)).toMatchObject(SOUND);
  });

  test("on a switch of six tables", () => {
    const plan = changed(paper, (network) => (switchOf(network, "R4").limits = { tables: 6 }));
    const rules = compile(plan);
    expect(Math.max(...switchOf(rules, "R4").entries.map(({ table }) => table))).toBe(5);
    expect(verify(plan, rules)).toMatchObject(SOUND);
  });
});

describe("verify catches", () => {
  const without =
    (test) =>
    ({ entries }) => ({ entries: entries.filter((entry) => !test(entry)) });
  const eachGroup =
    (type, change) =>
    ({ groups }) => ({
      groups: groups.map((group) => (group.type === type ? { ...group, buckets: change(group.buckets) } : group)),
    });
  const eachEntry =
    (table, change) =>
    ({ entries }) => ({
      entries: entries.map((entry) => (entry.table === table ? { ...entry, ...change(entry) } : entry)),
    });
  const roundable = (buckets) => buckets.map((bucket) => ({ ...bucket, weight: bucket.weight + 20 }));

  test.each([
    [
      "a missing label entry",
      "R7",
      without(({ table }) => table === 1),
      "black hole",
      "baseline",
      /at R7, no entry of table 1/,
    ],
    ["a missing group", "R3", () => ({ groups: [] }), "black hole", "baseline", /group \d+ is missing/],
    [
      "a missing backup",
      "R3",
      eachGroup("fastFailover", ([first]) => [first]),
      "black hole",
      "R3--R2 transient",
      /circuit R3--R2 is down/,
    ],
    [
      "a backup that turns back without IN_PORT",
      "R2",
      withoutInPort,
      "black hole",
      "R2--R1 transient",
      /without IN_PORT/,
    ],
    ["a label that is left on", "R1", eachEntry(1, () => ({ actions: [] })), "black hole", "baseline", /label on/],
    [
      "delivery to the wrong port",
      "R1",
      eachEntry(2, () => ({ actions: [{ type: "output", port: 77 }] })),
      "black hole",
      "baseline",
      /port 77/,
    ],
    ["other weights", "R4", eachGroup("select", roundable), "wrong load", "baseline", /where the plan has 33.3%/],
    ["a missing case pointer", "R4", () => ({ casePointers: new Map() }), "wrong load", "R4--R3 settled", /crosses/],
    [
      "a case table without its flows",
      "R4",
      without(({ table, match }) => table === 4 && match.ipDst),
      "wrong load",
      "R4--R3 settled",
      /crosses/,
    ],
  ])("%s", (_, name, change, kind, state, detail) => {
    const { findings } = verify(paper, damaged(compile(paper), name, change));
    expect(findings[0]).toEqual({ kind, state, ingress: "R4", egress: "R1", detail: expect.stringMatching(detail) });
  });

  test("a loop", () => {
    const bounce = ({ entries }) => ({
      entries: [
        ...entries,
        { table: 1, priority: 999, cookie: 0n, match: {}, actions: [{ type: "output", port: 0xfffffff8 }] },
      ],
    });
    expect(verify(paper, damaged(damaged(compile(paper), "R7", bounce), "R4", bounce)).loops).toBeGreaterThan(0);
  });

  test("a case table that does not fall through, which hurts only flows that the failure leaves alone", async () => {
    const plan = await examplePlan("paper", ({ network, demands }) => demands.push(demand(network, "R4", "R7", 0)));
    const { findings } = verify(
      plan,
      damaged(
        compile(plan),
        "R4",
        without(({ table, priority }) => table === 4 && priority === 1),
      ),
    );
    expect(findings).toMatchObject([{ kind: "black hole", egress: "R7", state: "R4--R3 settled" }]);
  });

  test("a fault in each flow that meets it, though a switch is asked once about the packets that they share", async () => {
    const plan = await wiredPlan(wanLike(5, 2));
    const { egress } = plan.flows[0];
    const rules = damaged(
      compile(plan),
      egress,
      without(({ table }) => table === 2),
    );
    const inBaseline = verify(plan, rules).findings.filter(({ state }) => state === "baseline");
    const inbound = plan.flows.filter((flow) => flow.egress === egress);
    expect(inbound.length).toBeGreaterThan(1);
    expect(inBaseline).toMatchObject(inbound.map(({ ingress }) => ({ kind: "black hole", ingress, egress })));
  });

  test("the removal of any one label entry or group", async () => {
    const plan = await wiredPlan(wanLike(5, 2));
    const rules = compile(plan);
    const removals = rules.switches.flatMap(({ switch: { name }, entries, groups }) => [
      ...entries
        .filter(({ table }) => table === 1)
        .map((gone) =>
          damaged(
            rules,
            name,
            without((entry) => entry === gone),
          ),
        ),
      ...groups.map((gone) => damaged(rules, name, () => ({ groups: groups.filter((group) => group !== gone) }))),
    ]);
    expect(removals.length).toBeGreaterThan(50);
    expect(removals.filter((each) => verify(plan, each).findings.length === 0).length).toBe(0);
  });
});

describe("limits", () => {
  test.each([
    ["entries", 19, "switch R4 needs 20 entries, but its limit is 19"],
    ["groups", 7, "switch R4 needs 8 groups, but its limit is 7"],
    ["labels", 1, "switch R4 needs 2 labels, but its limit is 1"],
    ["tables", 5, "switch R4 needs 6 tables, but its limit is 5"],
  ])("a plan with one too many %s is refused", (kind, limit, message) => {
    const limited = (to) => changed(paper, (network) => (switchOf(network, "R4").limits = { [kind]: to }));
    expect(() => compile(limited(limit))).toThrow(message);
    expect(() => compile(limited(limit + 1))).not.toThrow();
  });

  test("a switch's own limit comes before the default", () => {
    expect(() => compile(paper, { limits: { groups: 6 } })).toThrow(/R4 needs 8 groups/);
    const roomy = changed(paper, (network) => (switchOf(network, "R4").limits = { groups: 8 }));
    expect(compile(roomy, { limits: { groups: 6 } }).labels).toBe("vlan");
  });

  test("MPLS takes over where VLAN ids run out", async () => {
    const leaves = (prefix, count) => Array.from({ length: count }, (_, at) => `${prefix}${at}`);
    const [middles, ends] = [leaves("m", 46), leaves("e", 46)];
    const network = networkOf(
      ["in-hub", ...middles.flatMap((m) => [`hub-${m}`, `${m}-far`]), ...ends.map((e) => `far-${e}`)].join(),
    );
    const demands = ends.map((end) =>
      demand(network, "in", end, 0.01, ...middles.map((m) => `in hub ${m} far ${end}: 1`)),
    );
    const plan = await wiredPlan({ network, demands }, { extraTunnels: false });
    expect(compile(plan).labels).toBe("mpls");
    expect(() => compile(plan, { labels: "vlan" })).toThrow(
      /switch hub needs 2\d\d\d labels, but a plan can have 2047 VLAN/,
    );
  });
});

describe("wiring", () => {
  test.each([
    ["switch R2 has no datapathId", (network) => delete switchOf(network, "R2").datapathId],
    ["circuit R3--R2 at switch R3 has no port", (network) => delete network.links[2].fromPort],
    ["edge 10.1.0.0/16 of switch R1 has no port", (network) => delete switchOf(network, "R1").edges[0].port],
    ["switch R1 has a demand but no edge prefix", (network) => (switchOf(network, "R1").edges = [])],
    [
      "prefix 10.4.0.0/16 is given to R1 and R4",
      (network) => (switchOf(network, "R1").edges[0].prefix = "10.4.0.9/16"),
    ],
    [
      "port 1 of switch R1 is given to an edge and circuit R2--R1",
      (network) => (switchOf(network, "R1").edges[0].port = 1),
    ],
    ["is given to R1 and R2", (network) => (switchOf(network, "R2").datapathId = "0000000000000001")],
    ["the end of circuit R2--R1 at switch R2", (network) => (network.links[0].fromPort = 55)],
    ["is not a prefix", (network) => (switchOf(network, "R1").edges[0].prefix = "ten")],
  ])("the compiler does not guess: %s", (message, change) => {
    expect(() => compile(changed(paper, change))).toThrow(message);
  });

  test("what is assigned keeps clear of what is given", async () => {
    const network = networkOf("a-b, b-c");
    Object.assign(network.switches[1], { datapathId: "0000000000000001", edges: [{ prefix: "10.1.5.0/24", port: 1 }] });
    const open = await planNetwork(network, [demand(network, "a", "c", 1)]);
    const { plan, assigned } = assignWiring(open);
    expect(assigned).toEqual({ datapathIds: 2, ports: 6, prefixes: 2 });
    expect(plan.network.switches.map(({ datapathId, edges }) => [Number(datapathId), edges])).toEqual([
      [2, [{ prefix: "10.2.0.0/16", port: 100 }]],
      [1, [{ prefix: "10.1.5.0/24", port: 1 }]],
      [3, [{ prefix: "10.3.0.0/16", port: 100 }]],
    ]);
    expect(plan.network.links.map(({ fromPort }) => fromPort)).toEqual([1, 2, 3, 1]);
    expect(open.network.links[0].fromPort).toBeUndefined();
  });
});

describe("banks", () => {
  test("two plans in different banks have no rule in common", () => {
    const [first, second] = [0, 1].map((bank) => compile(paper, { bank }));
    const places = (rules) =>
      switchOf(rules, "R4").entries.map((entry) => entryText({ ...entry, cookie: 0n }).split("actions")[0]);
    expect(places(first).filter((place) => places(second).includes(place))).toEqual([]);
    expect(everyRule(first).filter((text) => everyRule(second).includes(text))).toEqual([]);
  });

  test("the fingerprint follows the rules, and not the bank or the figures", async () => {
    const { fingerprint } = compile(paper);
    expect(
      compile(
        changed(paper, ({ links }) => (links[0].capacityMbps = 1)),
        { bank: 1 },
      ).fingerprint,
    ).toBe(fingerprint);
    const others = [
      compile(paper, { labels: "mpls" }),
      compile(await paperWeighted(1, 1, 2)),
      compile(changed(paper, (network) => (switchOf(network, "R1").edges[0].nextHopMac = "02:00:00:00:00:07"))),
      compile(changed(paper, (network) => (switchOf(network, "R4").edges[0].port = 99))),
      compile(changed(paper, (network) => (switchOf(network, "R4").limits = { tables: 9 }))),
    ];
    expect(new Set([fingerprint, ...others.map((rules) => rules.fingerprint)]).size).toBe(6);
  });
});
