import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { expect, onTestFinished } from "vitest";
import { scratch } from "./scratch.ts";

/** A folder that holds only so much, until the test ends. It is mounted in a namespace of its own, and reached by /proc. */
export async function smallDisk(sizeKib) {
  const mountPoint = scratch()("disk");
  mkdirSync(mountPoint);
  const script = `mount -t tmpfs -o size=${sizeKib}k none "$0" && echo mounted && exec cat`;
  const holder = spawn("unshare", ["--map-root-user", "--mount", "sh", "-c", script, mountPoint]);
  onTestFinished(() => holder.kill());
  await once(holder.stdout, "data");
  const path = `/proc/${holder.pid}/root${mountPoint}`;
  return {
    path,
    mountPoint,
    /** Starts a program where `mountPoint` is the disk. */
    launcher: ["nsenter", "--target", String(holder.pid), "--user", "--mount", "--preserve-credentials", "--"],
    fill: () => expect(() => writeFileSync(`${path}/filler`, Buffer.alloc(1024 * sizeKib + 1))).toThrow("ENOSPC"),
    makeRoom: () => rmSync(`${path}/filler`),
  };
}
