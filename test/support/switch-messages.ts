// What a switch sends, written out from the specification. The codec's tests check these against ovs-ofctl.
const hex = (value, bytes) => value.toString(16).padStart(bytes * 2, "0");

export function message(type, xid, body = "", version = 4) {
  const bytes = Buffer.from(body.replace(/\s/g, ""), "hex");
  return Buffer.concat([
    Buffer.from(hex(version, 1) + hex(type, 1) + hex(bytes.length + 8, 2) + hex(xid, 4), "hex"),
    bytes,
  ]);
}

const port = (number, config, state, speedKbps = 0) =>
  `${hex(number, 4)} 00000000 020000000001 0000 ${Buffer.from("eth7").toString("hex").padEnd(32, "0")}
   ${hex(config, 4)} ${hex(state, 4)} ${"00".repeat(16)} ${hex(speedKbps, 4)} 00000000`;
const multipart = (xid, type, body, hasMore = false) =>
  message(19, xid, `${hex(type, 2)} ${hex(+hasMore, 2)} 00000000 ${body}`);

export const fromSwitch = {
  hello: (bitmap = 0x10, version = 4) => message(0, 1, `0001 0008 ${hex(bitmap, 4)}`, version),
  error: (xid, type, code) => message(1, xid, hex(type, 2) + hex(code, 2) + (type === 0xffff ? "4f4e4600" : "")),
  echoRequest: (xid, data = "") => message(2, xid, data),
  echoReply: (xid) => message(3, xid),
  features: (xid, datapathId, tables = 254) =>
    message(6, xid, `${datapathId} 00000000 ${hex(tables, 1)} 00 0000 0000004f 00000000`),
  portStatus: (number, { reason = 2, config = 0, state = 4, speedKbps } = {}) =>
    message(12, 0, `${hex(reason, 1)} 00000000000000 ${port(number, config, state, speedKbps)}`),
  packetIn: (inPort, frame) =>
    message(
      10,
      0,
      `ffffffff ${hex(frame.length / 2, 2)} 01 02 ${"00".repeat(8)} 0001 000c 80000004 ${hex(inPort, 4)} 00000000 0000 ${frame}`,
    ),
  ports: (xid, numbers, hasMore) => multipart(xid, 13, numbers.map((number) => port(number, 0, 4)).join(""), hasMore),
  /** Each port has received 9 bytes, and is half a second older than `seconds`. */
  portCounters: (xid, ports) =>
    multipart(
      xid,
      4,
      ports
        .map(
          ({ port, bytes, seconds }) =>
            `${hex(port, 4)} 00000000 ${"00".repeat(16)} ${hex(9, 8)} ${hex(bytes, 8)} ${"00".repeat(64)} ${hex(seconds, 4)} ${hex(5e8, 4)}`,
        )
        .join(""),
    ),
  /** An entry that matches a TCP port and sets a queue, neither of which the codec has a name for. */
  entries: (xid) =>
    multipart(
      xid,
      1,
      `0070 07 00 00000001 00000002 0064 0000 0000 0000 00000000 00000000000000ab ${hex(2, 8)} ${hex(300, 8)}
       0001 0015 80000a02 0800 80001401 06 80001c02 0050 000000
       0004 0020 00000000 0015 0008 00000003 0000 0010 00000002 0000 000000000000  0001 0008 09 000000`,
    ),
  groups: (xid) => multipart(xid, 7, "0020 01 00 00000009  0018 0005 ffffffff 00000008 00000000 0016 0008 00000008"),
  /** Only a pointer, to the last table. */
  pointer: (xid, cookie) =>
    multipart(
      xid,
      1,
      `0040 03 00 00000001 00000002 0064 0000 0000 0000 00000000 ${hex(cookie, 8)} ${"00".repeat(16)}
       0001 0004 00000000  0001 0008 fd 000000`,
    ),
  noEntries: (xid) => multipart(xid, 1, ""),
  noGroups: (xid) => multipart(xid, 7, ""),
  groupFeatures: (xid, most) =>
    multipart(xid, 8, `0000000f 00000007 ${hex(most, 4).repeat(4)} ${"00000001".repeat(4)}`),
  barrierReply: (xid) => message(21, xid),
  role: (xid) => message(25, xid, "00000002 00000000 0000000000000063"),
  bundleReply: (xid) => message(4, xid, "4f4e4600 000008fc 00000001 0001 0003"),
};
