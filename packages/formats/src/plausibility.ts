// Figures that suggest a wrong unit, which is out by a factor of a thousand or more.
import { largest, rate } from "@sentinel/model";
import type { Demand, Network } from "@sentinel/proto";
import type { NetworkFormat } from "./reader.ts";
import type { Reading } from "./reading.ts";

/** Figures whose unit was assumed are doubted sooner than those whose unit is stated. */
const MOST_CAPACITY_MBPS = { assumed: 1e7, stated: 1e9 };
const MOST_LOAD = { assumed: 10, stated: 100 };
const LEAST_CAPACITY_MBPS = 1;
const LEAST_LOAD = 1e-3;

export function noteImplausibleCapacities({ links }: Network, { capacities, note, doubts }: Reading): void {
  const most = largest(links.map(({ capacityMbps }) => capacityMbps));
  const { isAssumed, flag } = capacities;
  const isTooLarge = most >= MOST_CAPACITY_MBPS[isAssumed ? "assumed" : "stated"];
  const fact = `the largest capacity is ${rate(most)}, which is implausible`;
  if (isTooLarge || (isAssumed && most > 0 && most < LEAST_CAPACITY_MBPS))
    note(`${fact}; check the unit, which ${flag} sets`);
  if (isTooLarge && capacities.isGuessed) doubts.unit = `${fact}; give ${flag}`;
}

/** A switch's demands mostly come in a run, which takes one look-up. */
function sentByEach(demands: readonly Demand[]): Map<string, number> {
  const sent = new Map<string, number>();
  for (let at = 0; at < demands.length;) {
    const { ingress } = demands[at];
    let total = sent.get(ingress) ?? 0;
    for (; at < demands.length && demands[at].ingress === ingress; at++) total += demands[at].rateMbps;
    sent.set(ingress, total);
  }
  return sent;
}

/** Goes by the switch that sends most for the links that leave it. */
export function noteImplausibleDemands({ links }: Network, demands: readonly Demand[], reading: Reading): void {
  if (demands.length === 0) return;
  const [room, sent] = [new Map<string, number>(), sentByEach(demands)];
  for (const { from, capacityMbps } of links) room.set(from, (room.get(from) ?? 0) + capacityMbps);
  let fullest = { name: "", load: 0 };
  for (const [name, rateMbps] of sent) {
    const load = rateMbps / (room.get(name) ?? Infinity);
    if (load > fullest.load) fullest = { name, load };
  }
  const { name, load } = fullest;
  const both = [reading.demands, reading.capacities];
  const isAssumed = both.some((rates) => rates.isAssumed);
  const isTooIdle = isAssumed && load > 0 && load < LEAST_LOAD;
  if (!isTooIdle && load < MOST_LOAD[isAssumed ? "assumed" : "stated"]) return;

  const fact = `the busiest switch, ${name}, sends ${rate(sent.get(name) ?? 0)} over links of ${rate(room.get(name) ?? 0)} in all, which is implausible`;
  reading.note(`${fact}; check the units, which --demand-unit and --capacity-unit set`);
  const flags = both.filter(({ isGuessed }) => isGuessed).map(({ flag }) => flag);
  if (isTooIdle && flags.length > 0) reading.doubts.unit ??= `${fact}; give ${flags.join(" and ")}`;
}

/** Whether no pair has traffic in both directions, among enough flows for that to be suspect. */
export function mayBeHalfMatrix({ switches }: Network, demands: readonly Demand[], format: NetworkFormat): boolean {
  // The native format defines a demand as one-way, and SNDlib often does not.
  const triangle = Math.max(3, (switches.length * (switches.length - 1)) / 2);
  const least = format === "native" ? triangle : format === "sndlib" ? 1 : 2;
  const pairs = new Set<string>();
  for (const { ingress, egress, rateMbps } of demands) {
    if (rateMbps === 0) continue;
    if (pairs.has(`${egress}\n${ingress}`)) return false;
    pairs.add(`${ingress}\n${egress}`);
  }
  return pairs.size >= least;
}
