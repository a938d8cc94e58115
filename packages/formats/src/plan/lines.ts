// The bulk of a plan's JSON, one item a line so that plans can be searched and compared with line tools. It is written
// from the packed plan straight into bytes, as making objects of it would take longer than planning.
import { backupCount, type FlowTable, type PackedFailure, type Task } from "@sentinel/model";

/** Enough to make few system calls and messages, few enough to keep the text of a large plan out of memory. */
export const FLOWS_PER_ITEM = 4096;
/** The most bytes of a number in JSON, and of a whole one with its comma. */
const [NUMBER_BYTES, WHOLE_BYTES] = [25, 11];
/** More than the keys and brackets of one flow, tunnel or backup take. */
const FRAME_BYTES = 80;
const [COMMA, ZERO] = [0x2c, 0x30];

/** JSON text in a buffer that is known to be large enough. */
class Bytes {
  private readonly buffer: Buffer;
  private length = 0;

  constructor(size: number) {
    this.buffer = Buffer.allocUnsafeSlow(size);
  }

  /** ASCII only. */
  plain(text: string): void {
    const { buffer, length } = this;
    for (let at = 0; at < text.length; at++) buffer[length + at] = text.charCodeAt(at);
    this.length += text.length;
  }

  copy(bytes: Uint8Array): void {
    const { buffer, length } = this;
    for (let at = 0; at < bytes.length; at++) buffer[length + at] = bytes[at];
    this.length += bytes.length;
  }

  text(text: string): void {
    this.length += this.buffer.write(text, this.length);
  }

  whole(value: number): void {
    const { buffer } = this;
    let end = this.length + 1;
    for (let limit = 10; value >= limit; limit *= 10) end++;
    for (let at = end - 1, left = value; at >= this.length; at--) {
      const tens = (left / 10) >>> 0;
      buffer[at] = ZERO + left - 10 * tens;
      left = tens;
    }
    this.length = end;
  }

  wholes(values: Int32Array | Uint32Array, start: number, end: number): void {
    for (let at = start; at < end; at++) {
      if (at > start) this.buffer[this.length++] = COMMA;
      this.whole(values[at]);
    }
  }

  /** A copy, so that the unused room is not sent along to another thread. */
  take(): Uint8Array {
    return new Uint8Array(this.buffer.subarray(0, this.length));
  }
}

interface Flows {
  readonly switchNames: readonly string[];
  readonly flows: FlowTable;
  /** The flow at which item 0 starts. */
  readonly first: number;
}

/** An item is FLOWS_PER_ITEM flows. */
export const WRITE_FLOWS: Task<Flows, Uint8Array> = {
  name: "write flows",
  prepare({ switchNames, flows, first }) {
    const names = switchNames.map((name) => Buffer.from(JSON.stringify(name)));
    const nameBytes = names.reduce((most, { length }) => Math.max(most, length), 0);
    return (item) => {
      const start = first + item * FLOWS_PER_ITEM;
      const end = Math.min(start + FLOWS_PER_ITEM, flows.flowRate.length);
      const { tunnelStart, linkStart } = flows;
      const bytes = new Bytes(
        (end - start) * (FRAME_BYTES + 2 * nameBytes + NUMBER_BYTES) +
          (tunnelStart[end] - tunnelStart[start]) * (FRAME_BYTES + NUMBER_BYTES) +
          (linkStart[tunnelStart[end]] - linkStart[tunnelStart[start]]) * WHOLE_BYTES,
      );
      for (let flow = start; flow < end; flow++) writeFlow(bytes, names, flows, flow);
      return bytes.take();
    };
  },
};

function writeFlow(bytes: Bytes, names: readonly Uint8Array[], flows: FlowTable, flow: number): void {
  const { tunnelStart, linkStart, tunnelWeight } = flows;
  bytes.plain(flow === 0 ? '\n{"ingress":' : ',\n{"ingress":');
  bytes.copy(names[flows.flowIngress[flow]]);
  bytes.plain(',"egress":');
  bytes.copy(names[flows.flowEgress[flow]]);
  bytes.plain(',"rateMbps":');
  bytes.plain(String(flows.flowRate[flow]));
  bytes.plain(',"tunnels":[');
  for (let tunnel = tunnelStart[flow]; tunnel < tunnelStart[flow + 1]; tunnel++) {
    bytes.plain(tunnel === tunnelStart[flow] ? '{"id":' : '},{"id":');
    bytes.whole(flows.tunnelId[tunnel]);
    bytes.plain(',"links":[');
    bytes.wholes(flows.links, linkStart[tunnel], linkStart[tunnel + 1]);
    bytes.plain('],"weight":');
    bytes.plain(tunnelWeight[tunnel] === 1 ? "1" : String(tunnelWeight[tunnel]));
  }
  if (tunnelStart[flow + 1] > tunnelStart[flow]) bytes.plain("}");
  bytes.plain(flows.flowPinned[flow] === 1 ? '],"pinned":true}' : '],"pinned":false}');
}

/** An item is one of `failures`, which start at position `first` of the plan's. */
export const WRITE_FAILURES: Task<{ failures: readonly PackedFailure[]; first: number }, Uint8Array> = {
  name: "write failures",
  prepare:
    ({ failures, first }) =>
    (item) =>
      failureLine(failures[item], first + item === 0),
};

function failureLine(failure: PackedFailure, isFirst: boolean): Uint8Array {
  const { name, links, backups, ...rest } = failure;
  const head = `${isFirst ? "" : ","}\n${JSON.stringify({ name, links }).slice(0, -1)},"backups":[`;
  const tail = `],${JSON.stringify(rest).slice(1)}`;
  const bytes = new Bytes(
    Buffer.byteLength(head) + tail.length + backupCount(failure) * FRAME_BYTES + backups.length * WHOLE_BYTES,
  );
  bytes.text(head);
  for (let at = 1; at < backups.length;) {
    const ids = at + 1 + backups[at];
    const end = ids + 1 + backups[ids];
    bytes.plain(at === 1 ? '{"links":[' : ',{"links":[');
    bytes.wholes(backups, at + 1, ids);
    bytes.plain('],"tunnelIds":[');
    bytes.wholes(backups, ids + 1, end);
    bytes.plain("]}");
    at = end;
  }
  bytes.text(tail);
  return bytes.take();
}
