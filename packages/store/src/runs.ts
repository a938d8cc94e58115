// The plan that is being computed for a network. Every write here holds only while that plan is the one running, so a
// late worker, or a second planner, can do no harm.
import type { WholePlan } from "@sentinel/proto";
import { BaselineInfo, PlanInfo } from "@sentinel/proto/api";
import { JobResult, Round, type Job } from "@sentinel/proto/records";
import type { Command, Condition, Database } from "@sentinel/runtime";
import { KEYS } from "./keys.ts";
import { commandsToStore, Plans, type PlannerState } from "./plans.ts";
import { fromRecord, numberIn, toRecord } from "./record.ts";

const FAILED_PLANS_KEPT = 10;

const resultField = (round: number, circuit: string): string => `${round}:${circuit}`;
const isRunning = (name: string, id: number | undefined): Condition => [KEYS.run(name), "id", id];

export class Runs {
  readonly #database: Database;
  readonly #plans: Plans;

  constructor(database: Database) {
    this.#database = database;
    this.#plans = new Plans(database);
  }

  async runningId(name: string): Promise<number | undefined> {
    return numberIn((await this.#database.fields(KEYS.run(name), ["id"]))[0]);
  }

  /** With its progress. */
  async running(name: string): Promise<PlanInfo | undefined> {
    const [[plan, jobs], jobsDone] = await Promise.all([
      this.#database.fields(KEYS.run(name), ["plan", "jobs"]),
      this.#database.fieldCount(KEYS.results(name)),
    ]);
    const jobsTotal = numberIn(jobs) ?? 0;
    return plan && { ...fromRecord(PlanInfo, plan), jobsTotal, jobsDone: Math.min(jobsDone, jobsTotal) };
  }

  /** Takes a copy of the baseline, in place of the plan that is running if there is one. */
  start(name: string, state: PlannerState, runningId: number | undefined, baseline: BaselineInfo): Promise<boolean> {
    const { id, revision, figures } = baseline;
    const info = PlanInfo.create({
      id,
      revision,
      state: "PLAN_STATE_RUNNING",
      startTime: new Date(),
      baselineUtilization: figures?.maxUtilization,
    });
    const conditions: Condition[] = [
      [KEYS.baseline(name), "id", id],
      [KEYS.planner(name), "started", state.started],
      isRunning(name, runningId),
    ];
    return this.#database.commit(conditions, [
      ["COPY", KEYS.baseline(name), KEYS.run(name), "REPLACE"],
      ["HSET", KEYS.run(name), "plan", toRecord(PlanInfo, info)],
      ["DEL", KEYS.results(name)],
      ["HSET", KEYS.planner(name), "started", id, "overtaken", runningId === undefined ? 0 : state.overtaken + 1],
    ]);
  }

  /** Undefined if another plan is running. */
  async baseline(
    name: string,
    id: number,
  ): Promise<{ info: BaselineInfo; bodyRecord: Buffer | undefined } | undefined> {
    const [running, info, bodyRecord] = await this.#database.fields(KEYS.run(name), ["id", "info", "body"]);
    return numberIn(running) === id && info ? { info: fromRecord(BaselineInfo, info), bodyRecord } : undefined;
  }

  /** `jobs` counts those of earlier rounds too. */
  startRound(name: string, id: number, number: number, round: Round, jobs: number): Promise<boolean> {
    return this.#database.commit(
      [isRunning(name, id)],
      [["HSET", KEYS.run(name), `round:${number}`, toRecord(Round, round), "jobs", jobs]],
    );
  }

  /** Undefined if another plan is running. */
  async roundRecord({ name, planId, round }: Job): Promise<Buffer | undefined> {
    const [running, record] = await this.#database.fields(KEYS.run(name), ["id", `round:${round}`]);
    return numberIn(running) === planId ? record : undefined;
  }

  /** For jobs of one plan. Solving is deterministic, so the first result of a job is as good as any. */
  saveResults(jobs: readonly Job[], records: readonly Uint8Array[]): Promise<boolean> {
    const [{ name, planId }] = jobs;
    const saves = jobs.map(({ round, circuit }, at): Command => [
      "HSETNX",
      KEYS.results(name),
      resultField(round, circuit),
      records[at],
    ]);
    return this.#database.commit([isRunning(name, planId)], saves);
  }

  resultCount(name: string): Promise<number> {
    return this.#database.fieldCount(KEYS.results(name));
  }

  async results(name: string, round: number, circuits: readonly string[]): Promise<(JobResult | undefined)[]> {
    const records = await this.#database.fields(
      KEYS.results(name),
      circuits.map((circuit) => resultField(round, circuit)),
    );
    return records.map((record) => record && fromRecord(JobResult, record));
  }

  /** The whole plan appears in one step, and the oldest beyond `keep` go. Resolves with false if it was not running. */
  publish(name: string, id: number, plan: WholePlan, figures: Partial<PlanInfo>, keep: number): Promise<boolean> {
    const commands: Command[] = [...commandsToStore(name, id, plan), ["HSET", KEYS.planner(name), "ready", id]];
    return this.#finish(name, id, { ...figures, state: "PLAN_STATE_READY" }, commands, keep);
  }

  fail(name: string, id: number, error: string): Promise<boolean> {
    return this.#finish(name, id, { state: "PLAN_STATE_FAILED", error }, [], FAILED_PLANS_KEPT);
  }

  async #finish(
    name: string,
    id: number,
    outcome: Partial<PlanInfo>,
    commands: readonly Command[],
    keep: number,
  ): Promise<boolean> {
    for (;;) {
      const [running, { pinned }, earlier] = await Promise.all([
        this.running(name),
        this.#plans.state(name),
        this.#plans.infos(name),
      ]);
      if (running?.id !== id) return false;
      const info = { ...running, ...outcome, endTime: new Date() };
      // Failed plans are counted apart, so that they never push a good one out.
      const dropped = earlier
        .filter(({ state }) => state === info.state)
        .slice(keep - 1)
        .filter((old) => old.id !== pinned);
      const isDone = await this.#database.commit(
        [isRunning(name, id), [KEYS.planner(name), "pinned", pinned]],
        [
          ...commands,
          ["HSET", KEYS.planInfos(name), id, toRecord(PlanInfo, info)],
          ["HSET", KEYS.planner(name), "finished", id],
          ["DEL", KEYS.run(name), KEYS.results(name)],
          ...dropped.flatMap((old): Command[] => [
            ["HDEL", KEYS.planInfos(name), old.id],
            ["DEL", KEYS.plan(name, old.id)],
          ]),
        ],
      );
      if (isDone) return true;
    }
  }
}
