import { setTimeout as sleep } from "node:timers/promises";
import { Agent } from "@sentinel/agent";
import { entryText } from "@sentinel/openflow";
import type { WholePlan } from "@sentinel/proto";
import { AGENT_COOKIES, assignWiring, compile, countRules, verify } from "@sentinel/rules";
import { planNetwork } from "@sentinel/te";
import { readInstance, type Instance } from "../instances.ts";
import type { Row } from "../tables.ts";
import { onTestbed } from "./shared.ts";

export async function planOf(instance: Instance): Promise<WholePlan> {
  const { network, demands } = await readInstance(instance);
  return assignWiring(await planNetwork(network, demands)).plan;
}

export function measureRules(plan: WholePlan): Row {
  const rules = compile(plan);
  const { findings, maxSplitError } = verify(plan, rules);
  if (findings.length > 0) throw new Error(`the rules are wrong: ${JSON.stringify(findings[0])}`);
  const { labelEntries, unprotectedLabelEntries, ingressEntries, groups } = countRules(plan, rules.switches);
  const bare = { ...plan, failures: plan.failures.map((failure) => ({ ...failure, backups: [], reweights: [] })) };
  return {
    "Label entries": labelEntries,
    Unprotected: unprotectedLabelEntries,
    Ratio: (labelEntries / unprotectedLabelEntries).toFixed(2),
    "Shared, no backups": countRules(bare, compile(bare).switches).labelEntries,
    "Ingress entries": ingressEntries,
    Groups: groups,
    "Worst split error": `${(maxSplitError * 100).toFixed(2)}%`,
  };
}

export function measureInstall(plan: WholePlan): Promise<Row> {
  return onTestbed(plan, { hosts: false }, async (testbed) => {
    const { switches } = compile(plan);
    let connected = 0;
    const agent = await Agent.start({ port: 0, onEvent: ({ type }) => (connected += Number(type === "connected")) });
    await testbed.connect([agent.port]);
    while (connected < switches.length) await sleep(50);

    const startMs = performance.now();
    const { changes, installMs } = await agent.install(plan);
    const installedMs = performance.now();
    const differences = await agent.audit();
    const readMs = performance.now() - installedMs;
    await agent.close();

    // The same again without the agent's own codec. diff-flows fails if anything differs.
    for (const { switch: at, entries, pointer, groups } of switches) {
      const ofctl = (command: string): string[] => [
        "ovs-ofctl",
        "-O",
        "OpenFlow13",
        command,
        testbed.bridgeOf(at.name),
      ];
      const expected = `${testbed.folder}/expected`;
      // The agent's cable probes belong to no plan.
      const { value, mask } = AGENT_COOKIES.probes;
      await testbed.run([...ofctl("del-flows"), `cookie=0x${value.toString(16)}/0x${mask.toString(16)}`]);
      await testbed.run(["tee", expected], [...entries, pointer].map(entryText));
      await testbed.run([...ofctl("diff-flows"), expected]);
      const found = (await testbed.run(ofctl("dump-groups"))).split("group_id=").length - 1;
      if (found !== groups.length) throw new Error(`switch ${at.name} has ${found} groups, not ${groups.length}`);
    }
    return {
      Bridges: switches.length,
      Rules: changes,
      "Install ms": Math.round(installMs),
      "With compiling ms": Math.round(installedMs - startMs),
      "Read back ms": Math.round(readMs),
      Differences: differences,
    };
  });
}
