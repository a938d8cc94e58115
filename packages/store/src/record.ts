import { SentinelError } from "@sentinel/proto";
import { BaselineInfo, PlanInfo } from "@sentinel/proto/api";
import { FIRST_VERSION, keepingOnly } from "./first-version.ts";
import { WireReader } from "./wire/reader.ts";

/**
 * The first byte of every record in Redis and every job in JetStream. A record has the lowest version that can hold it,
 * so an older release goes on with all that it understands, and refuses the rest.
 */
const NEWEST_VERSION = 2;
/** Only for demands, and the flows of a baseline or a plan: they are stored as columns. */
export const COLUMNS_VERSION = 3;
export const hasColumns = (record: Uint8Array): boolean => record[0] >= COLUMNS_VERSION;
const SUMMARIES = new Set<object>([BaselineInfo, PlanInfo]);

interface Codec<Message> {
  encode(message: Message): { finish(): Uint8Array };
  decode(bytes: Uint8Array): Message;
  fromPartial(message: never): Message;
}

function fitsFirstVersion<Message>(codec: Codec<Message>, message: Message, byteCount: number): boolean {
  const known = FIRST_VERSION.get(codec);
  if (!known) return SUMMARIES.has(codec);
  const kept = keepingOnly(known, message);
  // A newer field at its default is not encoded, so nothing is lost with it.
  return kept === message || codec.encode(codec.fromPartial(kept as never)).finish().length === byteCount;
}

export function toRecord<Message>(codec: Codec<Message>, message: Message): Buffer {
  const bytes = codec.encode(message).finish();
  return Buffer.concat([Buffer.of(fitsFirstVersion(codec, message, bytes.length) ? 1 : NEWEST_VERSION), bytes]);
}

export const fromRecord = <Message>(codec: Codec<Message>, record: Uint8Array): Message =>
  opened(record, NEWEST_VERSION, (bytes) => codec.decode(bytes));

/** For the records that are too large for the generated codecs. */
export const readRecord = <Content>(
  record: Uint8Array,
  read: (reader: WireReader) => Content,
  newest = NEWEST_VERSION,
): Content =>
  opened(record, newest, (bytes) => {
    const reader = new WireReader(bytes);
    const content = read(reader);
    reader.close(bytes.length);
    return content;
  });

function opened<Content>(record: Uint8Array, newest: number, decode: (bytes: Uint8Array) => Content): Content {
  if (!(record[0] >= 1 && record[0] <= newest))
    throw new SentinelError(
      "failed-precondition",
      `a stored record has format version ${record[0]}; this release reads up to ${newest}`,
    );
  try {
    return decode(record.subarray(1));
  } catch (error) {
    throw new SentinelError("failed-precondition", "a stored record is damaged", { cause: error });
  }
}

/** Numbers are stored as plain text, so that a commit can test them. */
export const numberIn = (field: Buffer | undefined): number | undefined => field && Number(field.toString());
