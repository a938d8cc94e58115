import { readDemands } from "@sentinel/formats";
import { rate, type PlanOptions } from "@sentinel/model";
import type { NetworkInfo, WriteOptions } from "@sentinel/proto/api";
import type { ClusterClient } from "@sentinel/runtime/client";
import { gather, withDemands } from "@sentinel/runtime/pieces";
import { Option, type Command } from "commander";
import { withCluster } from "../../cluster/connection.ts";
import { awaitPlan, planningOptionsFrom } from "../../cluster/planning.ts";
import { networkLine, planLine } from "../../output/cluster-text.ts";
import { printResult, table } from "../../output/text.ts";
import { fromZero } from "../arguments.ts";
import { takingPlanOptions } from "../plan-options.ts";
import {
  choosingMatrix,
  demandOptions,
  printNotes,
  readNetworkArgument,
  takingNetwork,
  type MatrixFlags,
  type NetworkFlags,
} from "../reading.ts";
import { aboutNetwork, allPages, printLine, type JsonFlag } from "./subcommand.ts";

interface WriteFlags extends JsonFlag {
  readonly revision?: number;
  readonly validateOnly?: boolean;
  readonly wait?: boolean;
}

type Write = (
  topology: ClusterClient["topology"],
  write: Partial<WriteOptions>,
) => Promise<{ info: NetworkInfo | undefined }>;

const conditional = (command: Command): Command =>
  command
    .option("--revision <n>", "refuse unless the network is at this revision; 0 if it must be new", fromZero)
    .option("--validate-only", "check it, and change nothing");

const writing = (command: Command): Command =>
  conditional(command).addOption(new Option("--wait", "wait for the plan").conflicts("validateOnly"));

const conditionsIn = ({ revision, validateOnly }: WriteFlags): Partial<WriteOptions> => ({
  expectedRevision: revision,
  validateOnly,
});

function runWrite(name: string, flags: WriteFlags, write: Write): Promise<void> {
  return withCluster(async (cluster) => {
    const { info } = await write(cluster.topology, conditionsIn(flags));
    const plan = flags.wait ? await awaitPlan(cluster, name, info?.revision ?? 0) : undefined;
    printResult(flags, { ...info, plan }, () => [
      (flags.validateOnly ? "would be " : "") + networkLine(info),
      ...(plan ? [planLine(plan)] : []),
    ]);
  });
}

export function addNetworkCommands(program: Command): void {
  const network = program.command("network").description("a cluster's networks, their demands and their circuits");
  addWrites(network);
  addReads(network);
}

function addWrites(group: Command): void {
  writing(takingPlanOptions(takingNetwork(aboutNetwork(group, "put", "create or replace a network and its demands"))))
    .option("--plan-only", "never install its plans on switches")
    .action(
      async (name: string, file: string, flags: WriteFlags & NetworkFlags & PlanOptions & { planOnly?: boolean }) => {
        const { network, demands, notes } = await readNetworkArgument(file, flags);
        printNotes(notes);
        const head = { name, network, planOnly: flags.planOnly, options: planningOptionsFrom(flags) };
        await runWrite(name, flags, (topology, write) => topology.putNetwork(withDemands({ ...head, write }, demands)));
      },
    );

  writing(
    choosingMatrix(aboutNetwork(group, "update-demands", "change the demands that a file gives, and keep the others")),
  )
    .argument("<demands>", "a file of demands")
    .option("--replace-all", "forget the others, and all pinned tunnels")
    .action((name: string, file: string, flags: WriteFlags & MatrixFlags & { replaceAll?: boolean }) =>
      runWrite(name, flags, async (topology, write) => {
        const { network = { name, switches: [], links: [] } } = await topology.getNetwork({ name });
        const { demands, notes } = await readDemands(file, network, demandOptions(flags));
        printNotes(notes);
        return topology.updateDemands(withDemands({ name, replaceAll: flags.replaceAll, write }, demands));
      }),
    );

  writing(aboutNetwork(group, "link-state", "report circuits as failed or recovered, where no agent does"))
    .option("--down <circuit...>", "those that have failed")
    .option("--up <circuit...>", "those that work again")
    .action((name: string, flags: WriteFlags & { down?: string[]; up?: string[] }) =>
      runWrite(name, flags, (topology, write) =>
        topology.reportLinkState({ name, downCircuits: flags.down, upCircuits: flags.up, write }),
      ),
    );

  for (const [verb, method, description] of [
    ["drain", "drainCircuit", "plan without a circuit, so that it can be worked on"],
    ["restore", "restoreCircuit", "end a drain"],
  ] as const)
    writing(aboutNetwork(group, verb, description))
      .argument("<circuit>", "a circuit, or a switch for all of its circuits")
      .action((name: string, circuit: string, flags: WriteFlags) =>
        runWrite(name, flags, (topology, write) => topology[method]({ name, circuit, write })),
      );

  conditional(aboutNetwork(group, "delete", "delete a network and its plans; its switches keep their rules")).action(
    (name: string, flags: WriteFlags) =>
      withCluster(async ({ topology }) => {
        await topology.deleteNetwork({ name, write: conditionsIn(flags) });
        printResult(flags, { name, deleted: !flags.validateOnly }, () => [
          `${name} ${flags.validateOnly ? "would be " : ""}deleted`,
        ]);
      }),
  );
}

function addReads(group: Command): void {
  group
    .command("list")
    .description("all networks")
    .option("--json", "print JSON")
    .action((flags: JsonFlag) =>
      withCluster(async ({ topology }) => {
        const networks = await allPages((pageToken) =>
          topology.listNetworks({ pageToken }).then((page) => [page.networks, page.nextPageToken]),
        );
        printResult(flags, { networks }, () => (networks.length > 0 ? networks.map(networkLine) : ["no networks"]));
      }),
    );

  aboutNetwork(group, "get", "a network's state; with --json also its switches and links").action(
    (name: string, flags: JsonFlag) =>
      withCluster(async ({ topology }) => {
        const { info, network } = await topology.getNetwork({ name });
        printResult(flags, { ...info, network }, () => [networkLine(info)]);
      }),
  );

  aboutNetwork(group, "demands", "a network's demands").action((name: string, flags: JsonFlag) =>
    withCluster(async ({ topology }) => {
      const [{ revision }, demands] = await gather(topology.streamDemands({ name }), (piece) => piece.demands);
      printResult(flags, { revision, demands }, () =>
        table([
          ["From", "to", "rate"],
          ...demands.map(({ ingress, egress, rateMbps }) => [ingress, egress, rate(rateMbps)]),
        ]),
      );
    }),
  );

  aboutNetwork(group, "watch", "print each new revision").action((name: string, flags: JsonFlag) =>
    withCluster(async ({ topology }) => {
      for await (const { info } of topology.watchNetwork({ name })) printLine(flags, { ...info }, networkLine(info));
    }),
  );
}
