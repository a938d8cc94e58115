import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { ClusterClient } from "@sentinel/runtime";
import { COMMAND } from "../command-runs.ts";

export interface RunningCluster {
  readonly client: ClusterClient;
  readonly variables: Readonly<Record<string, string>>;
  readonly folder: string;
}

/** `sentinel up` with its default settings unless others are given, for as long as `work` takes. */
export async function onCluster<Result>(
  workers: number,
  work: (cluster: RunningCluster) => Promise<Result>,
  settings: Readonly<Record<string, string>> = {},
): Promise<Result> {
  const folder = await mkdtemp(join(tmpdir(), "sentinel-bench-"));
  const up = spawn(process.execPath, [COMMAND, "up", "--workers", String(workers), "--data", folder], {
    env: { ...process.env, ...settings },
    stdio: ["ignore", "pipe", "ignore"],
  });
  const ended = once(up, "close");
  try {
    const [output] = (await Promise.race([once(up.stdout, "data"), ended])) as unknown[];
    if (!(output instanceof Buffer)) throw new Error("sentinel up has failed");
    const variables = Object.fromEntries(
      output
        .toString()
        .trim()
        .split("\n")
        .map((line) => line.split("=") as [string, string]),
    );
    const client = new ClusterClient(variables);
    return await work({ client, variables, folder }).finally(() => client.close());
  } finally {
    up.kill("SIGTERM");
    await ended;
    await rm(folder, { recursive: true });
  }
}
