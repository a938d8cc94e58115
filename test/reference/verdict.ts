// What a state loses, from the journeys of its packets and plain reachability.
import type { Verdict, WholeFailure, WholePlan } from "@sentinel/proto";
import { hopCounter } from "./reachability.ts";
import { traveller } from "./risk-audit.ts";

/** A peak counts as an overload once it would be printed as more than 1.000. */
const FULL = 1.0005;

export function referenceVerdict(
  plan: WholePlan,
  dead: readonly number[],
  active: WholeFailure | undefined,
): Omit<Verdict, "deadSwitchMbps"> {
  const { network, flows } = plan;
  const journeysOf = traveller(plan);
  const journeys = flows.map((_, flow) => journeysOf(flow, dead, active));
  const utilization = network.links.map(() => 0);
  flows.forEach(({ rateMbps }, flow) => {
    for (const { links, weight } of journeys[flow])
      for (const link of links) utilization[link] += (weight * rateMbps) / network.links[link].capacityMbps;
  });

  const [hopsBefore, hopsAfter] = [hopCounter(network, []), hopCounter(network, dead)];
  const verdict = { noPathMbps: 0, cutOffMbps: 0, avoidableMbps: 0, congestionMbps: 0 };
  flows.forEach(({ ingress, egress, rateMbps }, flow) => {
    if (hopsBefore(ingress, egress) === undefined) verdict.noPathMbps += rateMbps;
    else if (hopsAfter(ingress, egress) === undefined) verdict.cutOffMbps += rateMbps;
    else
      for (const { links, weight, end } of journeys[flow]) {
        const fullest = Math.max(0, ...links.map((link) => utilization[link]));
        if (end !== egress) verdict.avoidableMbps += weight * rateMbps;
        else if (fullest >= FULL) verdict.congestionMbps += weight * rateMbps * (1 - 1 / fullest);
      }
  });
  return verdict;
}
