import { createHash } from "node:crypto";
import type { SwitchLimits, WholePlan } from "@sentinel/proto";
import { FINGERPRINT_DIGITS, type Bank } from "../ownership.ts";
import type { RuleSet } from "../rule-set.ts";
import { allAtOnce, type Steps } from "../steps.ts";
import { wiringOf, type Wiring } from "../wiring.ts";
import { destinationsOf } from "./destinations.ts";
import { forwardingOf, type Forwarding } from "./forwarding.ts";
import { labelling, LABELS_PER_PLAN, type LabelKind } from "./labels.ts";
import { beyondLimit, checkLimits } from "./limits.ts";
import { Pipeline, PIPELINE_VERSION } from "./pipeline.ts";
import { fewestTablesAt, hasGateway } from "./tables.ts";

export interface CompileOptions {
  /** Default: VLAN ids if they suffice at every switch, else MPLS labels. */
  readonly labels?: LabelKind;
  /** For switches that do not state their own. */
  readonly limits?: Omit<SwitchLimits, "tables">;
  /** Whether an ingress skips a tunnel by itself if its first port is dead and it has no backup. Default true. */
  readonly watchPorts?: boolean;
  /** Default 0. */
  readonly bank?: Bank;
}

/** Throws if the plan's network lacks an id, a port or a prefix, or if a switch has no room for its rules. */
export function compile(plan: WholePlan, options: CompileOptions = {}): RuleSet {
  return allAtOnce(compileInSteps(plan, options));
}

export function* compileInSteps(plan: WholePlan, options: CompileOptions): Steps<RuleSet> {
  const { bank = 0, watchPorts = true } = options;
  const wiring = wiringOf(plan);
  for (const at of wiring.switches)
    if (at.limits.tables !== undefined && at.limits.tables < fewestTablesAt(at))
      throw beyondLimit(at.name, `${fewestTablesAt(at)} tables`, `its limit is ${at.limits.tables}`);

  const forwarding = yield* forwardingOf(plan, wiring);
  const labels = chooseLabels(wiring, forwarding, options.labels);
  const fingerprint = yield* takeFingerprint(wiring, forwarding, watchPorts ? labels : `${labels} unwatched`);
  const context = {
    wiring,
    bank,
    watchPorts,
    fingerprint,
    hasPriorities: wiring.switches.some(hasGateway),
    labels: labelling(labels, bank),
    destinations: destinationsOf(wiring),
  };
  const switches = [];
  for (const [position, at] of wiring.switches.entries()) {
    switches.push(Pipeline.rulesFor(context, at, forwarding[position]));
    checkLimits(switches[position], options.limits);
    yield;
  }
  return { bank, labels, fingerprint, wiring, switches };
}

function chooseLabels({ switches }: Wiring, forwarding: readonly Forwarding[], wanted?: LabelKind): LabelKind {
  // One more for packets that have arrived.
  const counts = forwarding.map(({ hops }) => hops.length + 1);
  const most = Math.max(...counts);
  const kind = wanted ?? (most <= LABELS_PER_PLAN.vlan ? "vlan" : "mpls");
  if (most <= LABELS_PER_PLAN[kind]) return kind;
  const limit = `a plan can have ${LABELS_PER_PLAN[kind]} ${kind.toUpperCase()} labels at a switch`;
  throw beyondLimit(switches[counts.indexOf(most)].name, `${most} labels`, limit);
}

/** A hash of all that the pipeline reads. */
function* takeFingerprint(
  { switches, links }: Wiring,
  forwarding: readonly Forwarding[],
  style: string,
): Steps<string> {
  const hash = createHash("sha256").update(`${PIPELINE_VERSION} ${style}`);
  for (const { to } of links) hash.update(`${to.switch.datapathId} ${to.port},`);
  for (const [position, { datapathId, edges, limits }] of switches.entries()) {
    const ways = edges.map(({ prefix, port, nextHopMac, vlan, gateway, nextHop }) => [
      ...[prefix.toString(), port, nextHopMac],
      // Left out where there are none, so that a plan of an earlier release keeps its fingerprint.
      ...((vlan ?? gateway) === undefined ? [] : [vlan, gateway, nextHop]),
    ]);
    hash.update(JSON.stringify([datapathId, ways, limits.tables, forwarding[position]]));
    yield;
  }
  return hash.digest("hex").slice(0, FINGERPRINT_DIGITS);
}
