import { SentinelError } from "@sentinel/proto";

/** The first byte of every record in Redis and every job in JetStream. Raised only together with a migration. */
const RECORD_VERSION = 1;

interface Codec<Message> {
  encode(message: Message): { finish(): Uint8Array };
  decode(bytes: Uint8Array): Message;
}

export function toRecord<Message>(codec: Codec<Message>, message: Message): Buffer {
  return Buffer.concat([Buffer.of(RECORD_VERSION), codec.encode(message).finish()]);
}

export function fromRecord<Message>(codec: Codec<Message>, record: Uint8Array): Message {
  if (record[0] !== RECORD_VERSION)
    throw new SentinelError(
      "failed-precondition",
      `a stored record has format version ${record[0]}; this release reads ${RECORD_VERSION}`,
    );
  try {
    return codec.decode(record.subarray(1));
  } catch (error) {
    throw new SentinelError("failed-precondition", "a stored record is damaged", { cause: error });
  }
}

/** Numbers are stored as plain text, so that a commit can test them. */
export const numberIn = (field: Buffer | undefined): number | undefined => field && Number(field.toString());
