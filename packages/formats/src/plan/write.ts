import { extname } from "node:path";
import { ALONE, unpackPlan, type Crew, type PackedPlan } from "@sentinel/model";
import { Plan } from "@sentinel/proto";
import { replaceFile, type Chunks } from "../replace-file.ts";
import { FLOWS_PER_ITEM, WRITE_FAILURES, WRITE_FLOWS } from "./lines.ts";

const BINARY_EXTENSIONS = [".pb", ".binpb", ".bin"];
/** Long enough to make few system calls, short enough to keep the text of a large plan out of memory. */
const CHUNK_LENGTH = 1 << 18;

/** Threads get this many items at a time, which is as far as they can run ahead of the disk. */
const ITEMS_AHEAD = 256;

/** The items of a list, one a line. */
function* jsonLines(items: readonly object[]): Generator<string> {
  let chunk = "";
  for (let i = 0; i < items.length; i++) {
    chunk += (i === 0 ? "\n" : ",\n") + JSON.stringify(items[i]);
    if (chunk.length < CHUNK_LENGTH) continue;
    yield chunk;
    chunk = "";
  }
  yield chunk;
}

async function* jsonList(key: string, lines: Chunks): AsyncGenerator<string | Uint8Array> {
  yield `"${key}":[`;
  yield* lines;
  yield "\n]";
}

/**
 * The proto3 JSON of a plan. A plan has no 64-bit, enum or bytes field, so its objects are in that form already; and
 * unlike `Plan.toJSON`, this keeps the zeros, which spares every reader from filling them in.
 */
async function* planJson(
  { formatVersion, baseline, network, risks }: Omit<Plan, "flows" | "failures">,
  flowLines: Chunks,
  failureLines: Chunks,
): AsyncGenerator<string | Uint8Array> {
  yield `${JSON.stringify({ formatVersion, baseline }).slice(0, -1)},\n`;
  if (network) {
    const { switches, links, ...rest } = network;
    yield `"network":${JSON.stringify(rest).slice(0, -1)},\n`;
    yield* jsonList("switches", jsonLines(switches));
    yield ",\n";
    yield* jsonList("links", jsonLines(links));
    yield "},\n";
  }
  yield* jsonList("flows", flowLines);
  yield ",\n";
  yield* jsonList("failures", failureLines);
  if (risks) {
    yield ',\n"risks":{';
    yield* jsonList("cases", jsonLines(risks.cases));
    yield ",\n";
    yield* jsonList("backups", jsonLines(risks.backups));
    yield "}";
  }
  yield "}\n";
}

async function* flowLines({ network, flows }: PackedPlan, crew: Crew): AsyncGenerator<Uint8Array> {
  const switchNames = network.switches.map(({ name }) => name);
  for (let first = 0; first < flows.flowRate.length; first += ITEMS_AHEAD * FLOWS_PER_ITEM) {
    const itemCount = Math.min(ITEMS_AHEAD, Math.ceil((flows.flowRate.length - first) / FLOWS_PER_ITEM));
    yield* crew.map(WRITE_FLOWS, { switchNames, flows, first }, itemCount);
  }
}

async function* failureLines(plan: PackedPlan, crew: Crew): AsyncGenerator<Uint8Array> {
  for (let first = 0; first < plan.failures.length; first += ITEMS_AHEAD) {
    const failures = plan.failures.slice(first, first + ITEMS_AHEAD);
    const lines = [];
    for await (const line of crew.map(WRITE_FAILURES, { failures, first }, failures.length)) lines.push(line);
    yield Buffer.concat(lines);
  }
}

export const isBinaryPlan = (file: string): boolean => BINARY_EXTENSIONS.includes(extname(file).toLowerCase());

/** Writes binary protobuf if the name ends in `.pb`, `.binpb` or `.bin`, and JSON otherwise. */
export async function writePlan(plan: Plan, file: string): Promise<void> {
  await replaceFile(
    file,
    isBinaryPlan(file) ? [Plan.encode(plan).finish()] : planJson(plan, jsonLines(plan.flows), jsonLines(plan.failures)),
  );
}

/** Writes what `writePlan` would. */
export async function writePackedPlan(plan: PackedPlan, file: string, crew = ALONE): Promise<void> {
  if (isBinaryPlan(file)) await writePlan(unpackPlan(plan), file);
  else await replaceFile(file, planJson(plan, flowLines(plan, crew), failureLines(plan, crew)));
}
