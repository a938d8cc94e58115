import { once } from "node:events";
import { rm } from "node:fs/promises";
import { availableParallelism } from "node:os";
import { checkOutput, replaceFile } from "@sentinel/formats";
import { Option, type Command } from "commander";
import { interruption } from "../../interruption.ts";
import { LocalCluster, variablesText, type ClusterLayout } from "../../up/local-cluster.ts";
import { wholeNumber, within } from "../arguments.ts";

/** As many as one block of ports has room for. */
const MOST_WORKERS = 128;

interface UpFlags extends ClusterLayout {
  readonly writeEnv?: string;
  readonly envFile?: string;
}

export function addUpCommand(program: Command): void {
  program
    .command("up")
    .description("run a whole cluster on this machine, until SIGINT or SIGTERM")
    .addOption(
      new Option("--workers <n>", "how many workers solve cases")
        .argParser(within(1, MOST_WORKERS, wholeNumber))
        .default(Math.min(MOST_WORKERS, availableParallelism()), "all cores"),
    )
    .option("--write-env <file>", "once ready, write the variables that the other commands need to this file too")
    // The released name of --write-env. Under `node sentinel.js`, Node takes it for its own flag.
    .addOption(new Option("--env-file <file>").hideHelp().conflicts("writeEnv"))
    .option("--data <folder>", "where Redis and NATS keep their data, and all keep their logs", "sentinel-data")
    .option("--redis-url <url>", "use this Redis, and start none")
    .option("--nats-url <url>", "use this NATS with JetStream, and start none")
    .action(runUp);
}

async function runUp({ writeEnv, envFile = writeEnv, ...layout }: UpFlags): Promise<void> {
  if (envFile !== undefined) await checkOutput(envFile, []);
  const signal = interruption("SIGINT", "SIGTERM", "SIGHUP");
  const stopped = once(signal, "abort");
  const cluster = await LocalCluster.create(layout);
  try {
    // A file left by an earlier run would pass for a sign that this cluster is ready.
    if (envFile !== undefined) await rm(envFile, { force: true });
    const variables = await cluster.start(signal);
    const text = variablesText(variables);
    if (envFile !== undefined) await replaceFile(envFile, [text]);
    process.stdout.write(text);
    console.error(`The dashboard is at ${variables.SENTINEL_DASHBOARD_URL}`);
    console.error(`The cluster is ready. Its data and logs are in ${layout.data}; Ctrl-C stops it.`);
    await stopped;
  } catch (error) {
    if (!signal.aborted) throw error;
  } finally {
    await cluster.stop();
  }
}
