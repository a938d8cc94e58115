export type { Connection } from "./connection.ts";
export { DisconnectedError, RefusedError } from "./errors.ts";
export type { Change, GroupCapacity, Port, Role } from "./messages.ts";
export { ETH_TYPE, IN_PORT } from "./rules.ts";
export type { Action, Bucket, FlowEntry, Group, Instructions, Masked, Match } from "./rules.ts";
export { listen, type ListenOptions, type Server, type TlsCredentials } from "./server.ts";
export { entryText, groupText, placeText } from "./text.ts";
