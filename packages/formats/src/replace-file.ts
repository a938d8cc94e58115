import { constants, type Stats } from "node:fs";
import { access, chmod, open, realpath, rename, rm, stat } from "node:fs/promises";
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

/** Each is made while the one before is written, so a maker can take turns with two buffers. */
export type Chunks = Iterable<string | Uint8Array> | AsyncIterable<string | Uint8Array>;

/** A draft must be new, and is on the disk when this returns. */
async function writeChunks(file: string, chunks: Chunks, isDraft: boolean): Promise<void> {
  const handle = await open(file, isDraft ? "wx" : "w");
  let writing = Promise.resolve();
  try {
    for await (const chunk of chunks) {
      await writing;
      writing = handle.writeFile(chunk);
      // It may fail before it is awaited.
      writing.catch(() => undefined);
    }
    await writing;
    if (isDraft) await handle.sync();
  } finally {
    await handle.close();
  }
}

/** Writes another file that belongs with this one. If it fails, neither is replaced. */
export type Alongside = () => Promise<void>;

/** Writes a file whole or not at all: whatever fails, a file that was there stays as it was. */
export async function replaceFile(file: string, chunks: Chunks, alongside?: Alongside): Promise<void> {
  let draft: string | undefined;
  try {
    const existing = await statIfPresent(file);
    // A pipe or a device is written to; renaming would put a plain file in its place.
    if (existing && !existing.isFile()) {
      await writeChunks(file, chunks, false);
      await alongside?.();
      return;
    }
    const target = existing ? await realpath(file) : file;
    // The name need only be unlikely, and node:crypto is slow to load.
    draft = join(dirname(target), `.sentinel-${process.pid}-${Math.random().toString(36).slice(2)}.tmp`);
    await writeChunks(draft, chunks, true);
    if (existing) await chmod(draft, existing.mode);
    await alongside?.();
    await rename(draft, target);
  } catch (error) {
    if (draft !== undefined) await rm(draft, { force: true });
    throw error instanceof Error && "code" in error ? fileFault(file, "write", error) : error;
  }
}
