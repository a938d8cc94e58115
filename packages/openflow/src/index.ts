export type { Connection } from "./connection.ts";
export { DisconnectedError, RefusedError } from "./errors.ts";
export type { FieldValues } from "./fields.ts";
export type { Change, GroupCapacity, PacketIn, Port, Role } from "./messages.ts";
export { CONTROLLER, ETH_TYPE, IN_PORT, THROUGH_TABLES } from "./rules.ts";
export type { Action, Bucket, FlowEntry, Group, Instructions, Masked, Match, Meter } from "./rules.ts";
export { listen, type ListenOptions, type Server, type TlsCredentials } from "./server.ts";
export { entryText, groupText, meterText, placeText } from "./text.ts";
