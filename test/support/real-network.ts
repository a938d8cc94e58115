import { Agent } from "@sentinel/agent";
import { isLost, Testbed, Traffic } from "@sentinel/lab";
import { entryText, groupText } from "@sentinel/openflow";
import { wiringOf } from "@sentinel/rules";
import { expect, onTestFinished } from "vitest";

/** An agent that lasts for one test, with short waits, no audits of its own, and a list of its events. */
export async function startAgent(options = {}) {
  const events = [];
  const patient = { connectTimeoutMs: 60_000, auditIntervalMs: 1e9, drainMs: 300, holdDownMs: 50, maxHoldDownMs: 50 };
  const agent = await Agent.start({ port: 0, ...patient, onEvent: (event) => events.push(event), ...options });
  onTestFinished(() => agent.close());
  const eventsOf = (type) => events.filter((event) => event.type === type);
  const statusBecomes = (expected) => expect.poll(() => agent.status()).toMatchObject(expected);
  return Object.assign(agent, { eventsOf, statusBecomes });
}

/** A plan's network on Open vSwitch, with no rules yet, for one test. */
export async function realNetwork(plan, options) {
  const testbed = new Testbed(wiringOf(plan));
  onTestFinished(() => testbed.close());
  await testbed.build(options);

  const ofctl = (command, name, ...rest) =>
    testbed.run(["ovs-ofctl", "-O", "OpenFlow13", command, testbed.bridgeOf(name), ...rest]);
  const linesOf = (text, pattern) =>
    text
      .split("\n")
      .filter((line) => pattern.test(line))
      .map((line) => line.trim())
      .sort();
  const streams = (frameBytes = 100) =>
    plan.flows.map(({ ingress, egress }) => ({
      ingress,
      egress,
      frameBytes,
      packetsPerSecond: 400 / plan.flows.length,
    }));
  const sweep = (each, frameBytes) => new Traffic(testbed.hosts, streams(frameBytes)).sweep(each, 1000, 1000);

  return Object.assign(testbed, {
    ofctl,
    sweep,
    /** Runs `work` under traffic, and returns how many packets were lost. */
    lostDuring: async (work) => {
      const traffic = new Traffic(testbed.hosts, streams()).start();
      const pause = () => new Promise((resolve) => setTimeout(resolve, 200));
      await pause()
        .then(work)
        .finally(pause)
        .catch(async (error) => {
          await traffic.stop(0);
          throw error;
        });
      const packets = await traffic.stop(5000);
      expect(packets.length).toBeGreaterThan(0);
      return packets.filter(isLost).length;
    },
    /** The flows that lose any of some probes, as "a>b". */
    losingFlows: async (each = 32, frameBytes = undefined) => {
      const packets = await sweep(each, frameBytes);
      expect(packets).toHaveLength(each * plan.flows.length);
      return [...new Set(packets.filter(isLost).map(({ stream }) => `${stream.ingress}>${stream.egress}`))].sort();
    },
    /** What ovs-ofctl sees on a switch, but for the entries of cable probes, which belong to no plan. */
    dump: async (name) => [
      ...linesOf(await ofctl("dump-groups", name), /group_id/),
      ...linesOf(await ofctl("dump-flows", name, "--no-stats"), /^(?!.*cookie=0x5e475).*actions=/),
    ],
    /** Loads compiled rules with ovs-ofctl, so that no agent repairs or flips them. */
    load: async ({ switches }) => {
      for (const { switch: at, groups, entries, pointer } of switches) {
        const lines = [
          ...groups.map((each) => `group add ${groupText(each)}`),
          ...[...entries, pointer].map((each) => `flow add ${entryText(each)}`),
        ];
        await testbed.run(["ovs-ofctl", "-O", "OpenFlow13", "bundle", testbed.bridgeOf(at.name), "-"], lines);
      }
    },
    /** Until the switches have seen every port change, and their flow caches agree with their tables. */
    settle: async (...downCircuits) => {
      const ends = wiringOf(plan)
        .links.filter(({ circuit }) => downCircuits.includes(circuit))
        .flatMap(({ from, to }) => [from, to]);
      for (const { switch: at, port } of ends)
        await expect
          .poll(() => ofctl("dump-ports-desc", at.name, String(port)))
          .not.toMatch(new RegExp(` ${port}\\(.*\\n.*\\n.*LIVE`));
      await testbed.run(["ovs-appctl", "revalidator/purge"]);
    },
  });
}

/** The same, with an agent that has installed the plan. */
export async function runningNetwork(plan, agentOptions, testbedOptions) {
  const [network, agent] = [await realNetwork(plan, testbedOptions), await startAgent(agentOptions)];
  await network.connect([agent.port], testbedOptions?.controlDelayMs);
  await agent.install(plan);
  await agent.statusBecomes({ downCircuits: [], heldCircuits: [] });
  return { network, agent };
}

/** As if the two cables had been put in each other's sockets. */
export async function swapPorts(network, name, first, second) {
  const described = await network.ofctl("dump-ports-desc", name);
  const request = (from, to) => [
    "--",
    "set",
    "interface",
    RegExp(` ${from}\\((.*?)\\)`).exec(described)[1],
    `ofport_request=${to}`,
  ];
  await network.run(["ovs-vsctl", ...request(first, second), ...request(second, first)]);
}
