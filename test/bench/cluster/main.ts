import { Command } from "commander";
import { instancesIn, readInstance, type Instance } from "../instances.ts";
import { tablePrinter, type Row } from "../tables.ts";
import { againstCommand, queries, stages, steadiness } from "./measures.ts";
import { onCluster } from "./running-cluster.ts";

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
  "Queries",
  forEach((instance) => onCluster(2, async (cluster) => queries(cluster, await readInstance(instance)))),
);
await printTable(
  "Steadiness",
  forEach(async (instance) => steadiness(await readInstance(instance))),
  false,
);
