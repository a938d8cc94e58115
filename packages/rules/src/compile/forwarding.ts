// What each switch must do for a plan, before it is put in OpenFlow's terms.
import { CaseFinder, circuitNamesOf } from "@sentinel/model";
import type { CasePath, Flow, WholePlan } from "@sentinel/proto";
import { Interner } from "../interner.ts";
import { FLOWS_PER_STEP, type Steps } from "../steps.ts";
import type { WiredSwitch, Wiring } from "../wiring.ts";
import { hopKey, LabelPaths, type Hop } from "./label-paths.ts";
import { OwnBackups } from "./own-backups.ts";
import { SLOTS, sharedBuckets } from "./split.ts";

/** How an ingress divides a flow. Empty if no path leads to the egress. */
export type Split = readonly { readonly weight: number; readonly hop: Hop }[];

export interface Route {
  readonly egress: string;
  readonly baseline: Split;
  /** Only the failures that change the split. `circuit` is the name of the case; fingerprints hash it under that key. */
  readonly cases: readonly { readonly circuit: string; readonly split: Split }[];
}

export interface Forwarding {
  /** The hop for label n is at position n - 1. */
  readonly hops: readonly Hop[];
  readonly routes: readonly Route[];
}

/** What one case makes of a flow: weights for its tunnels and for paths of the case's own. With neither, it stops. */
interface Change {
  readonly circuit: string;
  readonly weights: readonly number[];
  readonly paths: readonly CasePath[];
}

/** By flow. A risk is left out if another with the same circuits serves in its place. */
function changesIn(plan: WholePlan): Change[][] {
  const changes = plan.flows.map((): Change[] => []);
  for (const { name: circuit, reweights } of plan.failures)
    for (const { flow, weights } of reweights) changes[flow].push({ circuit, weights, paths: [] });

  const cases = new CaseFinder(plan);
  for (const failure of plan.risks?.cases ?? []) {
    const { name: circuit, risk } = failure;
    if (!risk || cases.caseFor(circuitNamesOf(plan.network, failure)) !== failure) continue;
    for (const { flow, weights, paths } of risk.reroutes) changes[flow].push({ circuit, weights, paths });
    const stop = { circuit, weights: [], paths: [] };
    for (const flow of risk.stoppedFlows) changes[flow].push(stop);
  }
  return changes;
}

/** By the position of the switch. */
export function* forwardingOf(plan: WholePlan, wiring: Wiring): Steps<Forwarding[]> {
  const changes = changesIn(plan);
  const own = new OwnBackups();
  yield* own.layOut(plan);
  const paths = new LabelPaths(plan, wiring, own);
  const routes = new Map(wiring.switches.map((each): [WiredSwitch, Route[]] => [each, []]));
  for (const [position, flow] of plan.flows.entries()) {
    routes.get(wiring.switchNamed(flow.ingress))?.push(routeOf(flow, changes[position], paths));
    if (position % FLOWS_PER_STEP === 0) yield;
  }
  return [...routes].map(([at, fromHere]) => ({ hops: paths.hopsAt(at), routes: fromHere }));
}

function routeOf({ egress, tunnels }: Flow, changes: readonly Change[], labels: LabelPaths): Route {
  const stops = changes.flatMap(({ circuit, weights }) => (weights.length === 0 ? { circuit, split: [] } : []));
  const moves = changes.filter(({ weights }) => weights.length > 0);
  if (tunnels.length <= 1 && moves.every(({ paths }) => paths.length === 0))
    return { egress, baseline: tunnels.map((tunnel) => ({ weight: SLOTS, hop: labels.add(tunnel) })), cases: stops };

  // The tunnels, then each path that some case adds.
  const ways = new Interner<{ readonly id?: number; readonly links: readonly number[] }>();
  for (const tunnel of tunnels) ways.ordinalOf(`tunnel ${tunnel.id}`, () => tunnel);
  const states = [{ weights: tunnels.map(({ weight }) => weight), paths: [] }, ...moves].map(({ weights, paths }) => {
    const added = paths.map(({ links, weight }) => [ways.ordinalOf(links.join(), () => ({ links })), weight] as const);
    return new Map([...weights.entries(), ...added]);
  });
  const buckets = sharedBuckets(states.map((state) => ways.items.map((_, way) => state.get(way) ?? 0)));
  // A tunnel that has no slot in any state gets no labels.
  const firstHops = new Interner<Hop>();
  const splitIn = (state: number): Split => {
    const split = buckets.map(({ weight, tunnels: { [state]: way } }) => ({
      weight,
      hop: firstHops.itemFor(String(way), () => labels.add(ways.items[way])),
    }));
    const isUndivided = split.every(({ hop }) => hopKey(hop) === hopKey(split[0].hop));
    return isUndivided ? [{ weight: SLOTS, hop: split[0].hop }] : split;
  };

  const baseline = splitIn(0);
  const cases = moves.map(({ circuit }, position) => ({ circuit, split: splitIn(position + 1) }));
  return {
    egress,
    baseline,
    cases: [...cases.filter(({ split }) => splitKey(split) !== splitKey(baseline)), ...stops],
  };
}

export const splitKey = (split: Split): string => split.map(({ weight, hop }) => `${weight}:${hopKey(hop)}`).join();
