// The fields that records of version 1 can have. The release that reads only version 1 knows no others, and would drop
// them without a word. This table is a stored format: it grows only by a field whose loss does no harm.
import { Failure, Network, Plan } from "@sentinel/proto";
import { NetworkInfo } from "@sentinel/proto/api";
import { BaselineBody, DemandList, Job, JobResult, Round } from "@sentinel/proto/records";

/** A message's fields, each with the fields of its own messages if it has any. A map's entries go by "*". */
export interface Fields {
  readonly [name: string]: Fields | true | undefined;
}

const fields = (plain: string, nested: Fields = {}): Fields => ({
  ...Object.fromEntries(plain.split(" ").map((name) => [name, true])),
  ...nested,
});

const network = fields("name", {
  switches: fields("name datapathId", {
    edges: fields("prefix port nextHopMac"),
    limits: fields("labels entries groups tables"),
    location: fields("x y geographic"),
  }),
  links: fields("from to capacityMbps circuit delayMs fromPort toPort"),
});
const flow = fields("ingress egress rateMbps pinned", { tunnels: fields("id links weight") });
const baseline = fields("maxUtilization lowerBound peakLink");
const failure = fields("name links", {
  backups: fields("links tunnelIds"),
  reweights: fields("flow weights"),
  transient: fields("maxUtilization lostMbps peakLink"),
  settled: fields("maxUtilization lostMbps peakLink lowerBound mipGap anyPathBound"),
});
const options = fields("maxTunnels metric disjointTunnels backupsAvoidIngress noExtraTunnels");

/** By codec. The summaries of baselines and plans are not here, since no service acts on what it does not know of them. */
export const FIRST_VERSION = new Map<object, Fields>([
  [Network, network],
  [
    NetworkInfo,
    fields(
      "name revision createTime updateTime switchCount circuitCount demandCount downCircuits drainedCircuits planOnly",
      { options },
    ),
  ],
  [DemandList, { demands: fields("ingress egress rateMbps", { pinnedTunnels: fields("links weight") }) }],
  [BaselineBody, { network, flows: flow, figures: baseline, options }],
  [Plan, fields("formatVersion", { network, flows: flow, baseline, failures: failure, options })],
  [Failure, failure],
  [Round, fields("extraTunnels takesSpares", { changedFlows: { "*": flow } })],
  [Job, fields("name planId round circuit moreCircuits")],
  [
    JobResult,
    fields("solvingMs loadingMs", {
      failure,
      spares: fields("flow links rateMbps"),
      splits: fields("flow tunnelId parts"),
    }),
  ],
]);

/** The value itself if it has nothing but these fields, and otherwise a copy that has only them. */
export function keepingOnly(known: Fields | true, value: unknown): unknown {
  if (known === true || typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) {
    const isWhole = value.every((item) => keepingOnly(known, item) === item);
    return isWhole ? value : value.map((item) => keepingOnly(known, item));
  }
  const message = value as Record<string, unknown>;
  let copy: Record<string, unknown> | undefined;
  for (const name in message) {
    const inner = known[name] ?? known["*"];
    const kept = inner && keepingOnly(inner, message[name]);
    if (!Object.is(kept, message[name])) (copy ??= { ...message })[name] = kept;
  }
  return copy ?? value;
}
