import { spawn, type ChildProcess } from "node:child_process";
import { once } from "node:events";
import { closeSync, openSync } from "node:fs";
import { findProgram } from "@sentinel/lab";

const RESTART_MS = { first: 200, most: 5000 } as const;
/** A process that has lasted this long starts afresh with the shortest wait. */
const STEADY_MS = 10_000;
const STOP_MS = 15_000;

export interface ProcessSpec {
  readonly name: string;
  readonly command: readonly string[];
  readonly variables?: Readonly<Record<string, string>>;
  readonly logFile: string;
}

/** A process that is started again whenever it ends, until it is stopped. */
export class Supervised {
  readonly spec: ProcessSpec;
  hasEnded = false;
  readonly #onChange: (ending?: string) => void;
  #child: ChildProcess | undefined;
  #restart: NodeJS.Timeout | undefined;
  #waitMs: number = RESTART_MS.first;
  #isStopping = false;

  /** `onChange` is called after each start, and with the cause after each end that was not asked for. */
  constructor(spec: ProcessSpec, onChange: (ending?: string) => void) {
    this.spec = spec;
    this.#onChange = onChange;
  }

  get pid(): number | undefined {
    return this.#child?.pid;
  }

  start(): void {
    const { command, variables, logFile } = this.spec;
    // Where it can be had, nothing outlives even a kill -9 of this process.
    const setpriv = findProgram("setpriv");
    const [program, ...rest] = [...(setpriv === undefined ? [] : [setpriv, "--pdeathsig", "TERM"]), ...command];
    const log = openSync(logFile, "a");
    // In a process group of its own, so that Ctrl-C reaches only this process, which then stops them in order.
    const child = spawn(program, rest, {
      env: { ...process.env, ...variables },
      stdio: ["ignore", log, log],
      detached: true,
    });
    closeSync(log);
    const startedMs = performance.now();
    this.#child = child
      .on("error", () => undefined)
      .on("close", (code, signal) => {
        this.#child = undefined;
        this.hasEnded = true;
        if (this.#isStopping) return;
        this.#waitMs =
          performance.now() - startedMs > STEADY_MS ? RESTART_MS.first : Math.min(2 * this.#waitMs, RESTART_MS.most);
        this.#restart = setTimeout(() => this.start(), this.#waitMs);
        this.#onChange(signal ?? `exit code ${code ?? 0}`);
      });
    this.#onChange();
  }

  /** Ends it, so that it is started again. */
  restart(): void {
    this.#child?.kill("SIGTERM");
  }

  async stop(): Promise<void> {
    this.#isStopping = true;
    clearTimeout(this.#restart);
    const child = this.#child;
    if (!child) return;
    const impatience = setTimeout(() => child.kill("SIGKILL"), STOP_MS);
    child.kill("SIGTERM");
    await once(child, "close");
    clearTimeout(impatience);
  }
}
