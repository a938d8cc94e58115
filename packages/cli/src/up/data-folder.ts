import { mkdirSync, readFileSync, renameSync, rmSync, statfsSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { SentinelError } from "@sentinel/proto";

/** With less than this, the next write of Redis or NATS may well fail. */
const LEAST_ROOM_BYTES = 2 ** 20;

function isAlive(pid: number): boolean {
  try {
    return pid > 0 && pid !== process.pid && process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}

/** The folder of one `sentinel up`. Two servers on the same files would ruin them, so it is locked. */
export class DataFolder {
  readonly #path: string;

  constructor(path: string) {
    this.#path = resolve(path);
    try {
      for (const part of ["redis", "nats", "logs"]) mkdirSync(this.file(part), { recursive: true });
      this.#lock();
    } catch (error) {
      if (error instanceof SentinelError) throw error;
      throw new SentinelError("invalid-argument", `${path} cannot be the data folder: ${(error as Error).message}`, {
        cause: error,
      });
    }
  }

  file(...parts: string[]): string {
    return join(this.#path, ...parts);
  }

  hasRoom(): boolean {
    const { blocks, bavail, bsize } = statfsSync(this.#path);
    // Some file systems state no size.
    return blocks === 0 || bavail * bsize >= LEAST_ROOM_BYTES;
  }

  /** Whole or not at all, for whoever reads it meanwhile. */
  writeJson(name: string, content: object | number): void {
    writeFileSync(this.file(`${name}.new`), `${JSON.stringify(content, null, 2)}\n`);
    renameSync(this.file(`${name}.new`), this.file(name));
  }

  /** Undefined if it is missing or damaged. */
  readJson(name: string): unknown {
    try {
      return JSON.parse(readFileSync(this.file(name), "utf8"));
    } catch {
      return undefined;
    }
  }

  release(): void {
    for (const name of ["processes.json", "up.pid"]) rmSync(this.file(name), { force: true });
  }

  #lock(): void {
    const holder = Number(this.readJson("up.pid"));
    if (isAlive(holder))
      throw new SentinelError(
        "failed-precondition",
        `${this.#path} is in use by process ${holder}; stop that, or give another --data`,
      );
    rmSync(this.file("up.pid"), { force: true });
    writeFileSync(this.file("up.pid"), String(process.pid), { flag: "wx" });
  }
}
