export type { Connection } from "./connection.ts";
export { DisconnectedError, RefusedError } from "./errors.ts";
export type { FieldValues } from "./fields.ts";
export type { Change, Counter, GroupCapacity, PacketIn, Port, PortCounter, Role } from "./messages.ts";
export { CONTROLLER, ETH_TYPE, IN_PORT, THROUGH_TABLES } from "./rules.ts";
export type { Action, Bucket, FlowEntry, Group, Instructions, Masked, Match, Meter } from "./rules.ts";
export { listen, type ListenOptions, type Server, type TlsCredentials } from "./server.ts";
export { entryText, groupText, meterText, placeText } from "./text.ts";

export { familyOf, isHostAddress, isHostMac, isLinkLocal, macText } from "./packets/addresses.ts";
export { ARP } from "./packets/arp.ts";
export { frameBytes, parseFrame, type Frame } from "./packets/frame.ts";
export { echoReply, errorAbout, type IcmpError } from "./packets/icmp.ts";
export { ethTypeOf, IP_PROTOCOL, ipBytes, parseIp, type IpPacket, type ParsedIp } from "./packets/ip.ts";
export { LLDP_MAC, lldpBytes, parseLldp } from "./packets/lldp.ts";
export { answer, ND, parseResolution, question, type Resolution, type Station } from "./packets/resolution.ts";
