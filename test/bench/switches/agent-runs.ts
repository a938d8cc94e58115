// The agent on B4. The bundled matrix changes no weights after a failure, so these runs use uneven ones.
import { EventEmitter, once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { Agent, type AgentEvent } from "@sentinel/agent";
import { readNetwork } from "@sentinel/formats";
import { isLost, Traffic, type Stream, type Testbed } from "@sentinel/lab";
import { protectingSwitches } from "@sentinel/model";
import type { WholePlan } from "@sentinel/proto";
import { assignWiring, compile } from "@sentinel/rules";
import { planNetwork } from "@sentinel/te";
import { median } from "../statistics.ts";
import type { Row } from "../tables.ts";
import { example, onTestbed } from "./shared.ts";

const PLAN_CHANGES = 20;
const PACKETS_PER_SECOND = 2000;

/** Every demand times a factor from a seeded exponential distribution. */
export async function unevenB4(seed: number): Promise<WholePlan> {
  const { network, demands } = await readNetwork(example("b4"));
  let state = seed * 7919;
  const random = (): number => (state = (state * 48271) % 0x7fffffff) / 0x7fffffff;
  const uneven = demands.map((demand) => ({ ...demand, rateMbps: -Math.log(random()) * demand.rateMbps }));
  return assignWiring(await planNetwork(protectingSwitches(network, false), uneven)).plan;
}

const streamsOf = ({ flows }: WholePlan): Stream[] =>
  flows.map(({ ingress, egress }) => ({
    ingress,
    egress,
    frameBytes: 100,
    packetsPerSecond: PACKETS_PER_SECOND / flows.length,
  }));

export async function agentWith(
  plan: WholePlan,
  testbed: Testbed,
  onEvent?: (event: AgentEvent) => void,
): Promise<[Agent, number]> {
  const agent = await Agent.start({ port: 0, holdDownMs: 50, maxHoldDownMs: 50, onEvent });
  await testbed.connect([agent.port]);
  return [agent, (await agent.install(plan)).changes];
}

async function underTraffic(plan: WholePlan, testbed: Testbed, work: () => Promise<void>): Promise<string> {
  const traffic = new Traffic(testbed.hosts, streamsOf(plan)).start();
  await sleep(500).then(work);
  await sleep(500);
  const packets = await traffic.stop(2000);
  return `${packets.filter(isLost).length} of ${packets.length}`;
}

export async function measureUpdates(): Promise<Row> {
  const plans: WholePlan[] = [];
  for (let seed = 1; seed <= 1 + PLAN_CHANGES; seed++) plans.push(await unevenB4(seed));
  return onTestbed(plans[0], {}, async (testbed) => {
    let [agent] = await agentWith(plans[0], testbed);
    const installsMs: number[] = [];
    const lostInChanges = await underTraffic(plans[0], testbed, async () => {
      for (const plan of plans.slice(1)) installsMs.push((await agent.install(plan)).installMs);
    });
    let changes = NaN;
    const lostInRestart = await underTraffic(plans[0], testbed, async () => {
      await agent.close();
      [agent, changes] = await agentWith(plans[PLAN_CHANGES], testbed);
    });
    await agent.close();
    return {
      [`Lost in ${PLAN_CHANGES} plan changes`]: lostInChanges,
      "Median ms until the pointers moved": median(installsMs),
      "Lost in a restart": lostInRestart,
      "Rules changed by it": changes,
    };
  });
}

/** Fails, three times, each circuit that changes any weights. */
export async function measureFlips(withTraffic: boolean): Promise<Row> {
  const plan = await unevenB4(1);
  const circuits = [...new Set(compile(plan).switches.flatMap(({ casePointers }) => [...casePointers.keys()]))];
  return onTestbed(plan, {}, async (testbed) => {
    const events = new EventEmitter();
    const [agent] = await agentWith(plan, testbed, (event) => events.emit(event.type, event, performance.now()));
    const nextFlip = (): Promise<unknown[]> => once(events, "flipped");
    const traffic = withTraffic ? new Traffic(testbed.hosts, streamsOf(plan)).start() : undefined;
    const flips = [];
    for (const circuit of [...circuits, ...circuits, ...circuits]) {
      await sleep(300);
      const [[event, doneMs], failedMs] = await Promise.all([nextFlip(), testbed.fail([circuit])]);
      flips.push({ ...(event as AgentEvent & { type: "flipped" }), totalMs: (doneMs as number) - failedMs });
      await Promise.all([nextFlip(), testbed.restore([circuit])]);
    }
    await Promise.all([traffic?.stop(0), agent.close()]);
    return {
      Failures: flips.length,
      "Most pointers": Math.max(...flips.map(({ switches }) => switches)),
      "From port status, median ms": median(flips.map(({ flipMs }) => flipMs)),
      "Worst ms": Math.max(...flips.map(({ flipMs }) => flipMs)),
      "From the failure, median ms": median(flips.map(({ totalMs }) => totalMs)),
    };
  });
}
