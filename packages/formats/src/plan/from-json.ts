// Makes a plan of parsed JSON. The generated code would copy every flow and backup, which doubles a large plan's memory
// and the time to read it. Those that are exactly as Sentinel writes them need no copy.
import { Backup, Flow, Plan, Tunnel } from "@sentinel/proto";

type Fields = Record<string, unknown>;

const isObject = (value: unknown): value is Fields => typeof value === "object" && value !== null;

function isListOf<Item>(value: unknown, isItem: (item: unknown) => item is Item): value is Item[] {
  return Array.isArray(value) && value.every(isItem);
}

function isNumbers(value: unknown): boolean {
  if (!Array.isArray(value)) return false;
  for (let at = 0; at < value.length; at++) if (typeof value[at] !== "number") return false;
  return true;
}

/** The count is taken from the message, so that one which gains a field is left to the generated code. */
function hasFieldCount(value: unknown, count: number): value is Fields {
  if (!isObject(value)) return false;
  let found = 0;
  for (const _ in value) found++;
  return found === count;
}

function bulkChecks(): { isFlow: (value: unknown) => value is Flow; isBackup: (value: unknown) => value is Backup } {
  const [flowFields, tunnelFields, backupFields] = [Flow, Tunnel, Backup].map(
    (message) => Object.keys(message.fromJSON({})).length,
  );
  const isTunnel = (value: unknown): value is Tunnel =>
    hasFieldCount(value, tunnelFields) &&
    typeof value.id === "number" &&
    typeof value.weight === "number" &&
    isNumbers(value.links);
  return {
    isFlow: (value): value is Flow =>
      hasFieldCount(value, flowFields) &&
      typeof value.ingress === "string" &&
      typeof value.egress === "string" &&
      typeof value.rateMbps === "number" &&
      typeof value.pinned === "boolean" &&
      isListOf(value.tunnels, isTunnel),
    isBackup: (value): value is Backup =>
      hasFieldCount(value, backupFields) && isNumbers(value.links) && isNumbers(value.tunnelIds),
  };
}

/** What `Plan.fromJSON` gives. The result may share objects with `json`. */
export function planFromJson(json: unknown): Plan {
  const { isFlow, isBackup } = bulkChecks();
  const hasPlainBackups = (value: unknown): value is { backups: Backup[] } =>
    isObject(value) && isListOf(value.backups, isBackup);
  if (!isObject(json) || !isListOf(json.flows, isFlow) || !isListOf(json.failures, hasPlainBackups))
    return Plan.fromJSON(json);

  const { flows, failures } = json;
  const plan = Plan.fromJSON({
    ...json,
    flows: [],
    failures: failures.map((failure) => ({ ...failure, backups: [] })),
  });
  // Each flow has come with copies of two names, which every later look-up would have to fetch and compare.
  const names = new Map(plan.network?.switches.map(({ name }) => [name, name]));
  for (const flow of flows) {
    flow.ingress = names.get(flow.ingress) ?? flow.ingress;
    flow.egress = names.get(flow.egress) ?? flow.egress;
  }
  plan.flows = flows;
  plan.failures.forEach((failure, at) => (failure.backups = failures[at].backups));
  return plan;
}
