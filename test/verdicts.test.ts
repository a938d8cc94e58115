// No command may call a network safe while it loses traffic, or answer from a figure that nobody gave.
import { existsSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { json, sentinel } from "./support/command.ts";
import { nativeText, networkOf } from "./support/networks.ts";
import { inRepository } from "./support/planning.ts";
import { scratch } from "./support/scratch.ts";

const field = (name) => inRepository(`test/field/verdicts/${name}`);
const GATE = ["--max-utilization", "0.8"];
const firstLine = ({ stdout }) => stdout.split("\n")[0];
const outcome = (status, stderr) => ({ status, stderr: expect.stringMatching(stderr) });
const bought = ({ upgrades }) => upgrades.map(({ circuit }) => circuit).sort();
const yaml = (circuits, demands) =>
  nativeText({
    network: networkOf(circuits),
    demands: demands.map(([ingress, egress, rateMbps]) => ({ ingress, egress, rateMbps })),
  });

function planned(...words) {
  const file = scratch()("plan.json");
  json("plan", ...words, "--out", file);
  return file;
}

describe("loss", () => {
  test("congestion is named with its flow, and counted once though it crosses two full links", () => {
    const { stdout } = sentinel("what-if", planned(field("overload.yaml")), "--fail", "A--B");
    expect(stdout).toMatch(/^NOT SAFE: 40 Gbit\/s congested/);
    expect(stdout).toMatch(/A to B +50 Gbit\/s +40 Gbit\/s congested/);
    const compared = sentinel("compare", field("overload.yaml"), "--schemes", "sentinel");
    expect(firstLine(compared)).toMatch(/NOT SAFE: with A--B down, 40 Gbit\/s congested$/);
    expect(compared.stdout).not.toContain("80 Gbit/s");
  });

  test("traffic that never had a path counts in every state", () => {
    expect(firstLine(sentinel("plan", field("nopath.yaml")))).toBe(
      "NOT SAFE: with no failure, 900 Gbit/s without a path (98.90% of all traffic); X, Y are cut off",
    );
    expect(json("what-if", planned(field("nopath.yaml")), "--fail", "A--B")).toMatchObject({
      ...{ safe: false, noPathMbps: 900_000, lostMbps: 0 },
    });
  });

  test("the worst failure is the one that loses most, though its peak is the lowest", () => {
    const { verdict, failures } = json("plan", field("bridge.yaml"));
    expect([verdict.worstFailure, failures[0].name]).toEqual(["C--D", "C--D"]);
    expect(failures[0].settledUtilization).toBe(Math.min(...failures.map((each) => each.settledUtilization)));
  });

  test("a dead switch's own traffic does not count against a plan", () => {
    const { safe, risks } = json("plan", inRepository("examples/b4.yaml"));
    expect(safe).toBe(true);
    expect(risks.filter(({ deadSwitchMbps }) => deadSwitchMbps > 0)).toHaveLength(12);
  });
});

describe("a gate", () => {
  const statusOf = (file, ...words) => sentinel("plan", field(file), ...GATE, ...words).status;

  test.each(["nopath.yaml", "bridge.yaml", "duct.yaml"])("fails on %s, unless all loss is allowed", (file) => {
    expect(sentinel("plan", field(file), ...GATE)).toMatchObject(outcome(1, /traffic is lost.*--allow-loss/));
    expect(statusOf(file, "--allow-loss")).toBe(0);
  });

  test("allows only the loss that is named", () => {
    expect(statusOf("bridge.yaml", "--allow-loss", "D--C")).toBe(0);
    expect(statusOf("bridge.yaml", "--allow-loss", "A--B")).toBe(1);
    expect(statusOf("bridge.yaml", "--allow-loss", "no such thing")).toBe(2);
    expect(statusOf("duct.yaml", "--allow-loss", "duct")).toBe(0);
    expect(statusOf("nopath.yaml", "--allow-loss", "A--B")).toBe(1);
    expect(statusOf("overload.yaml", "--allow-loss")).toBe(1);
  });

  test("on transient peaks is apart from that on settled ones", () => {
    const paper = ["plan", inRepository("examples/paper.yaml"), "--protect", "none", "--max-utilization", "1.6"];
    const { verdict, failures } = json(...paper, "--max-transient", "2");
    expect(verdict.transientOverloadCount).toBeGreaterThan(0);
    expect(Math.max(...failures.map((each) => each.transientUtilization))).toBeCloseTo(2, 9);
    expect(sentinel(...paper, "--max-transient", "1.6")).toMatchObject(outcome(1, /--max-transient 1.6 is exceeded/));
  });

  test("that fails says whether --move-unaffected would mend it, and is right", () => {
    // With a--b down, a to b has only c--b left. It does not break f to b, which could keep off c--b.
    const file = scratch()(
      "net.yaml",
      `links: [{a: a, b: b, capacity: 10}, {a: c, b: b, capacity: 10}, {a: f, b: b, capacity: 10},
        {a: a, b: c, capacity: 100}, {a: f, b: c, capacity: 100, oneWay: true}]
demands: [{from: a, to: b, rate: 6}, {from: f, to: b, rate: 6}]`,
    );
    const peakWith = (...flags) =>
      Math.max(...json("plan", file, ...flags).failures.map((each) => each.settledUtilization));
    const [still, moved] = [peakWith(), peakWith("--move-unaffected")];
    expect([still, moved]).toEqual([expect.closeTo(0.8, 2), expect.closeTo(0.6, 2)]);

    const between = ["--max-utilization", "0.7"];
    expect(sentinel("plan", file, ...between)).toMatchObject(outcome(1, /--move-unaffected would mend it/));
    expect(sentinel("plan", file, ...between, "--move-unaffected").status).toBe(0);
    expect(sentinel("plan", file, "--max-utilization", "0.55")).toMatchObject(
      outcome(1, /--move-unaffected would not mend it/),
    );
  });

  test.each([
    ["plan", "--max-utilization", "80"],
    ["plan", "--max-transient", "120"],
    ["plan", "--gravity", "70"],
    ["upgrade", "--growth", "30"],
    ["availability", "--at-least", "99.9"],
    ["availability", "--unavailability", "0.1"],
  ])("%s refuses %s %s as a likely percentage", (command, flag, value) => {
    expect(sentinel(command, field("bridge.yaml"), flag, value)).toMatchObject(outcome(2, `Write ${value}% or`));
  });
});

describe("a gate or a purchase rests on no guess", () => {
  const ring = "from,to,capacity\na,b,10G\nb,c,10G\nc,a,10G\n";
  const refusals = (network, demands) => {
    const file = scratch();
    const words = [file("links.csv", network), "--demands", file("demands.txt", demands)];
    return (...more) => ["plan", "upgrade"].map((command) => sentinel(command, ...words, ...GATE, ...more));
  };
  const both = (expected) => [expected, expected];

  test("about which matrix counts", () => {
    const run = refusals(ring, "0 1e9 0 1e9 0 0 0 0 0\n0 9e9 0 1e9 0 0 0 0 0\n");
    expect(run()).toMatchObject(both(outcome(2, /2 matrices.*--matrix/)));
    expect(run("--matrix", "0")).toMatchObject(both({ status: 0 }));
  });

  test("about half a matrix", () => {
    const run = refusals(ring, "from,to,rate\na,b,1G\na,c,1G\nb,c,1G\n");
    expect(run()).toMatchObject(both(outcome(2, /--mirror-demands.*--no-mirror-demands/)));
    expect(run("--mirror-demands")).toMatchObject(both({ status: 0 }));
    expect(run("--no-mirror-demands")).toMatchObject(both({ status: 0 }));
  });

  test("about a unit that leaves the network idle", () => {
    const run = refusals(ring.replaceAll("10G", "10000000000"), "from,to,rate\na,b,9G\nb,a,1G\n");
    expect(run()).toMatchObject(both(outcome(2, /implausible; give --capacity-unit/)));
    expect(run("--capacity-unit", "bps")[0].status).toBe(1);
  });
});

describe("--matrix all", () => {
  // The bridge loses most in the first matrix, the total is highest in the second, and the third alone overloads a link.
  const series = `time,from,to,rate
1,a,b,1\n1,d,a,3\n1,b,a,1
2,a,b,7\n2,d,a,1\n2,b,a,7
3,a,b,12\n3,d,a,1.5\n3,b,a,0.5`;
  const words = () => {
    const file = scratch();
    const network = file("net.json", yaml("a-b, b-c, c-a, c-d", []));
    return [network, "--demands", file("series.csv", series), "--matrix", "all", "--demand-unit", "Mbps"];
  };

  test("judges each matrix by its own plan, and names the worst", () => {
    const all = words();
    const { worstMatrix, matrices } = json("plan", ...all);
    expect(worstMatrix).toBe(2);
    for (const { matrix, maxUtilization } of matrices) {
      const { failures } = json("plan", ...all.with(4, String(matrix)));
      expect(maxUtilization).toBe(Math.max(...failures.map((each) => each.settledUtilization)));
    }
    expect(sentinel("plan", ...all, "--max-utilization", "1", "--allow-loss")).toMatchObject(
      outcome(1, /in 1 of 3 matrices; in matrix 2/),
    );
  });

  test("buys what every matrix needs", () => {
    const [all, out] = [words(), scratch()("up.yaml")];
    expect(json("upgrade", ...all, ...GATE, "--allow-loss", "--out", out).utilizationBefore).toBeCloseTo(1.2, 2);
    expect(sentinel("plan", ...all.with(0, out), ...GATE, "--allow-loss").status).toBe(0);
  });
});

describe("upgrade", () => {
  test.each([
    ["site", ["N--A", "N--C"]],
    ["duct", ["diverse"]],
  ])("buys the candidates that give %s a path under every failure", (name, circuits) => {
    const out = scratch()("up.yaml");
    const candidates = ["--candidates", field(`${name}-cand.yaml`)];
    const result = json("upgrade", field(`${name}.yaml`), ...candidates, ...GATE, "--out", out);
    expect([result.safe, bought(result)]).toEqual([true, circuits]);
    expect(sentinel("plan", out, ...GATE).status).toBe(0);
  });

  test("says first that loss remains, writes its result, and exits with 1 unless that is allowed", () => {
    const out = scratch()("up.yaml");
    const run = sentinel("upgrade", field("parallel.yaml"), ...GATE, "--out", out);
    expect([run.status, existsSync(out)]).toEqual([1, true]);
    expect(firstLine(run)).toMatch(/^NOT SAFE once upgraded: .* with sea duct down, 17 Gbit\/s cut off/);
    expect(sentinel("upgrade", field("parallel.yaml"), ...GATE, "--allow-loss").status).toBe(0);
  });

  test("refuses circuits with no price beside those that have one", () => {
    const words = (file) => ["upgrade", field(file), "--demands", field("cost-dem.csv"), ...GATE];
    expect(sentinel(...words("cost.csv"))).toMatchObject(outcome(2, /\(A--D, D--B\).*--cost/));
    expect(sentinel(...words("cost2.csv"))).toMatchObject(outcome(2, /\(A--B\).*--cost/));
    expect(bought(json(...words("cost2.csv"), "--cost", "500"))).toEqual(["A--D", "D--E", "E--B"]);
  });
});

test("availability refuses a circuit or a risk with no figure, and says if switches are left out", () => {
  const duct = ["availability", field("av.csv"), "--demands", field("cost-dem.csv")];
  expect(sentinel("availability", field("av2.yaml"))).toMatchObject(outcome(2, /\(A--B\), which --unavailability/));
  expect(sentinel(...duct)).toMatchObject(outcome(2, /1 risk \(duct\), .*--risk-unavailability/));
  const line = (...more) => /^All flows.*/m.exec(sentinel(...duct, "--risk-unavailability", "1%", ...more).stdout)[0];
  expect(line()).toMatch(/ 98\.9.* if no switch fails/);
  expect(line("--switch-unavailability", "0")).not.toContain("if no switch fails");
});

test("a flow gets as many tunnels as its peak needs, unless there is a limit", () => {
  const peakWith = (...flags) => json("plan", field("lag32.json"), ...flags).baseline.maxUtilization;
  expect(peakWith()).toBeCloseTo(0.625, 3);
  expect(peakWith("--max-tunnels", "15")).toBeCloseTo(1.333, 2);
  expect(json("upgrade", field("lag32.json"), ...GATE).upgrades).toEqual([]);
});

test("no tunnel is split more finely than a switch can follow", () => {
  const bundle = yaml(Array(100).fill("a-b 100").join(), [["a", "b", 6000]]);
  const { tunnels, baseline } = json("plan", scratch()("net.json", bundle));
  expect([tunnels, baseline.maxUtilization]).toEqual([100, expect.closeTo(0.6, 2)]);
});

describe("options", () => {
  const threeWays = yaml("a-b, a-c, c-b, a-d, d-b", [["a", "b", 9]]);

  test("stay with a plan, and what-if --replan uses them unless a flag says otherwise", () => {
    const plan = planned(scratch()("net.json", threeWays), "--max-tunnels", "1");
    expect(JSON.parse(readFileSync(plan, "utf8")).options).toMatchObject({ maxTunnels: 1 });
    const peakWith = (...flags) =>
      json("what-if", plan, "--fail", "a--b", "--replan", ...flags).replanned.maxUtilization;
    expect([peakWith(), peakWith("--no-max-tunnels")]).toEqual([expect.closeTo(0.9, 6), expect.closeTo(0.45, 2)]);
  });

  test("go into the network that upgrade writes", () => {
    const file = scratch();
    const flags = ["--max-tunnels", "1", "--move-unaffected"];
    json("upgrade", file("net.json", threeWays), ...GATE, ...flags, "--out", file("up.yaml"));
    expect(json("plan", file("up.yaml"), ...GATE)).toEqual(json("plan", file("up.yaml"), ...GATE, ...flags));
    expect(json("plan", file("up.yaml")).tunnels).toBe(1);
    expect(json("plan", file("up.yaml"), "--no-max-tunnels").tunnels).toBeGreaterThan(1);
  });
});
