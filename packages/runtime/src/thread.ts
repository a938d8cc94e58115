// Long computations run in a thread, so that the service goes on answering health checks and acknowledging jobs.
import { parentPort, Worker } from "node:worker_threads";
import { SentinelError, type ErrorCode } from "@sentinel/proto";

type Answer<Result> = { readonly result: Result } | { readonly message: string; readonly code: ErrorCode | undefined };

/** The memory of those fields of a message that are bytes, and share it with nothing else. */
function movableIn(message: unknown): ArrayBuffer[] {
  const fields: unknown[] = typeof message === "object" && message !== null ? Object.values(message) : [];
  return fields.flatMap((field) =>
    field instanceof Uint8Array && field.buffer instanceof ArrayBuffer && field.length === field.buffer.byteLength
      ? [field.buffer]
      : [],
  );
}

/**
 * Calls the function that a file has passed to `answerCalls`, one call at a time. A thread that dies is replaced.
 *
 * Records are large, so a field of a request that is bytes may be moved, which leaves the sender's empty.
 */
export class Thread<Request, Result> {
  readonly #file: URL;
  #worker: Worker | undefined;
  #last: Promise<unknown> = Promise.resolve();
  #openCalls = 0;
  #isClosed = false;

  constructor(file: URL) {
    this.#file = file;
    this.#start();
  }

  /** Whether a call would begin at once. */
  get isIdle(): boolean {
    return this.#openCalls === 0 && this.#worker !== undefined;
  }

  /** If `signal` aborts, the call rejects at once with its reason, and what has been computed for it is lost. */
  call(request: Request, signal?: AbortSignal): Promise<Result> {
    this.#openCalls++;
    const result = this.#last.then(async () => {
      signal?.throwIfAborted();
      const interrupt = (): void => void this.#worker?.terminate();
      signal?.addEventListener("abort", interrupt);
      return this.#callNow(request).finally(async () => {
        signal?.removeEventListener("abort", interrupt);
        // The answer may have come just before the thread ended, and the next call must not go to that thread.
        if (signal?.aborted) await this.#worker?.terminate();
      });
    });
    this.#last = result.catch(() => undefined).finally(() => this.#openCalls--);
    return new Promise((resolve, reject) => {
      signal?.addEventListener("abort", () => reject(signal.reason as Error));
      result.then(resolve, reject);
    });
  }

  /** A call that is under way rejects as `unavailable`. */
  async close(): Promise<void> {
    this.#isClosed = true;
    await this.#worker?.terminate();
  }

  #start(): Worker {
    const worker = new Worker(this.#file).on("error", () => undefined);
    return (this.#worker = worker.on("exit", () => (this.#worker = undefined)));
  }

  async #callNow(request: Request): Promise<Result> {
    const stopping = new SentinelError("unavailable", "the service is stopping");
    if (this.#isClosed) throw stopping;
    const worker = this.#worker ?? this.#start();
    const answer = await new Promise<Answer<Result>>((resolve, reject) => {
      let crash = new Error("the thread has ended");
      const onError = (error: Error): unknown => (crash = error);
      const onExit = (): void => reject(this.#isClosed ? stopping : crash);
      worker.on("error", onError).on("exit", onExit);
      worker.once("message", (message: Answer<Result>) => {
        worker.off("error", onError).off("exit", onExit);
        resolve(message);
      });
      worker.postMessage(request, movableIn(request));
    });
    if ("result" in answer) return answer.result;
    throw answer.code === undefined ? new Error(answer.message) : new SentinelError(answer.code, answer.message);
  }
}

export function answerCalls(handle: (request: never) => unknown): void {
  parentPort?.on("message", (request: unknown) => {
    try {
      // Copied: once a thread has moved any memory away, V8 checks every typed array for that, which slows the solver.
      parentPort?.postMessage({ result: handle(request as never) });
    } catch (error) {
      parentPort?.postMessage({
        message: (error as Error).message,
        code: error instanceof SentinelError ? error.code : undefined,
      });
    }
  });
}
