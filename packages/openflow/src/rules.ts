// What a switch holds. Parts that have no name here are kept as hexadecimal, so that any rule can be read and deleted.
import type { Field, FieldValue, FieldValues } from "./fields.ts";

export const ETH_TYPE = { ipv4: 0x0800, arp: 0x0806, ipv6: 0x86dd, vlan: 0x8100, mpls: 0x8847, lldp: 0x88cc } as const;

/** The only way to send a packet back where it came from: an output to that port's own number is dropped. */
export const IN_PORT = 0xfffffff8;

/** As an output, the whole packet goes to the agent. As an input port, the packet came from the agent. */
export const CONTROLLER = 0xfffffffd;
/** For a packet from the agent: into table 0. */
export const THROUGH_TABLES = 0xfffffff9;

export interface Masked {
  readonly value: bigint;
  readonly mask: bigint;
}

export interface Match {
  readonly inPort?: number;
  readonly metadata?: Masked;
  readonly ethType?: number;
  /** `none` matches untagged packets, `any` tagged ones. */
  readonly vlanId?: number | "none" | "any";
  readonly mplsLabel?: number;
  /** A prefix longer than /0, with no host bits set; IPv6 as in RFC 5952. */
  readonly ipDst?: string;
  readonly fields?: FieldValues;
  readonly otherFields?: string;
}

/** A field from its bit `offset` on, counted from the least significant. */
export interface FieldPart {
  readonly field: Field;
  readonly offset: number;
}

export type Action =
  | { readonly type: "output"; readonly port: number }
  | { readonly type: "group"; readonly groupId: number }
  | { readonly type: "pushVlan" | "popVlan" | "pushMpls" | "decrementTtl" }
  | { readonly type: "popMpls"; readonly ethType: number }
  | { readonly type: "setVlanId" | "setMplsLabel"; readonly value: number }
  | { readonly type: "setEthDst"; readonly mac: string }
  | { readonly type: "setField"; readonly field: Exclude<Field, "ethDst">; readonly value: FieldValue }
  /** The ONF's extension 320. */
  | { readonly type: "copyBits"; readonly bits: number; readonly from: FieldPart; readonly to: FieldPart }
  | { readonly type: "other"; readonly hex: string };

export interface Instructions {
  /** Packets beyond this meter's rate are dropped before the actions. */
  readonly meterId?: number;
  /** Applied at once, in order. */
  readonly actions: readonly Action[];
  readonly writeMetadata?: Masked;
  readonly gotoTable?: number;
  readonly otherInstructions?: string;
}

/** Table, priority and match identify an entry. */
export interface FlowEntry extends Instructions {
  readonly table: number;
  readonly priority: number;
  readonly match: Match;
  readonly cookie: bigint;
}

export interface Meter {
  readonly id: number;
  readonly packetsPerSecond: number;
  readonly burstPackets: number;
}

export interface Bucket {
  readonly weight?: number;
  readonly watchPort?: number;
  readonly watchGroup?: number;
  /** An action set: the switch ignores their order. */
  readonly actions: readonly Action[];
}

/** In the order of their codes. */
export const GROUP_TYPES = ["all", "select", "indirect", "fastFailover"] as const;

export interface Group {
  readonly id: number;
  readonly type: (typeof GROUP_TYPES)[number];
  readonly buckets: readonly Bucket[];
}
