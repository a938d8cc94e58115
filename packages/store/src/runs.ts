// The plan that is being computed for a network. Every write here holds only while that plan is the one running, so a
// late worker, or a second planner, can do no harm.
import { createHash } from "node:crypto";
import { BaselineInfo, PlanInfo } from "@sentinel/proto/api";
import type { Command, Condition, Database } from "@sentinel/runtime";
import { sourceIn, type BaselineHead } from "./baselines.ts";
import { adopting, type Change } from "./drafts.ts";
import { KEYS } from "./keys.ts";
import { commandsToStore, Plans, type FinishedPlan, type PlannerState } from "./plans.ts";
import { fromRecord, numberIn, toRecord } from "./record.ts";

const FAILED_PLANS_KEPT = 10;

const resultField = (round: number, circuit: string): string => `${round}:${circuit}`;
const isRunning = ({ name, stamp }: Run): Condition => [KEYS.run(name), "plan", stamp];

/** One computation of a plan. The id does not identify it, since ids repeat once Redis has gone back in time. */
export interface Run {
  readonly name: string;
  readonly id: number;
  /** The record of its beginning, with the time and the baseline's revision and peak. */
  readonly stamp: Buffer;
  /** A short hash of the stamp. */
  readonly tag: string;
  /** A failure is waiting for it. */
  readonly isUrgent: boolean;
}

export class Runs {
  readonly #database: Database;
  readonly #plans: Plans;

  constructor(database: Database) {
    this.#database = database;
    this.#plans = new Plans(database);
  }

  async current(name: string): Promise<Run | undefined> {
    const [idField, stamp, source] = await this.#database.fields(KEYS.run(name), ["id", "plan", "source"]);
    const id = numberIn(idField);
    if (id === undefined || !stamp) return undefined;
    const tag = createHash("sha256").update(stamp).digest("hex").slice(0, 16);
    return { name, id, stamp, tag, isUrgent: sourceIn(source, id)?.isUrgent ?? false };
  }

  async isCurrent(run: Run): Promise<boolean> {
    return (await this.#fieldsOf(run, [])) !== undefined;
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
  start(name: string, state: PlannerState, running: Run | undefined, baseline: BaselineHead): Promise<boolean> {
    const { id, revision, figures } = baseline.info ?? BaselineInfo.create();
    const info = PlanInfo.create({
      id,
      revision,
      state: "PLAN_STATE_RUNNING",
      startTime: new Date(),
      baselineUtilization: figures?.maxUtilization,
    });
    const conditions: Condition[] = [
      [KEYS.baseline(name), "info", baseline.infoRecord],
      [KEYS.planner(name), "started", state.started],
      [KEYS.run(name), "plan", running?.stamp],
    ];
    return this.#database.commit(conditions, [
      ["COPY", KEYS.baseline(name), KEYS.run(name), "REPLACE"],
      ["HSET", KEYS.run(name), "plan", toRecord(PlanInfo, info)],
      ["DEL", KEYS.results(name)],
      ["HSET", KEYS.planner(name), "started", id, "overtaken", running ? state.overtaken + 1 : 0],
    ]);
  }

  /** Undefined if another plan is running. */
  async baseline(run: Run): Promise<{ info: BaselineInfo; bodyRecord: Buffer | undefined } | undefined> {
    const [info, bodyRecord] = (await this.#fieldsOf(run, ["info", "body"])) ?? [];
    return info && { info: fromRecord(BaselineInfo, info), bodyRecord };
  }

  /** `jobs` counts those of earlier rounds too. */
  startRound(run: Run, number: number, roundRecord: Uint8Array, jobs: number): Promise<boolean> {
    return this.#database.commit(
      [isRunning(run)],
      [["HSET", KEYS.run(run.name), `round:${number}`, roundRecord, "jobs", jobs]],
    );
  }

  /** Undefined if another plan is running, or Redis has gone back to before the round. */
  async roundRecord(run: Run, round: number): Promise<Buffer | undefined> {
    return (await this.#fieldsOf(run, [`round:${round}`]))?.[0];
  }

  /** Solving is deterministic, so the first result of a job is as good as any. */
  saveResults(run: Run, round: number, circuits: readonly string[], records: readonly Uint8Array[]): Promise<boolean> {
    const key = KEYS.results(run.name);
    const saves = circuits.map((circuit, at): Command => ["HSETNX", key, resultField(round, circuit), records[at]]);
    return this.#database.commit([isRunning(run)], saves);
  }

  resultCount(name: string): Promise<number> {
    return this.#database.fieldCount(KEYS.results(name));
  }

  resultRecords(name: string, round: number, circuits: readonly string[]): Promise<(Buffer | undefined)[]> {
    return this.#database.fields(
      KEYS.results(name),
      circuits.map((circuit) => resultField(round, circuit)),
    );
  }

  /** The whole plan appears in one step, and the oldest beyond `keep` go. Undefined if it was not running. */
  async publish(
    run: Run,
    finished: FinishedPlan,
    figures: Partial<PlanInfo>,
    keep: number,
  ): Promise<PlanInfo | undefined> {
    const key = KEYS.plan(run.name, run.id);
    const outcome = { ...figures, state: "PLAN_STATE_READY" } as const;
    const { draft } = finished;
    const adopted = draft && (await this.#tryToFinish(run, outcome, adopting(draft, key), keep));
    return adopted ?? this.#finish(run, outcome, commandsToStore(key, finished), keep);
  }

  async fail(run: Run, error: string): Promise<boolean> {
    return (await this.#finish(run, { state: "PLAN_STATE_FAILED", error }, [], FAILED_PLANS_KEPT)) !== undefined;
  }

  /** Undefined if another plan is running. */
  async #fieldsOf({ name, stamp }: Run, names: readonly string[]): Promise<(Buffer | undefined)[] | undefined> {
    const [found, ...fields] = await this.#database.fields(KEYS.run(name), ["plan", ...names]);
    return found?.equals(stamp) ? fields : undefined;
  }

  async #finish(
    run: Run,
    outcome: Partial<PlanInfo>,
    commands: readonly Command[],
    keep: number,
  ): Promise<PlanInfo | undefined> {
    let info: PlanInfo | undefined;
    while (!info && (await this.isCurrent(run)))
      info = await this.#tryToFinish(run, outcome, { conditions: [], commands }, keep);
    return info;
  }

  /** `storing` is what writes the plan itself. */
  async #tryToFinish(
    run: Run,
    outcome: Partial<PlanInfo>,
    storing: Change,
    keep: number,
  ): Promise<PlanInfo | undefined> {
    const { name, id } = run;
    const [running, { pinned, installed }, earlier] = await Promise.all([
      this.running(name),
      this.#plans.state(name),
      this.#plans.infos(name),
    ]);
    if (running?.id !== id) return undefined;
    const info = { ...running, ...outcome, endTime: new Date() };
    // Failed plans are counted apart, so that they never push a good one out.
    const dropped = earlier
      .filter(({ state }) => state === info.state)
      .slice(keep - 1)
      .filter((old) => old.id !== pinned && old.id !== installed);
    const isDone = await this.#database.commit(
      [isRunning(run), [KEYS.planner(name), "pinned", pinned], ...storing.conditions],
      [
        ...storing.commands,
        ["HSET", KEYS.planInfos(name), id, toRecord(PlanInfo, info)],
        ["HSET", KEYS.planner(name), "finished", id, ...(info.state === "PLAN_STATE_READY" ? ["ready", id] : [])],
        ["DEL", KEYS.run(name), KEYS.results(name)],
        ...dropped.flatMap((old): Command[] => [
          ["HDEL", KEYS.planInfos(name), old.id],
          ["DEL", KEYS.plan(name, old.id)],
        ]),
      ],
    );
    return isDone ? info : undefined;
  }
}
