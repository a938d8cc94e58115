import { extname } from "node:path";
import { ALONE, unpackPlan, type PackedPlan } from "@sentinel/model";
import type { Plan } from "@sentinel/proto";
import { replaceFile } from "../replace-file.ts";
import { JsonBytes } from "./json-bytes.ts";
import { linesOf, packedLines, writeLine, type Lines, type PackedList } from "./lines.ts";
import { isWorthThreads, jsonPiecesOf } from "./pieces.ts";

const BINARY_EXTENSIONS = [".pb", ".binpb", ".bin"];

/** Lines to write, or their bytes. */
type List = Lines | Generator<Uint8Array>;

/** `before` leads up to the list's opening bracket. */
function* jsonList(json: JsonBytes, before: string, list: List): Generator<Uint8Array> {
  json.text(`${before}[`);
  if ("count" in list) {
    for (let position = 0; position < list.count; position++) {
      writeLine(json, list, position);
      if (json.isFull) yield json.take();
    }
  } else {
    yield json.take();
    yield* list;
  }
  json.text("\n]");
}

/**
 * The proto3 JSON of a plan. A plan has no 64-bit or bytes field, and its enums are names, so its objects are in that
 * form already; and unlike `Plan.toJSON`, this keeps the zeros, which spares every reader from filling them in.
 */
function* planJson(
  { formatVersion, options, baseline, network, risks }: Omit<Plan, "flows" | "failures">,
  flows: List,
  failures: List,
): Generator<Uint8Array> {
  const json = new JsonBytes();
  json.text(`${JSON.stringify({ formatVersion, options, baseline }).slice(0, -1)},\n`);
  if (network) {
    const { switches, links, ...rest } = network;
    yield* jsonList(json, `"network":${JSON.stringify(rest).slice(0, -1)},\n"switches":`, linesOf(switches));
    yield* jsonList(json, ',\n"links":', linesOf(links));
    json.text("},\n");
  }
  yield* jsonList(json, '"flows":', flows);
  yield* jsonList(json, ',\n"failures":', failures);
  if (risks) {
    yield* jsonList(json, ',\n"risks":{"cases":', linesOf(risks.cases));
    yield* jsonList(json, ',\n"backups":', linesOf(risks.backups));
    json.text("}");
  }
  json.text("}\n");
  yield json.take();
}

export const isBinaryPlan = (file: string): boolean => BINARY_EXTENSIONS.includes(extname(file).toLowerCase());

/** Writes binary protobuf if the name ends in `.pb`, `.binpb` or `.bin`, and JSON otherwise. */
export async function writePlan(plan: Plan, file: string): Promise<void> {
  await replaceFile(
    file,
    isBinaryPlan(file)
      ? [(await import("./binary.ts")).encodePlan(plan)]
      : planJson(plan, linesOf(plan.flows), linesOf(plan.failures)),
  );
}

/** Writes what `writePlan` would. */
export async function writePackedPlan(plan: PackedPlan, file: string, crew = ALONE): Promise<void> {
  const { network, flows, failures } = plan;
  const listOf = (list: PackedList): List =>
    crew !== ALONE && isWorthThreads(list) ? jsonPiecesOf(list, crew) : packedLines(list);
  if (isBinaryPlan(file)) await writePlan(unpackPlan(plan), file);
  else await replaceFile(file, planJson(plan, listOf({ switches: network.switches, flows }), listOf({ failures })));
}
