import { spawn, type ChildProcess } from "node:child_process";
import { once } from "node:events";
import { closeSync, openSync } from "node:fs";

/** Ends a fault. */
export type Mend = () => unknown;

/** A process that can be killed and frozen. Faults may overlap: it runs again when the last has been mended. */
export class FragileProcess {
  /** How it ended, if it has ever done so by itself. */
  crash: string | undefined;
  readonly #command: readonly string[];
  readonly #variables: Readonly<Record<string, string>>;
  readonly #logFile: string;
  #child: ChildProcess | undefined;
  #ended: Promise<unknown> = Promise.resolve();
  #kills = 0;
  #freezes = 0;

  constructor(command: readonly string[], variables: Readonly<Record<string, string>>, logFile: string) {
    this.#command = command;
    this.#variables = variables;
    this.#logFile = logFile;
    this.#start();
  }

  async kill(): Promise<Mend> {
    this.#kills++;
    this.#child?.kill("SIGKILL");
    await this.#ended;
    return () => {
      if (--this.#kills === 0) this.#start();
    };
  }

  freeze(): Mend {
    this.#freezes++;
    this.#child?.kill("SIGSTOP");
    return () => --this.#freezes === 0 && this.#child?.kill("SIGCONT");
  }

  #start(): void {
    const log = openSync(this.#logFile, "a");
    const child = spawn("setpriv", ["--pdeathsig", "KILL", ...this.#command], {
      env: { PATH: `${process.env.PATH ?? ""}:/usr/sbin`, ...this.#variables },
      stdio: ["ignore", log, log],
    });
    closeSync(log);
    this.#child = child;
    this.#ended = once(child, "close").then(([code, signal]) => {
      if (this.#kills === 0) this.crash = String(signal ?? `exit code ${String(code)}`);
    });
  }
}
