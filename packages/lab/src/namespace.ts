// Namespaces here have no name: each lasts only as long as a process or a socket is in it, so none can be left behind.
import { spawn, type ChildProcess, type SpawnOptions, type StdioOptions } from "node:child_process";
import { once } from "node:events";
import { SentinelError } from "@sentinel/proto";
import { searchPath } from "./requirements.ts";

export const isRoot = (): boolean => process.getuid?.() === 0;

/** Starts processes, and ends them all when it closes or when this process dies. */
export class Processes {
  readonly #environment: NodeJS.ProcessEnv;
  readonly #running = new Set<ChildProcess>();
  #isClosed = false;

  constructor(variables: Readonly<Record<string, string>>) {
    this.#environment = { ...variables, PATH: searchPath() };
  }

  /** `prefix` enters namespaces, which would clear a death signal that was set before it. */
  start(prefix: readonly string[], command: readonly string[], stdio: StdioOptions = "pipe"): ChildProcess {
    // In a process group of its own, so that Ctrl-C reaches only this process, which then clears up in order.
    return this.#spawn(prefix, command, { env: this.#environment, stdio, detached: true });
  }

  /** With this process's terminal and environment. */
  startOnTerminal(prefix: readonly string[], command: readonly string[], variables: NodeJS.ProcessEnv): ChildProcess {
    return this.#spawn(prefix, command, {
      env: { ...process.env, ...this.#environment, ...variables },
      stdio: "inherit",
    });
  }

  #spawn(prefix: readonly string[], command: readonly string[], options: SpawnOptions): ChildProcess {
    if (this.#isClosed) throw new SentinelError("unavailable", "the lab has been closed");
    const [program, ...rest] = [...prefix, "setpriv", "--pdeathsig", "KILL", ...command];
    const child = spawn(program, rest, options);
    this.#running.add(child.on("close", () => this.#running.delete(child)));
    return child;
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    const ends = [...this.#running].map((child) => once(child, "close"));
    for (const child of this.#running) child.kill("SIGKILL");
    await Promise.allSettled(ends);
  }
}

/** Resolves with what the process printed, or rejects with its complaint. */
export async function outputOf(child: ChildProcess, name: string): Promise<string> {
  let [output, complaint] = ["", ""];
  child.stdout?.setEncoding("utf8").on("data", (text: string) => (output += text));
  child.stderr?.setEncoding("utf8").on("data", (text: string) => (complaint += text));
  const [code, signal] = (await once(child, "close")) as [number | null, string | null];
  if (code === 0) return output;
  throw new SentinelError(
    "failed-precondition",
    `${name} failed: ${complaint.trim() || (signal ?? `exit code ${code}`)}`,
  );
}

/** The network namespace of a running process. */
export class Namespace {
  readonly pid: number;
  readonly #processes: Processes;
  readonly #enter: readonly string[];

  constructor(processes: Processes, pid: number) {
    this.pid = pid;
    this.#processes = processes;
    this.#enter = [
      "nsenter",
      "--target",
      String(pid),
      "--net",
      ...(isRoot() ? [] : ["--user", "--preserve-credentials"]),
    ];
  }

  /** An ordinary user gets a user namespace with it, and is root there. */
  static create(processes: Processes): Promise<Namespace> {
    return Namespace.#hold(processes, ["unshare", "--net", ...(isRoot() ? [] : ["--user", "--map-root-user"])]);
  }

  /** Another, to which this one may lay cables. */
  createInside(): Promise<Namespace> {
    return Namespace.#hold(this.#processes, [...this.#enter, "unshare", "--net"]);
  }

  static async #hold(processes: Processes, unshare: readonly string[]): Promise<Namespace> {
    const holder = processes.start(unshare, ["sh", "-c", "echo ready; read -r _"]);
    const ready = new Promise((resolve) => holder.stdout?.once("data", resolve));
    await Promise.race([ready, outputOf(holder, "unshare")]).catch((error: unknown) => {
      const needs = "run it as root with CAP_SYS_ADMIN and CAP_NET_ADMIN, or allow unprivileged user namespaces";
      const message = `the lab cannot make a network namespace: ${needs} (${(error as Error).message})`;
      throw new SentinelError("failed-precondition", message, { cause: error });
    });
    return new Namespace(processes, holder.pid ?? 0);
  }

  start(command: readonly string[], stdio?: StdioOptions): ChildProcess {
    return this.#processes.start(this.#enter, command, stdio);
  }

  startOnTerminal(command: readonly string[], variables: NodeJS.ProcessEnv): ChildProcess {
    return this.#processes.startOnTerminal(this.#enter, command, variables);
  }

  run(command: readonly string[], inputLines: readonly string[] | Promise<readonly string[]> = []): Promise<string> {
    const child = this.start(command);
    // If it does not read its input, its exit code says why.
    child.stdin?.on("error", () => undefined);
    void Promise.resolve(inputLines).then((lines) => child.stdin?.end(lines.map((line) => `${line}\n`).join("")));
    return outputOf(child, command[0]);
  }

  async ip(lines: readonly string[]): Promise<void> {
    await this.run(["ip", "-batch", "-"], lines);
  }
}
