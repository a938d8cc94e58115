// What a switch holds. Parts that have no name here are kept as hexadecimal, so that any rule can be read and deleted.

export const ETH_TYPE = { ipv4: 0x0800, ipv6: 0x86dd, vlan: 0x8100, mpls: 0x8847 } as const;

/** The only way to send a packet back where it came from: an output to that port's own number is dropped. */
export const IN_PORT = 0xfffffff8;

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
  readonly otherFields?: string;
}

export type Action =
  | { readonly type: "output"; readonly port: number }
  | { readonly type: "group"; readonly groupId: number }
  | { readonly type: "pushVlan" | "popVlan" | "pushMpls" }
  | { readonly type: "popMpls"; readonly ethType: number }
  | { readonly type: "setVlanId" | "setMplsLabel"; readonly value: number }
  | { readonly type: "setEthDst"; readonly mac: string }
  | { readonly type: "other"; readonly hex: string };

export interface Instructions {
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
