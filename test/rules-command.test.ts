import { readFileSync } from "node:fs";
import { readNetwork, readPlan, writePlan } from "@sentinel/formats";
import { expect, test } from "vitest";
import { json, sentinel } from "./support/command.ts";
import { inRepository } from "./support/planning.ts";
import { scratch } from "./support/scratch.ts";

const PLAN = inRepository("test/stored/plan-v1.json");

test("rules counts what it prints, for all switches or for one", { tags: ["slow"] }, () => {
  const lines = sentinel("rules", PLAN).stdout.split("\n");
  const matching = (pattern) => lines.filter((line) => pattern.test(line)).length;
  const all = json("rules", PLAN);
  expect(all).toMatchObject({
    labelEntries: matching(/^cookie.*dl_vlan=/),
    unprotectedLabelEntries: 8,
    entries: matching(/^cookie/),
    groups: matching(/^group_id/),
  });
  const each = all.switches.map(({ name }) => json("rules", PLAN, "--switch", name));
  for (const key of ["labelEntries", "unprotectedLabelEntries", "ingressEntries", "groups"])
    expect(each.reduce((sum, one) => sum + one[key], 0)).toBe(all[key]);
});

// If this fails because the pipeline has changed, raise PIPELINE_VERSION and add a file for the new version. The old
// file stays: test/switches/restart.test.ts takes its rules over.
test("the same fingerprint always stands for the same rules", () => {
  expect(sentinel("rules", PLAN).stdout).toBe(readFileSync(inRepository("test/stored/rules-v1.txt"), "utf8"));
});

test("verify passes a sound plan, and exits with 1 on one whose backup takes the dead circuit", async () => {
  expect(json("verify", PLAN)).toMatchObject({ loops: 0, blackHoles: 0, wrongLoads: 0, states: 21 });
  const [plan, file] = [await readPlan(PLAN), scratch()("bad.json")];
  plan.failures[0].backups[0].links = [0];
  await writePlan(plan, file);
  const { status, stdout } = sentinel("verify", file);
  expect(status).toBe(1);
  expect(stdout).toMatch(/black hole +R2--R1 transient +R4 to R1/);
});

test.each([
  [["rules", PLAN, "--switch", "r4"], 'no switch is named "r4" (did you mean "R4"?)'],
  [["rules", PLAN, "--max-entries", "19"], "switch R4 needs 20 entries, but its limit is 19"],
  [["verify", inRepository("examples/paper.yaml")], "not a plan"],
  [["agent", PLAN], "switch R1 has no datapathId; add it to the network"],
  [["agent", PLAN, "--listen", "0.0.0.0:0"], "give the --tls options, or --insecure"],
  [["agent", PLAN, "--listen", "6653"], "Expected HOST:PORT"],
  [["agent", PLAN, "--tls-key", PLAN], "go together"],
  [["agent", PLAN, "--tls-key", PLAN, "--tls-cert", PLAN, "--tls-ca", PLAN], "the TLS files cannot be used"],
  [["lab", inRepository("examples/paper.yaml"), "--fail", "R2--R9"], 'no circuit or switch is named "R2--R9"'],
  [["lab", inRepository("examples/paper.yaml"), "--packet-rate", "99999"], "Expected from 10 to 10000"],
])("%j is refused", (args, message) => {
  expect(sentinel(...args)).toMatchObject({ status: 2, stdout: "", stderr: expect.stringContaining(message) });
});

test("limits and next-hop MACs go from the network file into the plan's rules", { tags: ["slow"] }, async () => {
  const file = scratch();
  const text = (mac, entries) => `
    switches:
      - { name: a, edge: [{ prefix: 10.1.0.0/16, nextHopMac: "${mac}" }], limits: { entries: ${entries}, tables: 8 } }
      - { name: b, edge: [{ prefix: 10.2.0.0/16 }] }
    links: [{ a: a, b: b, capacity: 1 }]`;
  for (const mac of ["02-00-00-00-0A-0B", "0200.0000.0a0b"])
    expect((await readNetwork(file("net.yaml", text(mac, 50)))).network.switches[0].edges[0].nextHopMac).toBe(
      "02:00:00:00:0a:0b",
    );
  for (const name of ["plan.json", "plan.pb"]) {
    json("plan", file("net.yaml"), "--out", file(name));
    expect(sentinel("rules", file(name), "--switch", "a").stdout).toMatch(
      /table=7,.*set_field:02:00:00:00:0a:0b->eth_dst/,
    );
  }
  await expect(readNetwork(file("net.yaml", text("02:00", 50)))).rejects.toThrow(/:3: .*must be a MAC address/);
  await expect(readNetwork(file("net.yaml", text("02:00:00:00:00:01", -1)))).rejects.toThrow(/must be a whole number/);
});
