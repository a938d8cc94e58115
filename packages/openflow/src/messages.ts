import type { FlowEntry, Group, Masked, Meter } from "./rules.ts";

/** In the order of their codes. A request for `unchanged` only asks. */
export const ROLES = ["unchanged", "equal", "master", "slave"] as const;
export type Role = (typeof ROLES)[number];

export interface Port {
  readonly number: number;
  readonly name: string;
  /** Enabled, with carrier, and usable by fast failover. A BFD failure shows only in the last. */
  readonly isLive: boolean;
  /** Absent if the switch does not know it, as for a tunnel. */
  readonly speedMbps?: number;
}

/** What an entry has matched, or a port has sent. Each figure is undefined if the switch does not keep it. */
export interface Counter {
  /** With Ethernet headers. */
  readonly bytes: number | undefined;
  /** How long the entry or port has existed, by the switch's clock. */
  readonly ageMs: number | undefined;
}

export interface PortCounter extends Counter {
  readonly receivedBytes: number | undefined;
}

/** A frame that an entry has sent to the controller. */
export interface PacketIn {
  readonly inPort: number;
  /** Of that entry. */
  readonly table: number;
  readonly frame: Buffer;
}

/** `addEntry` also replaces. There is no modify, which does nothing, silently, if the entry has gone. */
export type Change =
  | { readonly type: "addEntry" | "deleteEntry"; readonly entry: FlowEntry }
  | { readonly type: "addGroup" | "modifyGroup" | "deleteGroup"; readonly group: Group };

type Echo = { readonly type: "echoRequest" | "echoReply"; readonly data: Buffer };

export type ToSwitch =
  | Change
  | Echo
  | { readonly type: "hello" | "featuresRequest" | "barrierRequest" }
  | { readonly type: "packetOut"; readonly port: number; readonly frame: Buffer }
  | { readonly type: "addMeter" | "modifyMeter"; readonly meter: Meter }
  | { readonly type: "helloFailed"; readonly reason: string }
  | { readonly type: "portsRequest" | "portCountersRequest" | "groupsRequest" | "groupFeaturesRequest" }
  | { readonly type: "entriesRequest"; readonly cookie: Masked }
  | { readonly type: "roleRequest"; readonly role: Role; readonly generationId: bigint }
  | { readonly type: "bundleOpen" | "bundleCommit" | "bundleDiscard"; readonly bundleId: number }
  | { readonly type: "bundleAdd"; readonly bundleId: number; readonly change: Change };

/** The most groups of each type that a switch says it can hold. */
export type GroupCapacity = Readonly<Record<Group["type"], number>>;

export type FromSwitch =
  | Echo
  | { readonly type: "hello"; readonly speaks13: boolean }
  | { readonly type: "error"; readonly code: string }
  | { readonly type: "features"; readonly datapathId: string; readonly tableCount: number }
  | { readonly type: "portStatus"; readonly port: Port; readonly isDeleted: boolean }
  | { readonly type: "ports"; readonly hasMore: boolean; readonly ports: Port[] }
  | { readonly type: "portCounters"; readonly hasMore: boolean; readonly counters: [port: number, PortCounter][] }
  | { readonly type: "entries"; readonly hasMore: boolean; readonly entries: [FlowEntry, Counter][] }
  | { readonly type: "groups"; readonly hasMore: boolean; readonly groups: Group[] }
  | { readonly type: "groupFeatures"; readonly capacity: GroupCapacity }
  | { readonly type: "role"; readonly role: Role; readonly generationId: bigint }
  | { readonly type: "barrierReply" | "bundleReply" }
  | ({ readonly type: "packetIn" } & PacketIn)
  /** Well framed, but of no use to this controller: the news that an entry has expired, for one. */
  | { readonly type: "other" };

export interface Received {
  readonly xid: number;
  readonly message: FromSwitch;
}
