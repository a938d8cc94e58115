import { once } from "node:events";
import { connect } from "node:net";
import { connect as connectTls } from "node:tls";
import { onTestFinished } from "vitest";
import { fromSwitch } from "./switch-messages.ts";

/**
 * A peer for what Open vSwitch will not do: be malformed, small, stalled, or without bundles. It answers as an empty
 * switch, unless `answer` returns something else for a message; `null` is silence.
 */
export function scriptedSwitch(
  port,
  { datapathId = "0000000000000001", hello, tables, groups = 1000, tls, answer } = {},
) {
  const socket = (tls ? connectTls : connect)({ host: "127.0.0.1", port, ...tls }).on("error", () => undefined);
  // Otherwise TCP holds a message back until the last one is acknowledged, which can take 40 ms.
  socket.setNoDelay();
  onTestFinished(() => socket.destroy());
  const byDefault = ({ type, xid, body }) => {
    if (type === 2) return fromSwitch.echoReply(xid);
    if (type === 4) return fromSwitch.error(xid, 1, 3);
    if (type === 5) return fromSwitch.features(xid, datapathId, tables);
    if (type === 20) return fromSwitch.barrierReply(xid);
    if (type === 24) return fromSwitch.role(xid);
    if (type !== 18) return null;
    const replies = {
      1: fromSwitch.noEntries(xid),
      4: fromSwitch.portCounters(xid, []),
      7: fromSwitch.noGroups(xid),
      8: fromSwitch.groupFeatures(xid, groups),
    };
    return replies[body.readUInt16BE()] ?? fromSwitch.ports(xid, [1, 2, 3, 100]);
  };

  const received = [];
  let unread = Buffer.alloc(0);
  socket.on("data", (chunk) => {
    unread = Buffer.concat([unread, chunk]);
    while (unread.length >= 8 && unread.length >= unread.readUInt16BE(2)) {
      const request = {
        type: unread[1],
        xid: unread.readUInt32BE(4),
        body: unread.subarray(8, unread.readUInt16BE(2)),
      };
      unread = unread.subarray(unread.readUInt16BE(2));
      received.push(request);
      const scripted = answer?.(request);
      const reply = scripted === undefined ? byDefault(request) : scripted;
      if (reply) socket.write(reply);
    }
  });
  socket.write(hello ?? fromSwitch.hello());
  return { socket, received, closed: once(socket, "close").catch(() => undefined) };
}
