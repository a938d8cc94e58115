import { SentinelError } from "@sentinel/proto";
import type { Settings } from "./settings.ts";

/** What keeps one client from using up a service's memory. */
export interface Limits {
  readonly networks: number;
  readonly switches: number;
  readonly links: number;
  readonly flows: number;
  readonly uploadMib: number;
  /** Open at one time, on one process. */
  readonly streams: number;
}

export function limitsFrom(settings: Settings): Limits {
  return {
    networks: settings.wholeNumber("MAX_NETWORKS", 1000),
    switches: settings.wholeNumber("MAX_SWITCHES", 10_000),
    links: settings.wholeNumber("MAX_LINKS", 50_000),
    flows: settings.wholeNumber("MAX_FLOWS", 1_000_000),
    uploadMib: settings.wholeNumber("MAX_UPLOAD_MIB", 256),
    streams: settings.wholeNumber("MAX_STREAMS", 256),
  };
}

/** A name is part of Redis keys, NATS subjects and the dashboard's addresses. */
export const isNetworkName = (name: string): boolean => /^[\w-]{1,63}$/.test(name);
export const NETWORK_NAME_RULE = "must be 1 to 63 letters, digits, hyphens or underscores";

export const beyondLimit = (field: string, limit: string, variable: string): SentinelError =>
  new SentinelError("resource-exhausted", `${field}: more than the limit of ${limit}, which SENTINEL_${variable} sets`);
