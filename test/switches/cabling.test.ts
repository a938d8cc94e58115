import { setTimeout as sleep } from "node:timers/promises";
import { readNetwork } from "@sentinel/formats";
import { ETH_TYPE, frameBytes, LLDP_MAC, lldpBytes } from "@sentinel/openflow";
import { PROBE_MAC } from "@sentinel/rules";
import { expect, onTestFinished, test } from "vitest";
import { spawn } from "node:child_process";
import { COMMAND } from "../support/command.ts";
import { runningNetwork, swapPorts } from "../support/real-network.ts";
import { scratch } from "../support/scratch.ts";
import { capturing, finished, runningSites, sitesPlan } from "../support/sites.ts";
import { examplePlan } from "../support/wired-plans.ts";

const PROBING = { probeIntervalMs: 400 };

test("with two ports swapped, the status names both circuits, and calls no flow up that loses packets", async () => {
  const plan = await examplePlan("b4");
  const { network, agent } = await runningNetwork(plan, PROBING);
  const [first, second] = plan.network.links.filter(({ from }) => from === "S4");
  await swapPorts(network, "S4", first.fromPort, second.fromPort);
  await agent.statusBecomes({ downCircuits: [], heldCircuits: [], miscabled: { length: 2 } });
  await network.settle();

  const { miscabled, flows } = await agent.status();
  const ends = (link) => [`S4:${link.fromPort}`, `${link.to}:${link.toPort}`];
  const text = ({ switch: name, port }) => `${name}:${port}`;
  for (const [link, other] of [
    [first, second],
    [second, first],
  ]) {
    const { at, expected, found } = miscabled.find(({ circuit }) => circuit === link.circuit);
    expect([text(at), text(expected)].sort()).toEqual(ends(link).sort());
    expect(text(found)).toBe(ends(other)[at.switch === "S4" ? 1 : 0]);
  }
  const losing = await network.losingFlows(4);
  expect(losing.length).toBeGreaterThan(0);
  expect(flows.broken.map(({ ingress, egress }) => `${ingress}>${egress}`)).toEqual(expect.arrayContaining(losing));
  expect(flows.broken[0].cause).toMatch(/circuit S\d+--S\d+ is miscabled/);
  expect(flows.up).toBeGreaterThan(0);

  await swapPorts(network, "S4", first.fromPort, second.fromPort);
  await agent.statusBecomes({ miscabled: [], flows: { up: 132 } });
});

test("lost probes and a host's imitations condemn no circuit, but a cable in an edge's socket does", async () => {
  const { network, agent, hosts } = await runningSites(await sitesPlan(), PROBING);
  const atEdge = await capturing(hosts.Oslo.start, "eth0", "ether proto 0x88cc and inbound");
  const onCircuit = await capturing((line) => network.start(line.split(" ")), "core0a", "-v ether proto 0x88cc");
  await expect.poll(onCircuit).toMatch(/Subtype Local \(7\): 0000000000000002[^]*sentinel \d+ \S{43}\n/);

  // Even with a true signature, which a host never sees, it cannot name another port.
  const [description] = /sentinel \d+ \S{43}/.exec(onCircuit());
  const payloads = ["", description].map((text) =>
    lldpBytes({ chassis: "0000000000000003", port: "1", description: text }),
  );
  await hosts.Oslo.send(
    payloads.map((payload) => frameBytes({ toMac: LLDP_MAC, fromMac: PROBE_MAC, ethType: ETH_TYPE.lldp, payload })),
  );
  await expect.poll(() => network.ofctl("dump-flows", "Oslo", "table=0")).toMatch(/n_packets=2,.*priority=330/);

  await network.ofctl("del-flows", "Rome", "dl_type=0x88cc");
  await network.fail(["Oslo--Bern"], "silent");
  await sleep(4 * PROBING.probeIntervalMs);
  expect(await agent.status()).toMatchObject({ miscabled: [], downCircuits: [], flows: { up: 6 } });
  expect([agent.eventsOf("miscabled"), atEdge()]).toEqual([[], ""]);

  await agent.audit();
  await swapPorts(network, "Rome", 1, 100);
  const found = { switch: "Rome", port: 100 };
  await agent.statusBecomes({ miscabled: [{ circuit: "Oslo--Rome", expected: { switch: "Rome", port: 1 }, found }] });
});

test("discover writes the network that is there, beside a working agent, and leaves no rule behind", async () => {
  const plan = await sitesPlan([undefined, undefined, "geneve"]);
  const { network, agent } = await runningNetwork(plan, { generationId: 1n }, { hosts: false });
  const [before, file] = [await network.dump("Rome"), scratch()("found.yaml")];
  const child = spawn(COMMAND, [
    "discover",
    "--listen",
    "127.0.0.1:0",
    "--switches",
    "3",
    "--wait",
    "60 s",
    "--out",
    file,
  ]);
  onTestFinished(() => child.kill("SIGKILL"));
  let notes = "";
  child.stderr.on("data", (text) => (notes += text));
  const ended = finished(child);
  await expect.poll(() => notes).toMatch(/port \d+\n/);
  await network.connect([agent.port, Number(/port (\d+)/.exec(notes)[1])]);
  expect((await ended).code, notes).toBe(0);

  // The tunnel has no speed, so its capacity is for the user to give.
  await expect(readNetwork(file)).rejects.toThrow("this link has no capacity (1 of 3 lack one)");
  const found = (await readNetwork(file, { defaultCapacityMbps: 250 })).network;
  expect(found.switches).toMatchObject(
    plan.network.switches.map(({ datapathId }, at) => ({ datapathId, name: `br${at}` })),
  );
  expect(found.links.filter((_, at) => at % 2 === 0)).toMatchObject(
    network.network.links.map(({ from, to, encapsulation, fromPort, toPort, fromInterface, toInterface }) => ({
      ...{ from: network.bridgeOf(from), to: network.bridgeOf(to), fromPort, toPort, fromInterface, toInterface },
      capacityMbps: encapsulation ? 250 : 10_000,
    })),
  );
  expect(notes).toContain('ports of br1 with no circuit, which may be edges: 100 ("edge1")');
  expect(await network.dump("Rome")).toEqual(before);
  expect(agent.eventsOf("miscabled")).toEqual([]);
});
