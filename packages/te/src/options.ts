import type { PlanOptions } from "@sentinel/model";
import { SentinelError } from "@sentinel/proto";

export type Settings = Required<PlanOptions>;

export function settingsFrom(options: PlanOptions): Settings {
  const {
    maxTunnels = 15,
    metric = "hops",
    disjointTunnels = false,
    backupsAvoidIngress = false,
    extraTunnels = true,
    moveUnaffected = false,
  } = options;
  if (!Number.isInteger(maxTunnels) || maxTunnels < 1)
    throw new SentinelError("invalid-argument", `maxTunnels must be a whole number above 0, not ${maxTunnels}`);
  return { maxTunnels, metric, disjointTunnels, backupsAvoidIngress, extraTunnels, moveUnaffected };
}
