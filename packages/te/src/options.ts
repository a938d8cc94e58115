import { planningOptionsFrom, type PlanOptions } from "@sentinel/model";
import { SentinelError, type PlanningOptions } from "@sentinel/proto";

/** More than any flow needs. It is finite, so that the search still prefers a few wide tunnels to many thin ones. */
const NO_TUNNEL_LIMIT = 2 ** 20;

export type Settings = Required<PlanOptions>;

export function settingsFrom(options: PlanOptions): Settings {
  const {
    maxTunnels = NO_TUNNEL_LIMIT,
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

/** As a plan records them. */
export const recorded = (settings: Settings): PlanningOptions =>
  planningOptionsFrom({ ...settings, maxTunnels: settings.maxTunnels < NO_TUNNEL_LIMIT ? settings.maxTunnels : 0 });
