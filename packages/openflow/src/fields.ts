// Header fields that are only ever matched whole, set or copied. One row serves the codec and the rule text.

const oxm = (oxmClass: number, field: number, bytes: number): number => oxmClass * 0x10000 + (field << 9) + bytes;
/** The whole 4-byte header of a field of the specification: class, number and length. */
export const standard = (field: number, bytes: number): number => oxm(0x8000, field, bytes);
/** The classes of Open vSwitch's extensions. */
const [NICIRA_BASIC, NICIRA, ERICSSON] = [0x0000, 0x0001, 0x1000];

/** `text` is the name that ovs-ofctl has. A field comes after those that a switch must know to accept it. */
export const FIELDS = {
  // The specification's own field for the input port cannot be set.
  inPort: { header: oxm(NICIRA_BASIC, 0, 2), text: "in_port", kind: "number" },
  metadata: { header: standard(2, 8), text: "metadata", kind: "bits" },
  ethDst: { header: standard(3, 6), text: "eth_dst", kind: "mac" },
  ethSrc: { header: standard(4, 6), text: "eth_src", kind: "mac" },
  vlanPriority: { header: standard(7, 1), text: "vlan_pcp", kind: "number" },
  mplsPriority: { header: standard(35, 1), text: "mpls_tc", kind: "number" },
  dscp: { header: standard(8, 1), text: "ip_dscp", kind: "number" },
  ipProtocol: { header: standard(10, 1), text: "nw_proto", kind: "number" },
  ttl: { header: oxm(NICIRA, 29, 1), text: "nw_ttl", kind: "number" },
  ipv6Src: { header: standard(26, 16), text: "ipv6_src", kind: "address" },
  ipv6Dst: { header: standard(27, 16), text: "ipv6_dst", kind: "address" },
  arpOperation: { header: standard(21, 2), text: "arp_op", kind: "number" },
  arpSender: { header: standard(22, 4), text: "arp_spa", kind: "address" },
  arpTarget: { header: standard(23, 4), text: "arp_tpa", kind: "address" },
  arpSenderMac: { header: standard(24, 6), text: "arp_sha", kind: "mac" },
  arpTargetMac: { header: standard(25, 6), text: "arp_tha", kind: "mac" },
  icmpv6Type: { header: standard(29, 1), text: "icmpv6_type", kind: "number" },
  ndTarget: { header: standard(31, 16), text: "nd_target", kind: "address" },
  ndTargetMac: { header: standard(33, 6), text: "nd_tll", kind: "mac" },
  ndFlags: { header: oxm(ERICSSON, 1, 4), text: "nd_reserved", kind: "number" },
  ndOptionType: { header: oxm(ERICSSON, 2, 1), text: "nd_options_type", kind: "number" },
} as const;

export type Field = keyof typeof FIELDS;
/** A number, a MAC address in lower case with colons, or an IP address; IPv6 as in RFC 5952. */
export type FieldValue = number | string;
/** `Match` has keys of its own for the fields that are left out. */
export type FieldValues = { readonly [Name in Exclude<Field, "inPort" | "metadata" | "ipv6Dst">]?: FieldValue };

const NAMES = Object.keys(FIELDS) as Field[];

/** In the order of `FIELDS`. */
export function listFields(values: Partial<Record<Field, FieldValue>>): [Field, FieldValue][] {
  return NAMES.flatMap((name): [Field, FieldValue][] => (values[name] === undefined ? [] : [[name, values[name]]]));
}
