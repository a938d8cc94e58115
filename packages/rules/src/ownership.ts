// How Sentinel knows its own rules on a switch. A later release must be able to take over what this one installed,
// so these numbers are a stored format.
//
//   cookie    5e47 | kind: 4 bits | fingerprint: 44 bits     kind 0 or 1: an entry of that bank
//                                                            kind 2 or 3: the pointer, set to bank 0 or 1
//                                                            kind 4, 5, 8 or 9: see AGENT_COOKIES
//   group id  5e   | bank: 1 bit  | ordinal: 23 bits
import type { FlowEntry, Group, Masked } from "@sentinel/openflow";

/** A switch has room for two plans, so that a new one can be whole before the old one goes. */
export type Bank = 0 | 1;

/** Those of plans: kinds 0 to 3. */
export const OWN_COOKIES: Masked = { value: 0x5e47n << 48n, mask: 0xffffcn << 44n };
export const FINGERPRINT_DIGITS = 11;
const KIND_SHIFT = 44n;
const POINTER_KIND = 2n;
const GROUP_OWNER = 0x5e;

const ofKind = (kind: bigint): Masked => ({
  value: OWN_COOKIES.value | (kind << KIND_SHIFT),
  mask: 0xfffffn << KIND_SHIFT,
});
/** Entries that belong to no plan. No kind has the pointer's bit, by which an earlier release would take it for one. */
export const AGENT_COOKIES = {
  neighbours: ofKind(4n),
  probes: ofKind(5n),
  discovery: ofKind(8n),
  counting: ofKind(9n),
} as const;

export const entryCookie = (bank: Bank): bigint => OWN_COOKIES.value | (BigInt(bank) << KIND_SHIFT);

export const pointerCookie = (bank: Bank, fingerprint: string): bigint =>
  entryCookie(bank) | (POINTER_KIND << KIND_SHIFT) | BigInt(`0x${fingerprint}`);

export const groupId = (bank: Bank, ordinal: number): number => (GROUP_OWNER << 24) + (bank << 23) + ordinal;

export const isOwnGroup = ({ id }: Group): boolean => id >>> 24 === GROUP_OWNER;

export const isPointer = ({ cookie }: FlowEntry): boolean => ((cookie >> KIND_SHIFT) & POINTER_KIND) !== 0n;

export function bankOf(rule: FlowEntry | Group): Bank {
  const bit = "cookie" in rule ? Number((rule.cookie >> KIND_SHIFT) & 1n) : (rule.id >>> 23) & 1;
  return bit === 0 ? 0 : 1;
}

/** Which plan a pointer leads into. */
export const fingerprintOf = (pointer: FlowEntry): string => pointer.cookie.toString(16).slice(-FINGERPRINT_DIGITS);
