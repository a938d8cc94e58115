import { spawn, type ChildProcess } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import type { AgentLine } from "@sentinel/agent";
import { SentinelError } from "@sentinel/proto";

type LineOf<Type extends AgentLine["type"]> = AgentLine & { readonly type: Type };

/** `sentinel agent` in a process of its own, as an operator would run it. */
export class AgentProcess {
  readonly lines: AgentLine[] = [];
  readonly #child: ChildProcess;
  readonly #ended: Promise<unknown>;
  #onLine: () => void = () => undefined;
  #hasEnded = false;

  /** `sentinel` is the file of the command. */
  constructor(sentinel: string, planFile: string, options: readonly string[]) {
    const command = [process.execPath, sentinel, "agent", planFile, "--json", "--listen", "127.0.0.1:0", ...options];
    // It must not outlive this process, and Ctrl-C is for this process to handle.
    const child = spawn("setpriv", ["--pdeathsig", "KILL", ...command], {
      stdio: ["ignore", "pipe", "inherit"],
      detached: true,
    });
    createInterface(child.stdout).on("line", (text) => {
      // A kill can cut the last line short.
      if (!child.killed) this.lines.push(JSON.parse(text) as AgentLine);
      this.#onLine();
    });
    this.#child = child;
    this.#ended = once(child, "close").finally(() => (this.#hasEnded = true));
  }

  /** Waits for the first line from position `from` on that has the type and passes the test. */
  async waitFor<Type extends AgentLine["type"]>(
    type: Type,
    from = 0,
    test: (line: LineOf<Type>) => boolean = () => true,
  ): Promise<LineOf<Type>> {
    const hasType = (line: AgentLine): line is LineOf<Type> => line.type === type;
    for (let at = from; ; at++) {
      while (at >= this.lines.length) {
        if (this.#hasEnded) throw new SentinelError("failed-precondition", "the agent has stopped");
        await Promise.race([this.#ended, new Promise<void>((resolve) => (this.#onLine = resolve))]);
      }
      const line = this.lines[at];
      if (hasType(line) && test(line)) return line;
      if (line.type === "notInstalled") throw new SentinelError("failed-precondition", line.reason);
    }
  }

  async kill(): Promise<void> {
    this.#child.kill("SIGKILL");
    await this.#ended;
  }
}
