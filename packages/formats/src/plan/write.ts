import { extname } from "node:path";
import { ALONE, unpackPlan, type Crew, type PackedPlan } from "@sentinel/model";
import type { Plan } from "@sentinel/proto";
import { replaceFile, type Chunks } from "../replace-file.ts";
import { FLOWS_PER_ITEM, linesOf, WRITE_BACKUPS, WRITE_FLOWS } from "./lines.ts";

const BINARY_EXTENSIONS = [".pb", ".binpb", ".bin"];
/** Threads get this many items at a time, which is as far as they can run ahead of the disk. */
const ITEMS_AHEAD = 128;

/** The items of a list, one a line. */
function* jsonLines(items: readonly object[], perChunk = FLOWS_PER_ITEM): Generator<Uint8Array> {
  for (let first = 0; first < items.length; first += perChunk)
    yield linesOf(items.slice(first, first + perChunk), first);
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
    yield* jsonList("cases", jsonLines(risks.cases, 1));
    yield ",\n";
    yield* jsonList("backups", jsonLines(risks.backups));
    yield "}";
  }
  yield "}\n";
}

async function* flowLines({ network, flows }: PackedPlan, crew: Crew): AsyncGenerator<Uint8Array> {
  for (let first = 0; first < flows.flowRate.length; first += ITEMS_AHEAD * FLOWS_PER_ITEM) {
    const itemCount = Math.min(ITEMS_AHEAD, Math.ceil((flows.flowRate.length - first) / FLOWS_PER_ITEM));
    yield* crew.map(WRITE_FLOWS, { switches: network.switches, flows, first }, itemCount);
  }
}

/** Threads get only the backups. To send them the objects of the new weights would take longer than to write those. */
async function* failureLines({ failures: all }: PackedPlan, crew: Crew): AsyncGenerator<string> {
  for (let first = 0; first < all.length; first += ITEMS_AHEAD) {
    const failures = all.slice(first, first + ITEMS_AHEAD);
    let [chunk, position] = ["", first];
    for await (const backups of crew.map(
      WRITE_BACKUPS,
      failures.map((each) => each.backups),
      failures.length,
    )) {
      const { name, links, ...rest } = all[position];
      const [head, tail] = [JSON.stringify({ name, links }), JSON.stringify({ ...rest, backups: undefined })];
      chunk += `${position++ === 0 ? "" : ","}\n${head.slice(0, -1)},"backups":${backups},${tail.slice(1)}`;
    }
    yield chunk;
  }
}

export const isBinaryPlan = (file: string): boolean => BINARY_EXTENSIONS.includes(extname(file).toLowerCase());

/** Writes binary protobuf if the name ends in `.pb`, `.binpb` or `.bin`, and JSON otherwise. */
export async function writePlan(plan: Plan, file: string): Promise<void> {
  await replaceFile(
    file,
    isBinaryPlan(file)
      ? [(await import("./binary.ts")).encodePlan(plan)]
      : planJson(plan, jsonLines(plan.flows), jsonLines(plan.failures, 1)),
  );
}

/** Writes what `writePlan` would. */
export async function writePackedPlan(plan: PackedPlan, file: string, crew = ALONE): Promise<void> {
  if (isBinaryPlan(file)) await writePlan(unpackPlan(plan), file);
  else await replaceFile(file, planJson(plan, flowLines(plan, crew), failureLines(plan, crew)));
}
