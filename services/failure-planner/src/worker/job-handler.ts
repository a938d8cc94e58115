import { Job } from "@sentinel/proto/records";
import { isUnavailable, pause, type Context, type Thread } from "@sentinel/runtime";
import { fromRecord, Runs } from "@sentinel/store";
import type { JsMsg } from "nats";
import type { SolverRequest, SolverResult } from "../solver-thread.ts";

const RETRY_MS = 200;

interface Delivery {
  readonly message: JsMsg;
  readonly job: Job;
}

/** Solves jobs, stores their results, and only then acknowledges them. */
export class JobHandler {
  /** Of the last that were solved. */
  msPerJob = Infinity;
  readonly #context: Context;
  readonly #thread: Thread<SolverRequest, SolverResult>;
  readonly #attempts: number;
  readonly #runs: Runs;

  constructor(context: Context, thread: Thread<SolverRequest, SolverResult>, attempts: number) {
    this.#context = context;
    this.#thread = thread;
    this.#attempts = attempts;
    this.#runs = new Runs(context.database);
  }

  async handle(messages: readonly JsMsg[]): Promise<void> {
    const rounds = new Map<string, Delivery[]>();
    for (const message of messages)
      try {
        const job = fromRecord(Job, message.data);
        const key = `${job.name} ${job.planId} ${job.round}`;
        rounds.set(key, [...(rounds.get(key) ?? []), { message, job }]);
      } catch (error) {
        // If it was needed, the planner finds it missing and queues it again.
        this.#context.report(error, { subject: message.subject });
        message.term();
      }
    for (const deliveries of rounds.values()) await this.#handleWhenPossible(deliveries);
  }

  /** Holds the jobs while Redis is away. To hand them back would count against them. */
  async #handleWhenPossible(deliveries: readonly Delivery[]): Promise<void> {
    const { signal } = this.#context;
    do {
      try {
        await this.#handleRound(deliveries);
        return;
      } catch (error) {
        if (!isUnavailable(error)) throw error;
        await pause(RETRY_MS, signal);
      }
    } while (!signal.aborted);
    for (const { message } of deliveries) message.nak();
  }

  async #handleRound(deliveries: readonly Delivery[]): Promise<void> {
    const [worst] = deliveries.toSorted((a, b) => b.message.info.deliveryCount - a.message.info.deliveryCount);
    const attempt = worst.message.info.deliveryCount;
    const { name, planId } = worst.job;
    try {
      // A job that kills its worker gets no chance to say so.
      if (attempt > this.#attempts) throw new Error("each time, its worker was lost");
      await this.#solve(deliveries.map(({ job }) => job));
    } catch (error) {
      if (isUnavailable(error)) throw error;
      const reason = (error as Error).message;
      const fields = { network: name, plan: planId, attempt, reason };
      if (attempt < this.#attempts) {
        this.#context.log.warn(fields, "jobs failed");
        for (const { message } of deliveries) message.nak(RETRY_MS);
        return;
      }
      const what = deliveries.length > 1 ? `${deliveries.length} jobs, among them that for` : "the job for";
      if (
        await this.#runs.fail(
          name,
          planId,
          `${what} circuit ${worst.job.circuit} failed ${this.#attempts} times: ${reason}`,
        )
      )
        this.#context.log.error(fields, "plan failed");
      this.#context.bus.announce("plan", name);
    }
    for (const { message } of deliveries) message.ack();
    this.#context.bus.announce("progress", name);
  }

  /** Does nothing if their plan is no longer running. */
  async #solve(jobs: readonly Job[]): Promise<void> {
    const [{ name, planId, round }] = jobs;
    const roundRecord = await this.#runs.roundRecord(jobs[0]);
    if (!roundRecord) return;
    const request = { name, planId, round, roundRecord, circuits: jobs.map(({ circuit }) => circuit) };
    let result = await this.#thread.call(request);
    if (result === "needs baseline") {
      const { info, bodyRecord } = (await this.#runs.baseline(name, planId)) ?? {};
      this.#context.log.info({ network: name, revision: info?.revision, plan: planId }, "loading the baseline");
      result = await this.#thread.call({ ...request, bodyRecord });
    }
    if (result === "needs baseline") return;
    this.msPerJob = result.solvingMs / jobs.length;
    await this.#runs.saveResults(jobs, result.records);
  }
}
