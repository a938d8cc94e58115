import { randomUUID } from "node:crypto";
import { constants, type Stats } from "node:fs";
import { access, chmod, realpath, rename, rm, stat, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { SentinelError } from "@sentinel/proto";
import { fileFault } from "./source.ts";

async function statIfPresent(file: string): Promise<Stats | undefined> {
  try {
    return await stat(file);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ENOENT") return undefined;
    throw error;
  }
}

/** Refuses, before any work is done, an output that cannot be written or that is one of the `inputs`. */
export async function checkOutput(file: string, inputs: readonly string[]): Promise<void> {
  try {
    const existing = await statIfPresent(file);
    if (existing?.isDirectory()) throw new SentinelError("invalid-argument", `${file}: cannot write: it is a folder`);
    await access(existing ? file : dirname(file), constants.W_OK);
    if (!existing?.isFile()) return;
    for (const input of inputs) {
      // An input that cannot be examined is reported when it is read.
      const other = await stat(input).catch(() => undefined);
      if (other?.dev === existing.dev && other.ino === existing.ino)
        throw new SentinelError("invalid-argument", `${file}: cannot write: it is also an input`);
    }
  } catch (error) {
    throw fileFault(file, "write", error);
  }
}

export type Chunks = Iterable<string | Uint8Array> | AsyncIterable<string | Uint8Array>;

/** Writes a file whole or not at all: whatever fails, a file that was there stays as it was. */
export async function replaceFile(file: string, chunks: Chunks): Promise<void> {
  let draft: string | undefined;
  try {
    const existing = await statIfPresent(file);
    // A pipe or a device is written to; renaming would put a plain file in its place.
    if (existing && !existing.isFile()) {
      await writeFile(file, chunks);
      return;
    }
    const target = existing ? await realpath(file) : file;
    draft = join(dirname(target), `.sentinel-${randomUUID()}.tmp`);
    await writeFile(draft, chunks, { flag: "wx", flush: true });
    if (existing) await chmod(draft, existing.mode);
    await rename(draft, target);
  } catch (error) {
    if (draft !== undefined) await rm(draft, { force: true });
    throw fileFault(file, "write", error);
  }
}
