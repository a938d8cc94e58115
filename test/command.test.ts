import { existsSync, readFileSync } from "node:fs";
import { readNetwork, readPlan } from "@sentinel/formats";
import { planNetwork } from "@sentinel/te";
import { describe, expect, test } from "vitest";
import { auditPlan } from "./reference/audit.ts";
import { json, sentinel } from "./support/command.ts";
import { nativeText, networkOf, wanLike } from "./support/networks.ts";
import { inRepository } from "./support/planning.ts";
import { scratch } from "./support/scratch.ts";

const PAPER = inRepository("examples/paper.yaml");
const PAPER_PLAN = inRepository("test/stored/plan-v1.json");

describe("plan", () => {
  test("writes a sound plan of B4, and nothing to a standard error that is no terminal", async () => {
    const out = scratch()("b4.json");
    const { status, stdout, stderr } = sentinel("plan", inRepository("examples/b4.yaml"), "--out", out);
    expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
    expect(stdout).toContain("B4: 12 switches, 19 circuits, 132 flows");
    expect(auditPlan(await readPlan(out)).faults).toEqual([]);
  });

  test("sums up overload, bridges and flows without a path", () => {
    const network = scratch()(
      "net.yaml",
      `switches: [a, b, c, d, e, island]
links: [{a: a, b: b, capacity: 10}, {a: b, b: c, capacity: 4}, {a: c, b: a, capacity: 10},
        {a: c, b: d, capacity: 10}, {a: d, b: e, capacity: 10}]
demands: [{from: a, to: b, rate: 12, tunnels: [{via: [a, b]}]}, {from: e, to: a, rate: 2}, {from: a, to: island, rate: 1}]`,
    );
    const { stdout } = sentinel("plan", network);
    expect(stdout).toMatch(/Baseline +peak 1\.200 on a -> b: OVERLOADED/);
    expect(stdout).toMatch(/Worst failures.*\n +a--b +8 Mbit\/s congested +3\.000 +3\.000 +3\.000 +3\.000 +c -> b/);
    expect(stdout).toMatch(/Cannot be protected.*\n +c--d +2 Mbit\/s +d, e\n +d--e +2 Mbit\/s +e/);
    expect(stdout).toMatch(/No path.*\n +a to island +1 Mbit\/s/);
    expect(stdout).toMatch(/Gap to bound +baseline 0\.00%/);
  });

  test("names --max-tunnels only where that limit may be what keeps the plan from its bound", () => {
    const file = scratch();
    const demands = [{ ingress: "a", egress: "b", rateMbps: 8 }];
    const network = file("net.json", nativeText({ network: networkOf("a-b, a-b, a-b, a-b"), demands }));
    const summaryWith = (limit) => sentinel("plan", network, "--max-tunnels", limit).stdout;
    expect(summaryWith("2")).toContain("--max-tunnels may narrow the gap to the bound: 1 flow reached the limit of 2.");
    expect(summaryWith("4")).toMatch(/baseline 0\.\d\d%(?![^]*--max-tunnels)/);
  });

  test("names --move-unaffected where a case is overloaded, unless it is given", () => {
    const hint = "--move-unaffected may lower the overloads";
    expect(sentinel("plan", PAPER).stdout).toContain(hint);
    expect(sentinel("plan", PAPER, "--move-unaffected").stdout).toMatch(
      /[1-9]\d* with a link overloaded(?![^]*may lower)/,
    );
    expect(sentinel("plan", inRepository("examples/b4.yaml"), "--gravity", "0.2").stdout).not.toContain(hint);
  });

  test(
    "gives the same bytes on any number of threads, and the same plan as the library",
    { tags: ["slow"] },
    async () => {
      const file = scratch();
      const network = file("net.json", nativeText(wanLike(50, 7)));
      const plans = ["1", "2", "5"].map((threads) => {
        expect(json("plan", network, "--out", file("plan.json"), "--threads", threads).spareTunnels).toBeGreaterThan(0);
        return readFileSync(file("plan.json"), "utf8");
      });
      expect(new Set(plans).size).toBe(1);
      const input = await readNetwork(network);
      expect(JSON.parse(plans[0])).toEqual(await planNetwork(input.network, input.demands));
    },
  );

  test("passes its options on to the planner", { tags: ["slow"] }, async () => {
    const file = scratch();
    const network = file("net.json", nativeText(wanLike(12, 1)));
    const input = await readNetwork(network);
    const byDefault = await planNetwork(input.network, input.demands);
    for (const [flags, options] of [
      [["--max-tunnels", "1"], { maxTunnels: 1 }],
      [["--disjoint-tunnels"], { disjointTunnels: true }],
      [["--backups-avoid-ingress"], { backupsAvoidIngress: true }],
      [["--no-extra-tunnels"], { extraTunnels: false }],
      [["--move-unaffected"], { moveUnaffected: true }],
    ]) {
      json("plan", network, "--out", file("plan.pb"), ...flags);
      const plan = await readPlan(file("plan.pb"));
      expect(plan).toEqual(await planNetwork(input.network, input.demands, options));
      expect(plan).not.toEqual(byDefault);
    }
  });

  test("keeps awkward names as they are", async () => {
    const file = scratch();
    const names = ["007", "__proto__", "constructor", "1e3", "null", "São Paulo"];
    const ring = names.map((name, at) => `  - { a: ${name}, b: ${names[(at + 1) % names.length]}, capacity: 10 }`);
    const network = file("net.yaml", `links:\n${ring.join("\n")}\ndemands: [{ from: 007, to: __proto__, rate: 5 }]`);
    json("plan", network, "--out", file("plan.json"));
    expect((await readPlan(file("plan.json"))).network.switches.map(({ name }) => name)).toEqual(names);
    expect(json("what-if", file("plan.json"), "--fail", "__proto__--007")).toMatchObject({
      maxUtilization: 0.5,
      lostMbps: 0,
    });
    expect(json("what-if", file("plan.json"), "--fail", "__proto__").lostMbps).toBeCloseTo(5);
  });

  test("--max-utilization gates on the settled peaks, and the plan is written either way", () => {
    const out = scratch()("plan.json");
    const failed = sentinel("plan", PAPER, "--max-utilization", "1", "--out", out);
    expect(failed.status).toBe(1);
    expect(failed.stderr).toMatch(
      /^check failed: --max-utilization 1 is exceeded by 7 failures, most by \S+ at 1\.50\d\n/,
    );
    expect(existsSync(out)).toBe(true);
    expect(sentinel("plan", PAPER, "--max-utilization", "160%").status).toBe(0);
    expect(sentinel("plan", PAPER, "--max-utilization", "0.5").stderr).toContain("the baseline, at 1.000");
  });

  test("reports timings only when asked", () => {
    expect(json("plan", PAPER)).not.toHaveProperty("timings");
    expect(json("plan", PAPER, "--timings").timings.peakMemoryMib).toBeGreaterThan(0);
  });
});

describe("bad input", () => {
  test("gets exit 2 and one message with file, line and cause, and leaves the output as it was", () => {
    const file = scratch();
    const network = file("net.yaml", readFileSync(PAPER, "utf8").replace("a: R3, b: R5", "a: R3, b: R55"));
    expect(sentinel("plan", network, "--out", file("plan.json", "the last good plan"))).toMatchObject({
      status: 2,
      stdout: "",
      stderr: `error: ${network}:9: unknown switch "R55" (did you mean "R5"?)\n`,
    });
    expect(readFileSync(file("plan.json"), "utf8")).toBe("the last good plan");
  });

  test("an input is never overwritten by the plan", () => {
    const network = scratch()("net.yaml", readFileSync(PAPER));
    expect(sentinel("plan", network, "--out", network)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("also an input"),
    });
    expect(readFileSync(network)).toEqual(readFileSync(PAPER));
  });

  test("a network without demands names --demands", () => {
    const { status, stderr } = sentinel("plan", scratch()("net.yaml", "links: [{a: x, b: y, capacity: 1}]"));
    expect({ status, stderr }).toEqual({ status: 2, stderr: expect.stringMatching(/no demands.*--demands/) });
  });

  test.each([
    [/no such file/, "plan", "missing.yaml"],
    [/cannot write: no such file or folder/, "plan", PAPER, "--out", "missing/plan.json"],
    [/whole number/, "plan", PAPER, "--threads", "0"],
    [/utilisation such as/, "plan", PAPER, "--max-utilization", "high"],
    [/links have none/, "plan", PAPER, "--metric", "delay"],
    [/unknown option/, "plan", PAPER, "--thread", "2"],
    [/rate above 0/, "inspect", PAPER, "--capacity", "fast"],
    [/did you mean "R2--R1"/, "what-if", PAPER_PLAN, "--fail", "R2-R1"],
    [/not a plan/, "what-if", PAPER, "--fail", "R1"],
    [/--fail/, "what-if", PAPER_PLAN],
    [/unknown command/, "explode"],
  ])("exit 2 and no stack trace: %s", (message, ...args) => {
    const { status, stdout, stderr } = sentinel(...args);
    expect({ status, stdout }).toEqual({ status: 2, stdout: "" });
    expect(stderr).toMatch(message);
    expect(stderr).not.toMatch(/\n\s+at /);
  });
});

test("inspect shows what was read and assumed", () => {
  const network = scratch()(
    "net.yaml",
    `links: [{a: x, b: y}, {a: y, b: z, capacity: 1G, oneWay: true}, {a: z, b: z}]
demands: [{from: x, to: z, rate: 5}, {from: x, to: z, rate: 2}, {from: y, to: x, rate: 0}]`,
  );
  expect(json("inspect", network, "--capacity", "10 Gbps")).toMatchObject({
    switches: 3,
    circuits: 2,
    flows: 1,
    demandMbps: 7,
    oneWayLinks: 1,
    zeroDemands: 1,
    bridges: ["x--y", "y--z"],
  });
  expect(sentinel("inspect", network, "--capacity", "10G").stdout).toMatch(
    /1 Gbit\/s to 10 Gbit\/s[^]*itself, dropped: 1[^]*given 10000 Mbit\/s: 1[^]*repeated demands/,
  );
});

describe("what-if", () => {
  test("of one circuit, named in either order, gives both states", () => {
    expect(json("what-if", PAPER_PLAN, "--fail", "R7--R4")).toMatchObject({
      circuits: ["R4--R7"],
      maxUtilization: expect.closeTo(1.5, 2),
      lostMbps: 0,
      transient: { maxUtilization: 2 },
    });
  });

  test("of two circuits loses the traffic whose backup is cut too", () => {
    const outage = json("what-if", PAPER_PLAN, "--fail", "R2--R1", "--fail", "R3--R5");
    expect(outage).toMatchObject({
      maxUtilization: 1,
      lostMbps: 10_000,
      brokenFlows: [{ ingress: "R4", egress: "R1" }],
    });
    expect(sentinel("what-if", PAPER_PLAN, "--fail", "R2--R1", "R3--R5").stdout).toMatch(/10 Gbit\/s lost[^]*R4 to R1/);
  });

  test("of a switch takes down all of its circuits", () => {
    expect(json("what-if", PAPER_PLAN, "--fail", "R6")).toMatchObject({ circuits: ["R5--R6", "R6--R1"], lostMbps: 0 });
    expect(json("what-if", PAPER_PLAN, "--fail", "R4")).toMatchObject({ maxUtilization: 0, lostMbps: 30_000 });
  });
});
