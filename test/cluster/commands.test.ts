import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { startCluster, until } from "../support/cluster.ts";
import { COMMAND, json, running } from "../support/command.ts";
import { inRepository } from "../support/planning.ts";
import { scratch } from "../support/scratch.ts";

const [B4, PAPER] = ["b4", "paper"].map((name) => inRepository(`examples/${name}.yaml`));
const withEnv = (env, ...args) => spawnSync(COMMAND, args, { encoding: "utf8", env: { ...process.env, ...env } });

describe("against a cluster", () => {
  let cluster;
  beforeAll(async () => (cluster = await startCluster()));
  afterAll(() => cluster.stop());

  async function text(...args) {
    const { status, stdout, stderr } = await cluster.sentinel(...args);
    expect(status, stderr).toBe(0);
    return stdout;
  }

  test("plan --cluster gives the command's summary and plan, and leaves nothing behind", async () => {
    const file = scratch();
    const plan = ["plan", B4, "--max-tunnels", "3", "--move-unaffected"];
    const remote = JSON.parse(await text(...plan, "--cluster", "--out", file("remote.pb"), "--json"));
    expect(remote).toEqual(json(...plan, "--out", file("local.pb")));
    expect(readFileSync(file("remote.pb"))).toEqual(readFileSync(file("local.pb")));
    expect(await text("network", "list")).toBe("no networks\n");
  });

  test("an operator's day", async () => {
    const file = scratch();
    expect(await text("network", "put", "wan", PAPER, "--wait")).toMatch(
      /wan, revision 1: 7 switches.*\nplan 1 \(active\).*peak 1.000/,
    );
    const watches = ["network", "plans"].map((group) => running([group, "watch", "wan"], cluster.env));
    expect(await text("plans", "flow", "wan", "R4", "R1")).toMatch(/R2--R1 .* 1 +R2 -> R3 -> R5 -> R1/);
    expect(await text("plans", "failure", "wan", "R1--R2")).toMatch(/1 backup[^]*Settled +peak 1.000/);
    expect(await text("plans", "what-if", "wan", "--fail", "R1")).toContain("30 Gbit/s to and from dead switches");
    await text("plans", "get", "wan", "--out", file("first.json"));

    await text("network", "update-demands", "wan", file("more.yaml", "demands: [{ from: R2, to: R6, rate: 1G }]"));
    expect(await text("network", "demands", "wan")).toMatch(/R4 +R1 +30 Gbit\/s\nR2 +R6 +1 Gbit\/s/);
    expect(await text("network", "drain", "wan", "R5--R3", "--revision", "2")).toContain("drained: R3--R5");
    expect(await cluster.sentinel("network", "restore", "wan", "R3--R5", "--revision", "2")).toMatchObject({
      status: 2,
      stderr: "error: write.expected_revision: is 2, but the network is at revision 3\n",
    });
    expect(await text("network", "link-state", "wan", "--down", "R5--R1", "--wait")).toMatch(
      /down: R5--R1.*\nplan \d \(active\), for revision 4/,
    );
    expect(await text("baseline", "put", "wan", file("first.json"))).toContain("(external), for revision 4");
    expect(await text("baseline", "get", "wan")).toContain("(external)");
    expect(await text("plans", "pin", "wan", "1")).toContain("plan 1 (pinned)");
    expect(await text("plans", "list", "wan")).toMatch(/plan \d, for revision 4[^]*plan 1 \(pinned\)/);
    expect(await text("plans", "unpin", "wan")).toContain("(active), for revision 4");
    expect(await text("status", "wan")).toMatch(
      /Agent +active[^]*Held up +switch R1 has no datapathId[^]*0 of 7 connected/,
    );
    await expect.poll(() => watches.map(({ lines }) => /revision 4/.test(lines.at(-1)))).toEqual([true, true]);

    expect(await text("network", "delete", "wan")).toBe("wan deleted\n");
    expect(await Promise.all(watches.map(({ exitCode }) => exitCode))).toEqual([2, 2]);
  });

  test("the Python example queries a plan with a client generated from the protos", async () => {
    await text("network", "put", "paper", PAPER, "--wait");
    const [generated, protos] = [scratch()(""), inRepository("proto")];
    const files = readdirSync(`${protos}/sentinel/v1`).map((name) => `sentinel/v1/${name}`);
    const outputs = [
      `--python_out=${generated}`,
      `--grpc_out=${generated}`,
      "--plugin=protoc-gen-grpc=/usr/bin/grpc_python_plugin",
    ];
    execFileSync("/usr/bin/protoc", ["-I", protos, ...outputs, ...files]);
    const query = (circuit) =>
      spawnSync("/usr/bin/python3", [inRepository("examples/query_plan.py"), "paper", circuit], {
        encoding: "utf8",
        env: { ...cluster.env, PYTHONPATH: generated },
      });
    expect(query("R2--R1")).toMatchObject({
      stderr: "",
      stdout: "plan 1: peak 1.000 if R2--R1 fails\ntunnels [1] go on by R2 R3 R5 R1\n",
    });
    expect(query("R2--R7")).toMatchObject({ status: 1, stderr: expect.stringMatching(/^NOT_FOUND: circuit: /) });
  });

  test("a worker can be added, and SIGTERM ends it cleanly", async () => {
    cluster.signal("SIGSTOP", "worker-1");
    const { child, exitCode } = running(["serve", "worker"], {
      ...cluster.env,
      SENTINEL_LISTEN: "127.0.0.1:0",
      SENTINEL_JOB_TIMEOUT_MS: "1500",
    });
    expect(await text("network", "put", "joined", PAPER, "--wait")).toContain("plan 1 (active)");
    child.kill("SIGTERM");
    expect(await exitCode).toBe(0);
    cluster.signal("SIGCONT", "worker-1");
  });

  test("a second cluster can use the first one's servers, but not its folder", async () => {
    expect(withEnv({}, "up", "--data", cluster.folder)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("is in use by process"),
    });
    const second = await startCluster({
      words: ["--redis-url", cluster.env.SENTINEL_REDIS_URL, "--nats-url", cluster.env.SENTINEL_NATS_URL],
    });
    try {
      expect(Object.keys(second.pids())).not.toContain("redis");
      // Two of every service are now at work on it.
      expect((await second.sentinel("network", "put", "shared", B4, "--wait")).status).toBe(0);
      expect(await text("plans", "list", "shared")).toMatch(/^plan 1 \(active\)[^\n]*\n$/);
    } finally {
      await second.stop();
    }
  });
});

test("up stops all that it started on SIGINT, and finds its data and its ports again", async () => {
  // Node leaves --write-env to the command, which it does not do for --env-file.
  const first = await startCluster({ launcher: [process.execPath] });
  const pids = Object.values(first.pids());
  await first.sentinel("network", "put", "kept", PAPER, "--wait");
  expect(await first.stop({ keepData: true, signal: "SIGINT" })).toBe(0);
  expect([pids.length, pids.filter((pid) => existsSync(`/proc/${pid}`))]).toEqual([9, []]);

  // The released name of the flag.
  const second = await startCluster({ folder: first.folder, envFlag: "--env-file" });
  try {
    expect(second.env).toEqual(first.env);
    expect(await second.planInfos("kept")).toMatchObject([{ id: 1, active: true }]);

    // What a release has stored: a pinned plan, a newer one, and a third that is half done, with its jobs.
    const { redis: keys, jobs } = JSON.parse(readFileSync(inRepository("test/stored/cluster-v1.json"), "utf8"));
    const [redis, stream] = [second.redis(), (await second.nats()).jetstream()];
    const restore = redis.multi();
    for (const [key, fields] of Object.entries(keys))
      for (const [field, value] of Object.entries(fields)) restore.hset(key, field, Buffer.from(value, "base64"));
    await restore.exec();
    for (const { subject, data } of jobs) await stream.publish(subject, Buffer.from(data, "base64"));
    // Only the workers know of it so far.
    await until(async () => (await second.planInfos("stored"))[0].jobsDone === 9);
    await redis.sadd("sentinel:networks", "stored");

    await second.planned({ name: "stored", revision: 3 });
    expect((await second.planInfos("stored")).map(({ id, pinned, error }) => [id, pinned, error])).toEqual([
      [3, false, ""],
      [2, false, ""],
      [1, true, ""],
    ]);
    expect(await second.wholePlan("stored")).toMatchObject(
      JSON.parse(readFileSync(inRepository("test/stored/plan-v1.json"), "utf8")),
    );
    expect((await second.topology.getNetwork({ name: "stored" })).info).toMatchObject({
      revision: 3,
      drainedCircuits: ["R3--R5"],
      demandCount: 1,
    });
  } finally {
    await second.stop();
  }
});

test.each([
  [{ SENTINEL_TE_INTERVAL_MS: "soon" }, ["serve", "baseline-te"], "SENTINEL_TE_INTERVAL_MS must be a whole number"],
  [
    { SENTINEL_REDIS_URL: "http://user:secret@127.0.0.1" },
    ["serve", "topology"],
    "SENTINEL_REDIS_URL must be a URL such as redis://127.0.0.1:6379\n",
  ],
  [{ SENTINEL_LISTEN: "0.0.0.0:0" }, ["serve", "worker"], "SENTINEL_LISTEN is beyond loopback without TLS"],
  [{ SENTINEL_OPENFLOW_LISTEN: "6653" }, ["serve", "switch-agent"], "SENTINEL_OPENFLOW_LISTEN must be HOST:PORT"],
  [{}, ["serve", "planner"], "Allowed choices are"],
])("%j is refused by %j", (env, args, message) => {
  expect(withEnv(env, ...args)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
});

test("up names a server that is missing, and a service that cannot start", () => {
  const data = scratch()("data");
  expect(withEnv({ SENTINEL_PATH: data }, "up", "--data", data)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("apt-get install redis-server"),
  });
  expect(withEnv({ SENTINEL_PLANS_KEPT: "0" }, "up", "--workers", "1", "--data", data)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/failure-planner did not become ready[^]*SENTINEL_PLANS_KEPT must be/),
  });
});
