// Switches that vanish: without power, or without their control channel.
import { isLost, Traffic } from "@sentinel/lab";
import { protectingSwitches, withoutCircuits } from "@sentinel/model";
import { compile, wiringOf } from "@sentinel/rules";
import { expect, onTestFinished, test } from "vitest";
import { FragileSwitches } from "../soak/fragile-switches.ts";
import { running } from "../support/command.ts";
import { demand, networkOf } from "../support/networks.ts";
import { startAgent } from "../support/real-network.ts";
import { scratch } from "../support/scratch.ts";
import { freePort } from "../support/servers.ts";
import { paperWeighted, switchOf, wiredPlan } from "../support/wired-plans.ts";
import { writePlan } from "@sentinel/formats";

/** So that only the agent's own search can find a dead switch. */
const NO_ECHOES = { echoIntervalMs: 1e9 };

async function switchesFor(plan, port, options) {
  const switches = new FragileSwitches(wiringOf(plan));
  onTestFinished(() => switches.close());
  await switches.testbed.build(options);
  await switches.connect(new Map([["agent", port]]));
  const lostFrom = async (ingress, egress) => {
    const stream = { ingress, egress, frameBytes: 100, packetsPerSecond: 1 };
    await switches.testbed.run(["ovs-appctl", "revalidator/purge"]);
    const packets = await new Traffic(switches.testbed.hosts, [stream]).sweep(40, 1000, 1000);
    expect(packets).toHaveLength(40);
    return packets.filter(isLost).length;
  };
  return Object.assign(switches, { lostFrom });
}

/** From a to e there is a short way through b, c and d, and a long one around them. */
async function chain() {
  const network = protectingSwitches(networkOf("a-b, b-c, c-d, d-e, a-v, v-w, w-x, x-y, y-e"), false);
  const input = { network, demands: [demand(network, "a", "e", 1, "a b c d e: 1")] };
  const plan = await wiredPlan(input);
  const without = (...circuits) => wiredPlan(withoutCircuits(plan.network, input.demands, circuits));
  return { plan, without };
}

test.each([
  [["c"], ["b--c", "c--d"]],
  [
    ["b", "c"],
    ["a--b", "c--d"],
  ],
  [
    ["b", "c", "d"],
    ["a--b", "d--e"],
  ],
])("when %j lose power in silence, the next plan goes in without them", async (names, seenDown) => {
  const { plan, without } = await chain();
  const agent = await startAgent(NO_ECHOES);
  const switches = await switchesFor(plan, agent.port);
  await agent.install(plan);
  const restore = await switches.cutPower(names);
  await expect.poll(() => agent.overview().downCircuits.sort()).toEqual(seenDown);
  expect((await agent.install(await without(...seenDown))).pending).toEqual(names);
  expect(await switches.lostFrom("a", "e")).toBe(0);

  await restore();
  await agent.statusBecomes({ switches: Array(9).fill({ isInSync: true }) });
});

test("a switch that reboots gets no traffic until it has its rules", async () => {
  const { plan } = await chain();
  const agent = await startAgent(NO_ECHOES);
  const switches = await switchesFor(plan, agent.port);
  await agent.install(plan);
  const linesAtB = async (command, pattern) => {
    const text = await switches.testbed.run(["ovs-ofctl", "-O", "OpenFlow13", command, switches.testbed.bridgeOf("b")]);
    return text.match(pattern).sort();
  };
  const [groupsOfB, portsOfB] = [
    () => linesAtB("dump-groups", /group_id.*/g),
    () => linesAtB("dump-ports-desc", /LIVE/g),
  ];
  const [groupsBefore, portsBefore] = [await groupsOfB(), await portsOfB()];
  const powerOn = await switches.cutPower(["c"]);
  await expect.poll(() => agent.eventsOf("disconnected")).toMatchObject([{ switch: "c" }]);
  await agent.audit();

  const letConnect = switches.controlLinks("c")[0].cut();
  await powerOn();
  await expect.poll(portsOfB).toEqual(portsBefore);
  expect(await switches.lostFrom("a", "e")).toBe(0);
  expect(agent.overview().downCircuits.sort()).toEqual(["b--c", "c--d"]);

  letConnect();
  switches.controlLinks("c")[0].forget();
  await agent.statusBecomes({ downCircuits: [], heldCircuits: [], switches: Array(9).fill({ isInSync: true }) });
  await expect.poll(groupsOfB).toEqual(groupsBefore);
  expect(await switches.lostFrom("a", "e")).toBe(0);
});

test("an agent that starts again with a plan that is held up answers failures with the plan on the switches", async () => {
  const [old, next] = [await paperWeighted(1, 1, 1), await paperWeighted(1, 2, 3)];
  const [file, port] = [scratch()("plan.json"), await freePort()];
  const switches = await switchesFor(old, port, { hosts: false });
  const start = async (plan, ...more) => {
    await writePlan(plan, file);
    const { child, lines, exitCode } = running([
      "agent",
      file,
      "--listen",
      `127.0.0.1:${port}`,
      "--json",
      "--hold-down",
      "50ms",
      ...more,
    ]);
    const printed = (line) =>
      expect.poll(() => lines.map((each) => JSON.parse(each))).toContainEqual(expect.objectContaining(line));
    return { printed, stop: () => (child.kill("SIGTERM"), exitCode) };
  };
  const first = await start(old);
  await first.printed({ type: "installed", pending: [] });
  await first.stop();
  switches.controlLinks("R6")[0].cut();

  const { fingerprint } = compile(old);
  const { pointer, casePointers } = switchOf(compile(old), "R4");
  const pointsAt = ({ gotoTable }) =>
    expect.poll(() => switches.entriesOf("R4")).toMatch(new RegExp(`${fingerprint}.*goto_table:${gotoTable}\\b`));
  const second = await start(next, "--connect-timeout", "600s");
  await second.printed({ type: "status", fingerprint, awaitedSwitches: ["R6"] });
  const restore = await switches.failCircuits(["R4--R3"]);
  await second.printed({ type: "flipped", activeCase: "R4--R3", switches: 1 });
  await pointsAt(casePointers.get("R4--R3"));
  await second.stop();

  // Without its copy of that plan it still sees what happens, and does not leave a failure's weights in place.
  const third = await start(next, "--connect-timeout", "600s", "--copy", `${file}.lost`);
  await third.printed({ type: "status", fingerprint, downCircuits: ["R4--R3"] });
  await restore();
  await third.printed({ type: "circuit", circuit: "R4--R3", isDown: false });
  await pointsAt(pointer);
});
