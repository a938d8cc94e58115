import { Job } from "@sentinel/proto/records";
import { isUnavailable, pause, type Context, type Thread } from "@sentinel/runtime";
import { fromRecord, Runs, type Run } from "@sentinel/store";
import type { JsMsg } from "nats";
import { tagIn } from "../job-queue.ts";
import type { SolverRequest, SolverResult } from "../solver-thread.ts";

const RETRY_MS = 200;

interface Delivery {
  readonly message: JsMsg;
  readonly job: Job;
}

/** Solves jobs, stores their results, and only then acknowledges them. */
export class JobHandler {
  /** Of the last that were solved. */
  msPerMessage = Infinity;
  readonly #context: Context;
  readonly #thread: Thread<SolverRequest, SolverResult>;
  readonly #attempts: number;
  readonly #runs: Runs;
  #handling: Promise<unknown> = Promise.resolve();
  #isBusy = false;
  #superior: JobHandler | undefined;
  #inferior: JobHandler | undefined;

  constructor(context: Context, thread: Thread<SolverRequest, SolverResult>, attempts: number) {
    this.#context = context;
    this.#thread = thread;
    this.#attempts = attempts;
    this.#runs = new Runs(context.database);
  }

  /** From now on, it begins no jobs while that handler has any, and lends it its thread when it has none itself. */
  giveWayTo(superior: JobHandler): void {
    this.#superior = superior;
    superior.#inferior = this;
  }

  async handle(messages: readonly JsMsg[]): Promise<void> {
    if (this.#superior) await this.#superior.#handling;
    this.#isBusy = true;
    const handling = this.#handleAll(messages).finally(() => (this.#isBusy = false));
    this.#handling = handling.catch(() => undefined);
    await handling;
  }

  async #handleAll(messages: readonly JsMsg[]): Promise<void> {
    const rounds = new Map<string, Delivery[]>();
    for (const message of messages)
      try {
        const job = fromRecord(Job, message.data);
        const key = `${job.name} ${job.planId} ${job.round} ${tagIn(message.subject) ?? ""}`;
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
    const { name, planId, round } = worst.job;
    const run = await this.#runs.current(name);
    if (run?.id !== planId || run.tag !== (tagIn(worst.message.subject) ?? run.tag)) {
      for (const { message } of deliveries) message.ack();
      return;
    }
    const circuits = deliveries.flatMap(({ job }) => [job.circuit, ...job.moreCircuits]);
    try {
      // A job that kills its worker gets no chance to say so.
      if (attempt > this.#attempts) throw new Error("each time, its worker was lost");
      const solvingMs = await this.#solve(run, round, circuits);
      if (solvingMs !== undefined) this.msPerMessage = solvingMs / deliveries.length;
    } catch (error) {
      if (isUnavailable(error)) throw error;
      const reason = (error as Error).message;
      const fields = { network: name, plan: planId, attempt, reason };
      if (attempt < this.#attempts) {
        this.#context.log.warn(fields, "jobs failed");
        for (const { message } of deliveries) message.nak(RETRY_MS);
        return;
      }
      const what = circuits.length > 1 ? `${circuits.length} jobs, among them that for` : "the job for";
      if (await this.#runs.fail(run, `${what} case ${worst.job.circuit} failed ${this.#attempts} times: ${reason}`))
        this.#context.log.error(fields, "plan failed");
      this.#context.bus.announce("plan", name);
    }
    for (const { message } of deliveries) message.ack();
    this.#context.bus.announce("progress", name);
  }

  /** Resolves with how long the solving took, or does nothing if their plan is no longer running. */
  async #solve(run: Run, round: number, circuits: readonly string[]): Promise<number | undefined> {
    const { name, id, tag } = run;
    const request = { name, tag, round, circuits };
    // The thread that works most has its code compiled already, which makes it several times as fast.
    const thread = this.#inferior && !this.#inferior.#isBusy ? this.#inferior.#thread : this.#thread;
    let result = await thread.call(request);
    if (typeof result === "string") {
      const roundRecord = await this.#runs.roundRecord(run, round);
      if (!roundRecord) return undefined;
      const baseline = result === "needs baseline" ? await this.#runs.baseline(run) : undefined;
      if (baseline)
        this.#context.log.info({ network: name, revision: baseline.info.revision, plan: id }, "loading the baseline");
      result = await thread.call({ ...request, roundRecord, bodyRecord: baseline?.bodyRecord });
    }
    if (typeof result === "string") return undefined;
    await this.#runs.saveResults(run, round, circuits, result.records);
    return result.solvingMs;
  }
}
