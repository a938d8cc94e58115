import { once } from "node:events";
import { Worker } from "node:worker_threads";
import type { Environment } from "@sentinel/runtime";

/** The command's build puts the bundle of drawing-thread.ts beside that of this file. */
const THREAD_FILE = "./drawing-thread.js";

export type Job =
  | { readonly kind: "chart"; readonly network: Uint8Array }
  | { readonly kind: "figures"; readonly name: string; readonly planId: number };

export interface ThreadSettings {
  /** The thread reads a plan from the cluster itself, since even to decode a large one would hold the news up. */
  readonly environment: Environment;
  readonly withRescaling: boolean;
}

export interface ThreadInput extends ThreadSettings {
  readonly job: Job;
}

/** Draws one thing at a time. Each has a new thread, so all the memory that a large plan takes is given back. */
export class Lane {
  readonly #settings: ThreadSettings;
  #last: Promise<unknown> = Promise.resolve();

  constructor(settings: ThreadSettings) {
    this.#settings = settings;
  }

  /** Runs `work` when its turn comes. It is given a function that turns a job into gzipped JSON. */
  inTurn<Result>(
    signal: AbortSignal,
    work: (draw: (job: Job) => Promise<Uint8Array>) => Promise<Result>,
  ): Promise<Result> {
    const result = this.#last.then(() => work((job) => this.#draw(job, signal)));
    this.#last = result.catch(() => undefined);
    return result;
  }

  async #draw(job: Job, signal: AbortSignal): Promise<Uint8Array> {
    signal.throwIfAborted();
    const workerData: ThreadInput = { ...this.#settings, job };
    const thread = new Worker(new URL(THREAD_FILE, import.meta.url), { workerData });
    try {
      return ((await once(thread, "message", { signal })) as [Uint8Array])[0];
    } finally {
      await thread.on("error", () => undefined).terminate();
    }
  }
}
