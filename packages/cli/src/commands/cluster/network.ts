import { readDemands } from "@sentinel/formats";
import { planningOptionsFrom } from "@sentinel/model";
import { SentinelError, type Network } from "@sentinel/proto";
import type { NetworkInfo, WriteOptions } from "@sentinel/proto/api";
import { wiringOf } from "@sentinel/rules";
import type { ClusterClient } from "@sentinel/runtime/client";
import { gather, withDemands } from "@sentinel/runtime/pieces";
import { Option, type Command } from "commander";
import { withCluster } from "../../cluster/connection.ts";
import { awaitPlan } from "../../cluster/planning.ts";
import { networkLine, planLine } from "../../output/cluster-text.ts";
import { demandsText } from "../../output/measured-text.ts";
import { printResult } from "../../output/text.ts";
import { fromZero, headroom as headroomFactor } from "../arguments.ts";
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

interface PutFlags extends WriteFlags, NetworkFlags {
  readonly planOnly?: boolean;
  readonly measureDemands?: boolean;
  readonly headroom?: number;
}

interface UpdateFlags extends WriteFlags, MatrixFlags {
  readonly replaceAll?: boolean;
  readonly fixed?: boolean;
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

async function runPut(name: string, file: string, flags: PutFlags): Promise<void> {
  const { planOnly, measureDemands, headroom } = flags;
  if (headroom !== undefined && !measureDemands)
    throw new SentinelError("invalid-argument", "--headroom applies to measured demands; give --measure-demands too");
  const { network, demands, options, notes } = await readNetworkArgument(file, flags);
  printNotes([...notes, ...(measureDemands ? whyUnmeasurable(network) : [])]);
  const head = { name, network, planOnly, measureDemands, headroom, options: planningOptionsFrom(options) };
  await runWrite(name, flags, (topology, write) => topology.putNetwork(withDemands({ ...head, write }, demands)));
}

/** The cluster plans such a network all the same, so nothing else would say why no demands ever come. */
function whyUnmeasurable(network: Network): string[] {
  try {
    const sites = wiringOf({ network, flows: [] }).switches.filter(({ edges }) => edges.length > 0);
    return sites.length < 2 ? ["nothing can be measured until two switches have an edge"] : [];
  } catch (error) {
    if (error instanceof SentinelError) return [`nothing can be measured yet: ${error.message}`];
    throw error;
  }
}

export function addNetworkCommands(program: Command): void {
  const network = program.command("network").description("a cluster's networks, their demands and their circuits");
  addWrites(network);
  addReads(network);
}

function addWrites(group: Command): void {
  writing(takingPlanOptions(takingNetwork(aboutNetwork(group, "put", "create or replace a network and its demands"))))
    .option("--plan-only", "never install its plans on switches")
    .addOption(
      new Option("--measure-demands", "take the demands from the switches' counters, once every TE interval").conflicts(
        "planOnly",
      ),
    )
    .option(
      "--headroom <factor>",
      "with --measure-demands: plan for each rate times this, from 1 to 10",
      headroomFactor,
    )
    .action(runPut);

  writing(
    choosingMatrix(aboutNetwork(group, "update-demands", "change the demands that a file gives, and keep the others")),
  )
    .argument("<demands>", "a file of demands")
    .option("--replace-all", "forget the others, and all pinned tunnels")
    .option("--fixed", "keep these rates where demands are measured")
    .option("--no-fixed", "let measurement change these rates again")
    .action((name: string, file: string, flags: UpdateFlags) =>
      runWrite(name, flags, async (topology, write) => {
        const { network = { name, switches: [], links: [] } } = await topology.getNetwork({ name });
        const { demands, notes } = await readDemands(file, network, demandOptions(flags));
        printNotes(notes);
        const { replaceAll, fixed } = flags;
        const updates = fixed === undefined ? demands : demands.map((demand) => ({ ...demand, fixed }));
        return topology.updateDemands(withDemands({ name, replaceAll, write }, updates));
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

  aboutNetwork(group, "demands", "a network's demands, beside any that were measured").action(
    (name: string, flags: JsonFlag) =>
      withCluster(async ({ topology }) => {
        const [{ revision }, demands] = await gather(topology.streamDemands({ name }), (piece) => piece.demands);
        const { info } = await topology.getNetwork({ name });
        const [{ reportTime }, measured] = info?.measureDemands
          ? await gather(topology.streamMeasuredDemands({ name }), (piece) => piece.demands)
          : [{ reportTime: undefined }, undefined];
        printResult(flags, { revision, demands, reportTime, measured }, () => demandsText(demands, measured));
      }),
  );

  aboutNetwork(group, "watch", "print each new revision").action((name: string, flags: JsonFlag) =>
    withCluster(async ({ topology }) => {
      for await (const { info } of topology.watchNetwork({ name })) printLine(flags, { ...info }, networkLine(info));
    }),
  );
}
