import { readNetwork } from "@sentinel/formats";
import { protectingSwitches } from "@sentinel/model";
import { Command } from "commander";
import { instancesIn, readInstance, type Instance } from "../instances.ts";
import { withMadeNetworks } from "../made-networks.ts";
import { tablePrinter, type Row } from "../tables.ts";
import { againstCommand, queries, stages, steadiness } from "./measures.ts";
import { powerLoss, waiting } from "./recovery.ts";
import { CHANGES, replanRow, timeReplans, type ReplanTimes } from "./replanning.ts";
import { onCluster } from "./running-cluster.ts";
import { secondWorker } from "./workers.ts";

const program = new Command("npm run bench:cluster --")
  .description("Measures the cluster beside the command. docs/cluster-benchmarks.md explains the columns.")
  .argument("[folder]", "a folder of REPETITA or native networks (default: the bundled examples)")
  .option("--only <pattern>", "only the rows whose table or name matches", "")
  .parse();
const instances = await instancesIn(program, program.args.at(0));
const printTable = tablePrinter(new RegExp(program.opts<{ only: string }>().only));
const forEach = (measure: (instance: Instance) => Promise<Row>): [string, () => Promise<Row>][] =>
  instances.map((instance) => [instance.name, () => measure(instance)]);

async function stagesWith(workers: number, instance: Instance): Promise<Row> {
  const input = await readInstance(instance);
  const times = await onCluster(workers, (cluster) => stages(cluster, input));
  const share = (ms: number): string => `${Math.round(ms)} (${Math.round((100 * ms) / times.totalMs)}%)`;
  return {
    "Total ms": Math.round(times.totalMs),
    ...{ Put: share(times.putMs), Baseline: share(times.baselineMs), Cases: share(times.casesMs) },
    ...{ Assembly: share(times.assemblyMs), Storing: share(times.storingMs), Fetch: share(times.fetchMs) },
    ...{
      Jobs: times.jobsTotal,
      "Solving, all workers": Math.round(times.solvingMs),
      "Loading, all workers": Math.round(times.loadingMs),
    },
  };
}

/** The rows of one network share their runs. */
function replanRows(instance: Instance): [string, () => Promise<Row>][] {
  let times: ReplanTimes | undefined;
  return CHANGES.map((change) => [
    `${instance.name}, ${change}`,
    async () => {
      times ??= await onCluster(2, async ({ client }) => timeReplans(client, await readInstance(instance)));
      return replanRow(times, change);
    },
  ]);
}

await printTable(
  "Overhead",
  forEach((instance) => onCluster(2, (cluster) => againstCommand(cluster, instance))),
);
await printTable(
  "Stages",
  instances.flatMap((instance) =>
    [1, 2].map(
      (workers) =>
        [`${instance.name}, ${workers} worker${workers > 1 ? "s" : ""}`, () => stagesWith(workers, instance)] as const,
    ),
  ),
);
await printTable(
  "Workers",
  withMadeNetworks(instances, ["torus-14x14"], async (instance) => secondWorker(await readInstance(instance))),
);
await printTable("Replanning", instances.flatMap(replanRows));
await printTable(
  "Queries",
  forEach((instance) => onCluster(2, async (cluster) => queries(cluster, await readInstance(instance)))),
);
const b4 = await readNetwork("examples/b4.yaml");
await printTable(
  "Waiting",
  forEach((instance) => onCluster(2, async ({ client }) => waiting(client, b4, await readInstance(instance)))),
);
// With switches protected, their backups would hide how long the new plan takes.
const unprotected = { ...b4, network: protectingSwitches(b4.network, false) };
const groups = (text: string): string[][] => text.split(" ").map((group) => group.split("+"));
await printTable("Power", [
  ["B4, one switch", () => powerLoss(unprotected, groups("S4 S7 S10 S3 S8"))],
  ["B4, two neighbours", () => powerLoss(unprotected, groups("S4+S7 S6+S8 S9+S10 S1+S3 S11+S12"))],
]);
await printTable(
  "Steadiness",
  forEach(async (instance) => steadiness(await readInstance(instance))),
  false,
);
