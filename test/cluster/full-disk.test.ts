import { spawnSync } from "node:child_process";
import { closeSync, openSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { startCluster, until } from "../support/cluster.ts";
import { COMMAND } from "../support/command.ts";
import { wanLike } from "../support/networks.ts";
import { inRepository } from "../support/planning.ts";
import { smallDisk } from "../support/small-disk.ts";

const B4 = inRepository("examples/b4.yaml");
const PAPER = inRepository("examples/paper.yaml");

function printingTo(file, words) {
  const output = openSync(file, "w");
  onTestFinished(() => closeSync(output));
  return spawnSync(COMMAND, words, { stdio: ["ignore", output, "pipe"], encoding: "utf8" });
}

test.each([
  ["rules", inRepository("test/stored/plan-v2.json")],
  ["convert", B4],
  ["generate", "torus"],
  ["plan", B4, "--json"],
])("%s does not pass off a part of its output as the whole", async (...words) => {
  const disk = await smallDisk(4);
  for (const file of [`${disk.path}/output`, "/dev/full"]) {
    const { status, stderr } = printingTo(file, words);
    expect([status, stderr.replace(/^note: .*\n/gm, "")]).toEqual([
      2,
      "error: standard output: cannot write: the disk is full\n",
    ]);
  }
});

test.each([["plan"], ["upgrade", "--max-utilization", "2"]])(
  "%s leaves its file as it was if the report does not fit",
  async (command, ...flags) => {
    const { path, mountPoint, launcher } = await smallDisk(32);
    writeFileSync(`${path}/out.json`, "as it was");
    const outputs = ["--out", `${mountPoint}/out.json`, "--report", `${mountPoint}/out.html`];
    const [program, ...words] = [...launcher, COMMAND, command, PAPER, ...flags, ...outputs];
    const { status, stderr } = spawnSync(program, words, { encoding: "utf8" });
    expect([status, stderr]).toEqual([2, expect.stringContaining("out.html: cannot write: the disk is full")]);
    expect([readdirSync(path), readFileSync(`${path}/out.json`, "utf8")]).toEqual([["out.json"], "as it was"]);
  },
);

test("up outlasts a full disk with its services running, keeps what it had, and plans again once there is room", async () => {
  const disk = await smallDisk(16_384);
  const cluster = await startCluster({
    launcher: disk.launcher,
    folder: disk.path,
    words: ["--data", disk.mountPoint, "--write-env", `${disk.mountPoint}/sentinel.env`],
    settings: { SENTINEL_LOG_LEVEL: "debug" },
  });
  onTestFinished(() => cluster.stop({ keepData: true }));
  const instance = wanLike(30, 1);
  await cluster.planned(await cluster.put("kept", instance));
  const services = Object.fromEntries(Object.entries(cluster.pids()).filter(([name]) => !/^(redis|nats)$/.test(name)));

  disk.fill();
  await expect(cluster.put("refused", instance)).rejects.toThrow();
  await expect.poll(cluster.complaints).toContain("the disk is full");
  // Each failed request is a line in a log that has no room for it.
  for (let tries = 0; tries < 5; tries++) await cluster.topology.getNetwork({ name: "kept" }).catch(() => undefined);

  disk.makeRoom();
  const info = await until(() => cluster.put("later", instance).catch(() => undefined));
  expect(await cluster.planned(info)).toMatchObject({ state: "PLAN_STATE_READY" });
  expect(await cluster.planInfos("kept")).toMatchObject([{ active: true }]);
  await expect.poll(cluster.pids).toMatchObject(services);
});
