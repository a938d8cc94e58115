export interface Timings {
  readonly readMs: number;
  readonly baselineMs: number;
  readonly failuresMs: number;
  readonly writeMs: number;
  /** Of the whole process, worker threads included. */
  readonly peakMemoryMib: number;
}

type Stage = Exclude<keyof Timings, "peakMemoryMib">;

/** Where the time of a run goes. Each call to `endOf` charges the time since the last one to a stage. */
export class Stopwatch {
  readonly #spent: Record<Stage, number> = { readMs: 0, baselineMs: 0, failuresMs: 0, writeMs: 0 };
  #lastMs = performance.now();

  endOf(stage: Stage): void {
    const nowMs = performance.now();
    this.#spent[stage] += nowMs - this.#lastMs;
    this.#lastMs = nowMs;
  }

  read(): Timings {
    return { ...this.#spent, peakMemoryMib: process.resourceUsage().maxRSS / 1024 };
  }
}

export function timingsText({ readMs, baselineMs, failuresMs, writeMs, peakMemoryMib }: Timings): string {
  const seconds = (ms: number): string => `${(ms / 1000).toFixed(2)} s`;
  const stages = `read ${seconds(readMs)}, baseline ${seconds(baselineMs)}, failures ${seconds(failuresMs)}`;
  return `Took: ${stages}, write ${seconds(writeMs)}; peak memory ${peakMemoryMib.toFixed(0)} MiB`;
}
