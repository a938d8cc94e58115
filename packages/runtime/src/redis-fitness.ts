// Whether a Redis is set up to keep what Sentinel gives it.

/** COPY came with it. */
const OLDEST_VERSION = [6, 2] as const;

export interface Fitness {
  /** Why no service can rely on it. */
  readonly faults: readonly string[];
  /** How it could lose a write that it has acknowledged. */
  readonly risks: readonly string[];
  /** Used memory over `maxmemory`. Undefined without that limit. */
  readonly memoryRatio: number | undefined;
}

/** From the text of INFO and the setting `appendfsync`. Hosted servers hide some of both, and what is hidden passes. */
export function fitnessOf(info: string, appendfsync: string | undefined): Fitness {
  const field = (name: string): string | undefined => new RegExp(`^${name}:(.*?)\r?$`, "m").exec(info)?.[1];
  const [faults, risks]: string[][] = [[], []];

  const version = field("redis_version") ?? "";
  const [major, minor] = version.split(".").map(Number);
  if (version !== "" && (major < OLDEST_VERSION[0] || (major === OLDEST_VERSION[0] && minor < OLDEST_VERSION[1])))
    faults.push(`its version is ${version}; use ${OLDEST_VERSION.join(".")} or later`);
  if (field("cluster_enabled") === "1") faults.push("it is a Redis Cluster; use one primary");

  const policy = field("maxmemory_policy") ?? "noeviction";
  const mostBytes = Number(field("maxmemory") ?? 0);
  if (policy !== "noeviction") {
    const evictsAnyKey = policy.startsWith("allkeys");
    const victims = evictsAnyKey ? "networks and plans" : "the answers to request ids";
    const list = evictsAnyKey && mostBytes > 0 ? faults : risks;
    list.push(`maxmemory-policy ${policy} evicts ${victims} at maxmemory; set it to noeviction`);
  }

  if (field("aof_enabled") === "0") risks.push("a restart loses writes; set appendonly yes");
  else if (appendfsync !== undefined && appendfsync !== "always")
    risks.push("a power cut loses the last writes; set appendfsync always");
  return { faults, risks, memoryRatio: mostBytes > 0 ? Number(field("used_memory")) / mostBytes : undefined };
}
