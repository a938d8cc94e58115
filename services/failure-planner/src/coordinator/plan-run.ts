import type { PackedBaseline } from "@sentinel/model";
import { SentinelError } from "@sentinel/proto";
import type { PlanTimings } from "@sentinel/proto/api";
import { isUnavailable, type Context } from "@sentinel/runtime";
import { Plans, resultIn, roundRecordOf, Runs, type Run } from "@sentinel/store";
import type { PackedResult, PackedRound } from "@sentinel/te";
import type { JobQueue } from "../job-queue.ts";
import { assemble, layGroundwork, type AssembledPlan } from "./assembly.ts";
import type { EarlierPlans } from "./earlier-plans.ts";
import type { PlanDrafts } from "./plan-drafts.ts";

/** Quick cases share a message, up to about this much solving, since a message costs more than they do. */
const MESSAGE_MS = 8;
/** They still make at least so many messages, for the workers to share. */
const FEWEST_MESSAGES = 32;

/** The plan is no longer the one to compute, or Redis has lost a part of it and it must be begun again. */
export class Abandoned extends Error {}

/**
 * Computes one plan through the workers. After a crash it starts again from the first round, and finds in Redis the
 * results that are already there.
 */
export class PlanRun {
  readonly timings: PlanTimings = { baselineMs: 0, casesMs: 0, assemblyMs: 0, solvingMs: 0, loadingMs: 0 };
  readonly #context: Context;
  readonly #queue: JobQueue;
  readonly #plans: Plans;
  readonly #runs: Runs;
  readonly #run: Run;
  readonly #isOvertaken: () => Promise<boolean>;
  #jobs = 0;

  constructor(context: Context, queue: JobQueue, run: Run, isOvertaken: () => Promise<boolean>) {
    this.#context = context;
    this.#queue = queue;
    this.#plans = new Plans(context.database);
    this.#runs = new Runs(context.database);
    this.#run = run;
    this.#isOvertaken = isOvertaken;
  }

  async compute(earlierPlans: EarlierPlans, drafts: PlanDrafts): Promise<AssembledPlan> {
    const stored = await this.#runs.baseline(this.#run);
    if (!stored) throw new Abandoned();
    const { info, bodyRecord } = stored;
    if (info.error !== "" || !bodyRecord)
      throw new SentinelError("failed-precondition", `the baseline failed: ${info.error}`);
    const drafted = await drafts.take(this.#run, bodyRecord);
    const groundwork = drafted?.groundwork ?? (await layGroundwork(this.#run, bodyRecord, earlierPlans));
    const assembled =
      drafted?.assembled ?? (await assemble(groundwork, this.#plans, (round) => this.#solve(groundwork.routed, round)));

    const { timings } = this;
    timings.baselineMs = info.computeMs;
    timings.assemblyMs = groundwork.decodingMs + assembled.tookMs - timings.casesMs;
    timings.casesMs += groundwork.mendingMs;
    return assembled;
  }

  async #solve(
    routed: PackedBaseline,
    { number, changed, options, circuits, later }: PackedRound,
  ): Promise<PackedResult[]> {
    this.#jobs += circuits.length;
    const { extraTunnels } = options;
    const round = roundRecordOf(routed, { changed, extraTunnels, takesSpares: true, backups: later?.backups });
    if (!(await this.#runs.startRound(this.#run, number, round, this.#jobs))) throw new Abandoned();

    const startMs = performance.now();
    const results = await this.#awaitResults(number, circuits);
    this.timings.casesMs += performance.now() - startMs;
    return results.map((result) => this.#take(result));
  }

  async #awaitResults(round: number, circuits: readonly string[]): Promise<Buffer[]> {
    const { name } = this.#run;
    let checkedMs = -Infinity;
    for await (const _ of this.#context.occasions(["progress", "baseline", "topology"], name))
      try {
        const mayBeDone = (await this.#runs.resultCount(name)) >= this.#jobs;
        const results = mayBeDone ? await this.#runs.resultRecords(name, round, circuits) : undefined;
        // Asked last, since another planner may have moved on while the results were read.
        if (!(await this.#runs.isCurrent(this.#run))) break;
        if (results?.every((result) => result !== undefined)) return results;
        if (await this.#isOvertaken()) break;
        if (performance.now() - checkedMs < this.#context.config.reconcileMs) continue;
        // Later rounds have the hard cases, and a worker of an earlier release solves only the first of a message.
        const mayShare = round === 1 && checkedMs === -Infinity;
        await this.#queueMissing(round, circuits, mayShare ? await this.#jobsPerMessage(circuits.length) : 1);
        checkedMs = performance.now();
      } catch (error) {
        if (!isUnavailable(error)) throw error;
      }
    throw new Abandoned();
  }

  /** Goes by how long the cases of the network's last plan took. */
  async #jobsPerMessage(jobs: number): Promise<number> {
    const last = await this.#plans.lastReady(this.#run.name);
    if (!last?.timings?.solvingMs) return 1;
    const fitting = (MESSAGE_MS * last.jobsTotal) / last.timings.solvingMs;
    return Math.max(1, Math.floor(Math.min(fitting, jobs / FEWEST_MESSAGES)));
  }

  /** A worker stores its result before it acknowledges the job, so with the queue empty, any that lacks one is lost. */
  async #queueMissing(round: number, circuits: readonly string[], jobsPerMessage: number): Promise<void> {
    const { name } = this.#run;
    if ((await this.#queue.countMessages(this.#run, round)) > 0) return;
    const results = await this.#runs.resultRecords(name, round, circuits);
    const missing = circuits.filter((_, at) => !results[at]);
    const lacksEarlierResults = missing.length === 0 && (await this.#runs.resultCount(name)) < this.#jobs;
    if (lacksEarlierResults || !(await this.#runs.roundRecord(this.#run, round))) throw new Abandoned();
    await this.#queue.add(this.#run, round, missing, jobsPerMessage);
  }

  #take(record: Buffer): PackedResult {
    const { solvingMs, loadingMs, ...result } = resultIn(record);
    this.timings.solvingMs += solvingMs;
    this.timings.loadingMs += loadingMs;
    return result;
  }
}
