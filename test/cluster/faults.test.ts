import { setTimeout } from "node:timers/promises";
import { readNetwork } from "@sentinel/formats";
import { PlanInfo } from "@sentinel/proto/api";
import { Job } from "@sentinel/proto/records";
import { joinPlan, streamOf, withDemands } from "@sentinel/runtime";
import { fromRecord, toRecord } from "@sentinel/store";
import { planNetwork } from "@sentinel/te";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { auditPlan } from "../reference/audit.ts";
import { all, holdOneJob, planBytes, startCluster, until } from "../support/cluster.ts";
import { demand, networkOf, wanLike } from "../support/networks.ts";
import { inRepository } from "../support/planning.ts";

const WORKERS = ["worker-1", "worker-2"];
const INTERVAL_MS = 1000;
const instance = wanLike(14, 7);
let cluster, paper, expected;
beforeAll(async () => {
  cluster = await startCluster({
    workers: 2,
    settings: { SENTINEL_JOB_ATTEMPTS: "6", SENTINEL_TE_INTERVAL_MS: String(INTERVAL_MS) },
  });
  paper = await readNetwork(inRepository("examples/paper.yaml"));
  expected = planBytes(await planNetwork(instance.network, instance.demands));
});
afterAll(() => cluster.stop());

/** Tries again while a service is still coming back. */
const put = (name, input) => until(() => cluster.put(name, input));
const setRate = async (name, rateMbps) =>
  (await cluster.topology.updateDemands(withDemands({ name }, [demand(null, "R4", "R1", rateMbps)]))).info;
const running = async (name) => (await cluster.planInfos(name)).find(({ state }) => state === "PLAN_STATE_RUNNING");
/** Keeps a failed plan from being tried again, until the function that it returns is called or the test ends. */
function holdIntervals() {
  const resume = () => cluster.signal("SIGCONT", "baseline-te");
  cluster.signal("SIGSTOP", "baseline-te");
  onTestFinished(resume);
  return resume;
}
const forget = (...names) => Promise.all(names.map((name) => until(() => cluster.topology.deleteNetwork({ name }))));

test.each([
  [WORKERS],
  [["topology"]],
  [["baseline-te"]],
  [["failure-planner"]],
  [["switch-agent-1", "switch-agent-2"]],
  [["nats"]],
  [["redis"]],
])(
  "kill -9 of %j in the middle of a plan loses no write, shows no part of a plan, and the plan completes",
  async (victims) => {
    const [name, other] = [`plan-${victims[0]}`, `write-${victims[0]}`];
    const { info, release } = await holdOneJob(cluster, WORKERS, () => put(name, instance));
    // The second worker stays paused, with whatever jobs it had asked for.
    cluster.signal("SIGCONT", WORKERS[0]);
    await until(async () => (await running(name)).jobsDone > 0);

    const seen = new Set();
    const reading = until(async () => seen.add(planBytes(await cluster.wholePlan(name))));
    const acknowledged = await put(other, paper);
    const before = cluster.pids();
    cluster.signal("SIGKILL", ...victims);
    if (victims !== WORKERS) cluster.signal("SIGCONT", WORKERS[1]);
    await until(() => victims.every((victim) => ![undefined, before[victim]].includes(cluster.pids()[victim])));
    expect(seen.size).toBe(0);
    release();

    await reading;
    expect([...seen]).toEqual([expected]);
    expect(await cluster.planned(info)).toMatchObject({ id: 1, state: "PLAN_STATE_READY" });
    expect((await until(() => cluster.topology.getNetwork({ name: other }))).info).toEqual(acknowledged);
    expect(await cluster.planned(acknowledged)).toMatchObject({ state: "PLAN_STATE_READY" });
    await forget(name, other);
  },
);

test("jobs are queued again if NATS loses its whole stream", async () => {
  const { info, release } = await holdOneJob(cluster, WORKERS, () => put("wiped", instance));
  release();
  await (await (await cluster.nats()).jetstreamManager()).streams.delete("SENTINEL_JOBS");
  cluster.signal("SIGCONT", ...WORKERS);
  await cluster.planned(info);
  expect(planBytes(await cluster.wholePlan("wiped"))).toBe(expected);
  await forget("wiped");
});

test("on SIGTERM a worker in the middle of a plan ends cleanly, and the plan completes", async () => {
  const { info, job, release } = await holdOneJob(cluster, WORKERS, () => put("ended", instance));
  const before = cluster.pids()["worker-1"];
  cluster.signal("SIGCONT", ...WORKERS);
  await until(async () => (await running("ended")).jobsDone > 0);
  cluster.signal("SIGTERM", "worker-1");
  await until(() => cluster.pids()["worker-1"] !== before);
  expect(cluster.complaints()).toContain("worker-1 has ended (exit code 0)");
  release();
  job.nak();
  await cluster.planned(info);
  expect(planBytes(await cluster.wholePlan("ended"))).toBe(expected);
  await until(() => cluster.pids()["worker-1"]);
  await forget("ended");
});

test("a change whose event is lost is found in Redis", async () => {
  await cluster.planned(await put("quiet", paper));
  const redis = cluster.redis();
  // Another network's records, written behind the services' backs.
  await redis.copy("sentinel:network:quiet", "sentinel:network:silent");
  const info = await redis.hgetBuffer("sentinel:network:silent", "info");
  await redis.hset(
    "sentinel:network:silent",
    "info",
    Buffer.from(info.toString("latin1").replace("\x05quiet", "\x06silent"), "latin1"),
  );
  await redis.sadd("sentinel:networks", "silent");
  expect(await cluster.planned({ name: "silent", revision: 1 })).toMatchObject({ state: "PLAN_STATE_READY" });
  await forget("quiet", "silent");
});

test("a job that is delivered twice changes nothing, and one that cannot be read is thrown away", async () => {
  const { info, job, release } = await holdOneJob(cluster, WORKERS, () => put("twice", instance));
  const nats = await cluster.nats();
  for (const data of [job.data, job.data, Buffer.from("nonsense")]) await nats.jetstream().publish(job.subject, data);
  cluster.signal("SIGCONT", ...WORKERS);
  const { jobsDone, jobsTotal } = await cluster.planned(info);
  release();
  expect([jobsDone, planBytes(await cluster.wholePlan("twice"))]).toEqual([jobsTotal, expected]);
  const manager = await nats.jetstreamManager();
  await expect.poll(async () => (await manager.streams.info("SENTINEL_JOBS")).state.messages).toBe(0);
  await forget("twice");
});

test("quick jobs share a message, and those that a worker of an earlier release leaves are queued again", async () => {
  const name = "shared";
  const network = networkOf(Array.from({ length: 100 }, (_, at) => `hub-spoke${at}`).join());
  const withRate = (rateMbps) => ({ network, demands: [demand(network, "spoke0", "spoke1", rateMbps)] });
  const first = await cluster.planned(await put(name, withRate(1)));
  // Quick by its record, however busy this machine is.
  const quick = { ...first, timings: { ...first.timings, solvingMs: 1 } };
  await cluster.redis().hset(`sentinel:plans:${name}`, first.id, toRecord(PlanInfo, quick));
  const { info, job, release } = await holdOneJob(cluster, WORKERS, () => put(name, withRate(2)));
  const shared = fromRecord(Job, job.data);
  expect([job.data[0], shared.moreCircuits.length > 0]).toEqual([1, true]);

  await (await cluster.nats()).jetstream().publish(job.subject, toRecord(Job, { ...shared, moreCircuits: [] }));
  release();
  job.ack();
  cluster.signal("SIGCONT", ...WORKERS);
  expect(await cluster.planned(info)).toMatchObject({ state: "PLAN_STATE_READY", jobsDone: 100, jobsTotal: 100 });
  expect(auditPlan(await cluster.wholePlan(name)).faults).toEqual([]);
  await forget(name);
});

test("a job that keeps failing fails its plan with the reason, the last good plan stays, and the next TE interval tries again", async () => {
  const name = "poisoned";
  await cluster.planned(await put(name, paper));
  const { info, release } = await holdOneJob(cluster, WORKERS, () => setRate(name, 5));
  await cluster.redis().hset(`sentinel:run:${name}`, "round:1", Buffer.of(9));
  const nextInterval = holdIntervals();
  cluster.signal("SIGCONT", ...WORKERS);
  release();
  expect(await cluster.planned(info)).toMatchObject({
    state: "PLAN_STATE_FAILED",
    error: expect.stringMatching(
      /case R\d(--R\d)? failed 6 times: a stored record has format version 9; this release reads up to 2/,
    ),
  });
  expect((await cluster.failurePlanner.getPlan({ name })).info).toMatchObject({ id: 1, active: true });
  await expect(cluster.failurePlanner.pinPlan({ name, planId: 2 })).rejects.toMatchObject({
    code: "failed-precondition",
  });
  nextInterval();
  await expect
    .poll(async () => (await cluster.failurePlanner.getPlan({ name })).info)
    .toMatchObject({ id: 3, revision: info.revision });
  expect(await cluster.planned(await setRate(name, 6))).toMatchObject({
    id: 4,
    state: "PLAN_STATE_READY",
    active: true,
  });
  await forget(name);
});

test("a baseline from elsewhere whose plan has failed is planned again with the same routes, until that works", async () => {
  const name = "given";
  const { revision } = await cluster.planned(await put(name, paper));
  const tunnels = demand(paper.network, "R4", "R1", 0, "R4 R5 R1: 3", "R4 R7 R1: 1").pinnedTunnels;
  const upload = [{ name, revision }, { routes: [{ ingress: "R4", egress: "R1", tunnels }] }];
  const { release } = await holdOneJob(cluster, WORKERS, async () => {
    await cluster.baselineTe.putBaseline(streamOf(upload));
    return { name };
  });
  await cluster.redis().hset(`sentinel:run:${name}`, "round:1", Buffer.of(9));
  cluster.signal("SIGCONT", ...WORKERS);
  release();
  const outcomes = async () => (await cluster.planInfos(name)).map(({ id, state }) => [id, state]);
  const retried = [
    [3, "PLAN_STATE_READY"],
    [2, "PLAN_STATE_FAILED"],
    [1, "PLAN_STATE_READY"],
  ];
  await expect.poll(outcomes).toEqual(retried);

  const { plan } = await joinPlan(cluster.failurePlanner.streamPlan({ name }));
  const flow = plan.flows.find(({ ingress, egress }) => ingress === "R4" && egress === "R1");
  expect(flow.tunnels.map(({ weight }) => weight)).toEqual([0.75, 0.25]);
  await setTimeout(2 * INTERVAL_MS);
  expect(await outcomes()).toEqual(retried);
  expect((await all(cluster.baselineTe.getBaseline({ name })))[0].info).toMatchObject({ id: 3, external: true });
  await forget(name);
});

test("a job whose every worker is lost fails its plan", async () => {
  const { info, job, release } = await holdOneJob(cluster, WORKERS, () => put("lethal", paper));
  holdIntervals();
  release();
  job.nak();
  const consumer = await (await cluster.nats()).jetstream().consumers.get("SENTINEL_JOBS", "workers");
  await until(async () => {
    const message = await consumer.next({ expires: 1000 });
    message.nak();
    return message.subject === job.subject && message.info.deliveryCount >= 6;
  });
  cluster.signal("SIGCONT", ...WORKERS);
  expect((await cluster.planned(info)).error).toMatch(/failed 6 times: each time, its worker was lost/);
  await forget("lethal");
});

test("a baseline that cannot be computed is a failed plan", async () => {
  await cluster.planned(await put("damaged", paper));
  await cluster.redis().hset("sentinel:network:damaged", "demands", Buffer.of(1, 255));
  const { info } = await cluster.topology.drainCircuit({ name: "damaged", circuit: "R2--R1" });
  expect((await cluster.planned(info)).error).toBe("the baseline failed: a stored record is damaged");
  expect(await cluster.planned(await put("damaged", paper))).toMatchObject({ state: "PLAN_STATE_READY" });
  await forget("damaged");
});

test("each TE interval computes the baseline again, and makes no plan if nothing is better", async () => {
  await cluster.planned(await put("interval", paper));
  const baseline = async () => (await all(cluster.baselineTe.getBaseline({ name: "interval" })))[0].info;
  const first = await baseline();
  await expect.poll(async () => (await baseline()).computeTime > first.computeTime).toBe(true);
  expect([(await baseline()).id, (await cluster.planInfos("interval")).length]).toEqual([1, 1]);
});
