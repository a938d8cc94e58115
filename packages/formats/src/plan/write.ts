import { extname } from "node:path";
import { Plan } from "@sentinel/proto";
import { replaceFile } from "../replace-file.ts";

const BINARY_EXTENSIONS = [".pb", ".binpb", ".bin"];
/** Long enough to make few system calls, short enough to keep the text of a large plan out of memory. */
const CHUNK_LENGTH = 1 << 18;

/** A list with one item a line, so that plans can be searched and compared with line tools. */
function* jsonList(key: string, items: readonly object[]): Generator<string> {
  let chunk = `"${key}":[`;
  for (let i = 0; i < items.length; i++) {
    chunk += (i === 0 ? "\n" : ",\n") + JSON.stringify(items[i]);
    if (chunk.length < CHUNK_LENGTH) continue;
    yield chunk;
    chunk = "";
  }
  yield `${chunk}\n]`;
}

/**
 * The proto3 JSON of a plan. A plan has no 64-bit, enum or bytes field, so its objects are in that form already; and
 * unlike `Plan.toJSON`, this keeps the zeros, which spares every reader from filling them in.
 */
function* planJson({ network, flows, failures, risks, ...head }: Plan): Generator<string> {
  yield `${JSON.stringify(head).slice(0, -1)},\n`;
  if (network) {
    const { switches, links, ...rest } = network;
    yield `"network":${JSON.stringify(rest).slice(0, -1)},\n`;
    yield* jsonList("switches", switches);
    yield ",\n";
    yield* jsonList("links", links);
    yield "},\n";
  }
  yield* jsonList("flows", flows);
  yield ",\n";
  yield* jsonList("failures", failures);
  if (risks) {
    yield ',\n"risks":{';
    yield* jsonList("cases", risks.cases);
    yield ",\n";
    yield* jsonList("backups", risks.backups);
    yield "}";
  }
  yield "}\n";
}

/** Writes binary protobuf if the name ends in `.pb`, `.binpb` or `.bin`, and JSON otherwise. */
export async function writePlan(plan: Plan, file: string): Promise<void> {
  const isBinary = BINARY_EXTENSIONS.includes(extname(file).toLowerCase());
  await replaceFile(file, isBinary ? [Plan.encode(plan).finish()] : planJson(plan));
}
