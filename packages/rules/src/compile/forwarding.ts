// What each switch must do for a plan, before it is put in OpenFlow's terms.
import type { Flow, WholePlan } from "@sentinel/proto";
import { Interner } from "../interner.ts";
import type { Steps } from "../steps.ts";
import type { WiredSwitch, Wiring } from "../wiring.ts";
import { hopKey, LabelPaths, type Hop } from "./label-paths.ts";
import { SLOTS, sharedBuckets } from "./split.ts";

const FLOWS_PER_STEP = 100;

/** How an ingress divides a flow. Empty if no path leads to the egress. */
export type Split = readonly { readonly weight: number; readonly hop: Hop }[];

export interface Route {
  readonly egress: string;
  readonly baseline: Split;
  /** Only the failures that change the split. */
  readonly cases: readonly { readonly circuit: string; readonly split: Split }[];
}

export interface Forwarding {
  /** The hop for label n is at position n - 1. */
  readonly hops: readonly Hop[];
  readonly routes: readonly Route[];
}

interface CaseWeights {
  readonly circuit: string;
  readonly weights: readonly number[];
}

/** By the position of the switch. */
export function* forwardingOf(plan: WholePlan, wiring: Wiring): Steps<Forwarding[]> {
  const reweights = plan.flows.map((): CaseWeights[] => []);
  for (const failure of plan.failures)
    for (const { flow, weights } of failure.reweights) reweights[flow].push({ circuit: failure.name, weights });

  const paths = new LabelPaths(plan, wiring);
  const routes = new Map(wiring.switches.map((each): [WiredSwitch, Route[]] => [each, []]));
  for (const [position, flow] of plan.flows.entries()) {
    routes.get(wiring.switchNamed(flow.ingress))?.push(routeOf(flow, reweights[position], paths));
    if (position % FLOWS_PER_STEP === 0) yield;
  }
  return [...routes].map(([at, fromHere]) => ({ hops: paths.hopsAt(at), routes: fromHere }));
}

function routeOf({ egress, tunnels }: Flow, reweights: readonly CaseWeights[], paths: LabelPaths): Route {
  if (tunnels.length <= 1)
    return { egress, baseline: tunnels.map((tunnel) => ({ weight: SLOTS, hop: paths.add(tunnel) })), cases: [] };

  const buckets = sharedBuckets([tunnels.map(({ weight }) => weight), ...reweights.map(({ weights }) => weights)]);
  // A tunnel that has no slot in any state gets no labels.
  const firstHops = new Interner<Hop>();
  const splitIn = (state: number): Split => {
    const split = buckets.map(({ weight, tunnels: { [state]: tunnel } }) => ({
      weight,
      hop: firstHops.itemFor(String(tunnel), () => paths.add(tunnels[tunnel])),
    }));
    const isUndivided = split.every(({ hop }) => hopKey(hop) === hopKey(split[0].hop));
    return isUndivided ? [{ weight: SLOTS, hop: split[0].hop }] : split;
  };

  const baseline = splitIn(0);
  const cases = reweights.map(({ circuit }, position) => ({ circuit, split: splitIn(position + 1) }));
  return { egress, baseline, cases: cases.filter(({ split }) => splitKey(split) !== splitKey(baseline)) };
}

export const splitKey = (split: Split): string => split.map(({ weight, hop }) => `${weight}:${hopKey(hop)}`).join();
