import { MalformedError } from "../errors.ts";
import { ROLES, type Counter, type FromSwitch, type Port, type PortCounter, type Received } from "../messages.ts";
import { GROUP_TYPES, type FlowEntry, type Group } from "../rules.ts";
import { readBuckets } from "./buckets.ts";
import { Reader } from "./bytes.ts";
import { ALL_64_BITS, ANY, HEADER_BYTES, HELLO_VERSION_BITMAP, MESSAGE, MULTIPART, ONF, VERSION } from "./constants.ts";
import { errorCodeName } from "./error-codes.ts";
import { readInstructions } from "./instructions.ts";
import { readMatch } from "./match.ts";

const MULTIPART_MORE = 1;
const PORT_DELETED = 1;
const PORT_CONFIG_DOWN = 1;
const PORT_STATE = { linkDown: 1, live: 4 } as const;

/** Turns a byte stream, cut anywhere, into messages. After a MalformedError the stream cannot be followed. */
export class StreamDecoder {
  #unread: Buffer = Buffer.alloc(0);

  *push(chunk: Buffer): Generator<Received> {
    this.#unread = this.#unread.length === 0 ? chunk : Buffer.concat([this.#unread, chunk]);
    while (this.#unread.length >= HEADER_BYTES) {
      const header = new Reader(this.#unread);
      const [version, type, length, xid] = [header.u8(), header.u8(), header.u16(), header.u32()];
      // A hello, and the error that answers one, come before the version is agreed.
      if (version !== VERSION && type !== MESSAGE.hello && type !== MESSAGE.error)
        throw new MalformedError(`a message has version ${version}, not that of OpenFlow 1.3`);
      if (length < HEADER_BYTES) throw new MalformedError(`a message claims to be ${length} bytes long`);
      if (length > this.#unread.length) return;

      const body = header.part(length - HEADER_BYTES);
      this.#unread = this.#unread.subarray(length);
      yield { xid, message: type === MESSAGE.hello ? readHello(version, body) : readBody(type, body) };
    }
  }
}

function readHello(version: number, from: Reader): FromSwitch {
  while (from.remaining > 0) {
    const element = from.structure();
    const length = element.remaining;
    if (element.u16() === HELLO_VERSION_BITMAP)
      return { type: "hello", speaks13: (element.skip(2).u32() & (1 << VERSION)) !== 0 };
    if (from.remaining > 0) from.skipPaddingAfter(length);
  }
  return { type: "hello", speaks13: version >= VERSION };
}

function readBody(type: number, from: Reader): FromSwitch {
  switch (type) {
    case MESSAGE.error:
      return { type: "error", code: errorCodeName(from.u16(), from.u16()) };
    case MESSAGE.echoRequest:
      return { type: "echoRequest", data: from.bytes() };
    case MESSAGE.echoReply:
      return { type: "echoReply", data: from.bytes() };
    case MESSAGE.featuresReply:
      return { type: "features", datapathId: from.bytes(8).toString("hex"), tableCount: from.skip(4).u8() };
    case MESSAGE.packetIn: {
      const table = from.skip(7).u8();
      const { inPort = 0 } = readMatch(from.skip(8));
      return { type: "packetIn", inPort, table, frame: from.skip(2).bytes() };
    }
    case MESSAGE.portStatus:
      return { type: "portStatus", isDeleted: from.u8() === PORT_DELETED, port: readPort(from.skip(7)) };
    case MESSAGE.multipartReply:
      return readMultipart(from);
    case MESSAGE.barrierReply:
      return { type: "barrierReply" };
    case MESSAGE.roleReply:
      return { type: "role", role: named(ROLES, from.u32(), "role"), generationId: from.skip(4).u64() };
    case MESSAGE.experimenter:
      return { type: from.u32() === ONF.id && from.u32() === ONF.bundleControl ? "bundleReply" : "other" };
    default:
      return { type: "other" };
  }
}

function readMultipart(from: Reader): FromSwitch {
  const type = from.u16();
  const hasMore = (from.u16() & MULTIPART_MORE) !== 0;
  from.skip(4);
  switch (type) {
    case MULTIPART.portDescriptions:
      return { type: "ports", hasMore, ports: from.list(readPort) };
    case MULTIPART.portCounters:
      return { type: "portCounters", hasMore, counters: from.list(readPortCounter) };
    case MULTIPART.flows:
      return { type: "entries", hasMore, entries: from.list(readEntry) };
    case MULTIPART.groupDescriptions:
      return { type: "groups", hasMore, groups: from.list(readGroup) };
    case MULTIPART.groupFeatures:
      from.skip(8);
      return {
        type: "groupFeatures",
        capacity: { all: from.u32(), select: from.u32(), indirect: from.u32(), fastFailover: from.u32() },
      };
    default:
      return { type: "other" };
  }
}

function readPort(from: Reader): Port {
  const number = from.u32();
  const [name] = from.skip(12).bytes(16).toString().split("\0");
  const [config, state] = [from.u32(), from.u32()];
  const speedKbps = from.skip(16).u32();
  from.skip(4);
  const isDown = (config & PORT_CONFIG_DOWN) !== 0 || (state & PORT_STATE.linkDown) !== 0;
  return {
    number,
    name,
    isLive: !isDown && (state & PORT_STATE.live) !== 0,
    ...(speedKbps > 0 && { speedMbps: speedKbps / 1000 }),
  };
}

/** A switch sets every bit of a figure that it does not keep. */
function readByteCount(from: Reader): number | undefined {
  const bytes = from.u64();
  return bytes === ALL_64_BITS ? undefined : Number(bytes);
}

function readAgeMs(from: Reader): number | undefined {
  const [seconds, nanoseconds] = [from.u32(), from.u32()];
  return seconds === ANY ? undefined : seconds * 1000 + nanoseconds / 1e6;
}

function readPortCounter(from: Reader): [number, PortCounter] {
  const port = from.u32();
  const [receivedBytes, bytes] = [readByteCount(from.skip(20)), readByteCount(from)];
  return [port, { bytes, receivedBytes, ageMs: readAgeMs(from.skip(64)) }];
}

function readEntry(list: Reader): [FlowEntry, Counter] {
  const from = list.structure(0);
  const table = from.skip(2).u8();
  const ageMs = readAgeMs(from.skip(1));
  const priority = from.u16();
  const cookie = from.skip(10).u64();
  const bytes = readByteCount(from.skip(8));
  const entry = { table, priority, cookie, match: readMatch(from), ...readInstructions(from) };
  return [entry, { bytes, ageMs }];
}

function readGroup(list: Reader): Group {
  const from = list.structure(0);
  const type = named(GROUP_TYPES, from.skip(2).u8(), "group type");
  return { id: from.skip(1).u32(), type, buckets: readBuckets(from) };
}

function named<Name>(names: readonly Name[], code: number, what: string): Name {
  if (code >= names.length) throw new MalformedError(`${code} is no ${what}`);
  return names[code];
}
