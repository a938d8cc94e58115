// Native HiGHS, through Debian's SciPy, in a process of its own.
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { createRequire } from "node:module";
import { createInterface } from "node:readline";
import type { LinearProgram } from "../reference/linear-program.ts";

const PYTHON = "/usr/bin/python3";
/** By the workspace's name, as this file runs both from its source and from test/dist. */
const SCRIPT = createRequire(import.meta.url).resolve("@sentinel/test/bench/native-highs.py");

export interface TimedOptimum {
  readonly value: number;
  /** The call into HiGHS alone, without building, sending or checking the program. */
  readonly solveMs: number;
}

/** The dual simplex method with its defaults. It solves one program at a time. */
export interface NativeHighs {
  timed(program: LinearProgram): Promise<TimedOptimum>;
  /** Undefined if it takes longer than the limit. */
  optimum(program: LinearProgram, limitMs?: number): Promise<number | undefined>;
}

export async function withNativeHighs<Result>(work: (highs: NativeHighs) => Promise<Result>): Promise<Result> {
  if (spawnSync(PYTHON, ["-c", "import scipy"]).status !== 0)
    throw new Error("native HiGHS is missing: install the Debian package python3-scipy");
  const python = spawn(PYTHON, [SCRIPT], { stdio: ["pipe", "pipe", "inherit"] });
  const ended = once(python, "close");
  const lines: AsyncIterator<string> = createInterface(python.stdout)[Symbol.asyncIterator]();
  const ask = async <Answer>({ data }: LinearProgram, limitMs = Infinity): Promise<Answer> => {
    python.stdin.write(`${JSON.stringify({ program: data, limitSeconds: limitMs / 1000 })}\n`);
    const line = await lines.next();
    if (line.done) throw new Error("native HiGHS has failed");
    return JSON.parse(line.value) as Answer;
  };
  try {
    return await work({
      timed: (program) => ask<TimedOptimum>(program),
      optimum: async (program, limitMs) => (await ask<{ value: number | null }>(program, limitMs)).value ?? undefined,
    });
  } finally {
    python.kill();
    await ended;
  }
}
