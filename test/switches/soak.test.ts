import { readNetwork } from "@sentinel/formats";
import { pause } from "@sentinel/runtime";
import { Traffic } from "@sentinel/lab";
import { wiringOf } from "@sentinel/rules";
import { expect, onTestFinished, test } from "vitest";
import { FragileSwitches } from "../soak/fragile-switches.ts";
import { Ledger } from "../soak/ledger.ts";
import { scheduleFor } from "../soak/schedule.ts";
import { loopBetween, soak } from "../soak/soak.ts";
import { COMMAND } from "../support/command.ts";
import { demand, networkOf } from "../support/networks.ts";
import { inRepository } from "../support/planning.ts";
import { wiredPlan } from "../support/wired-plans.ts";

const input = await readNetwork(inRepository("examples/b4.yaml"));
const [SEED, FAULTS] = [83, 20];

test("a short soak, with every kind of fault, passes", async () => {
  const result = await soak({ input, command: COMMAND, seed: SEED, faults: FAULTS });
  expect(Object.keys(result.faultsByKind)).toHaveLength(10);
  expect(result.plansAudited).toBeGreaterThan(1);
  expect(result.packets).toBeGreaterThan(1000);
});

test("a seed decides the schedule", () => {
  const [first, again, other] = [SEED, SEED, SEED + 1].map((seed) => scheduleFor(seed, FAULTS, input.network, 9));
  expect(again).toEqual(first);
  expect(other).not.toEqual(first);
});

test("the soak sees one packet in a loop", async () => {
  const network = networkOf("a-b, b-c, c-a");
  const plan = await wiredPlan({ network, demands: [demand(network, "a", "b", 1)] });
  const switches = new FragileSwitches(wiringOf(plan));
  onTestFinished(() => switches.close());
  const { testbed } = switches;
  await testbed.build();
  for (const { from, fromPort } of plan.network.links.filter((_, at) => at % 2 === 0))
    await testbed.run([
      "ovs-ofctl",
      "-O",
      "OpenFlow13",
      "add-flow",
      testbed.bridgeOf(from),
      `udp,actions=output:${fromPort}`,
    ]);
  const before = await switches.countPackets();
  await pause(100);
  expect(loopBetween(before, await switches.countPackets(), 3)).toBeUndefined();
  await new Traffic(testbed.hosts, [{ ingress: "a", egress: "b", frameBytes: 100, packetsPerSecond: 1 }]).sweep(
    1,
    1000,
    10,
  );
  await expect.poll(async () => loopBetween(before, await switches.countPackets(), 3)).toMatch(/^packets loop/);
});

test("the soak excuses a lost write only by a rollback", async () => {
  const [old, next] = [1, 2].map((rateMbps) => demand(null, "a", "b", rateMbps));
  const [ledger, beforeMs] = [new Ledger([old]), performance.now()];
  await ledger.record(next, () => Promise.reject(new Error("no answer")));
  expect([old, next].flatMap((each) => ledger.faultsIn([each]))).toEqual([]);
  await ledger.record(next, () => Promise.resolve({}));
  ledger.rolledBackTo(performance.now());
  expect(ledger.faultsIn([old])).toEqual([expect.stringMatching(/^a write is lost/)]);
  ledger.rolledBackTo(beforeMs);
  expect(ledger.faultsIn([old])).toEqual([]);
});
