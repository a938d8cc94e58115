// What each kind of write does to a network.
import { isDeepStrictEqual } from "node:util";
import {
  checkDemands,
  checkNetwork,
  circuitsInField,
  circuitsOf,
  fieldFault,
  isRate,
  switchFinder,
} from "@sentinel/model";
import type { Demand, Network } from "@sentinel/proto";
import { NetworkInfo, PlanningOptions, type PutNetworkRequest } from "@sentinel/proto/api";
import { beyondLimit, type Limits } from "@sentinel/runtime";
import { demandsIn, demandsOfUpdate, demandsRecordOf, existing, withRates, type DemandUpdate } from "@sentinel/store";
import { MOST_HEADROOM, withMeasuredRates } from "./measured-rates.ts";
import type { Edit } from "./revisions.ts";

export interface EditPolicy {
  readonly limits: Limits;
  /** So many demands or more are stored as columns. */
  readonly compactFlows: number;
}

const circuitNames = (network: Network): string[] => circuitsOf(network).map(({ name }) => name);

export function checkSize({ switches, links }: Network, demands: readonly Demand[], limits: Limits): void {
  if (switches.length > limits.switches)
    throw beyondLimit("network.switches", `${limits.switches} switches`, "MAX_SWITCHES");
  if (links.length > limits.links) throw beyondLimit("network.links", `${limits.links} links`, "MAX_LINKS");
  // Any two switches with edges get a flow, with or without a demand.
  const edged = new Set(switches.flatMap(({ name, edges }) => (edges.length > 0 ? [name] : [])));
  const room = limits.flows - edged.size * (edged.size - 1);
  const isOther = ({ ingress, egress }: Demand): boolean => !edged.has(ingress) || !edged.has(egress);
  if (demands.length > room && demands.filter(isOther).length > room)
    throw beyondLimit(
      "demands",
      `${limits.flows} flows, with one between any two switches that have edges`,
      "MAX_FLOWS",
    );
}

function checkOptions({ metric }: PlanningOptions, { links }: Network): void {
  if (metric === "UNRECOGNIZED") throw fieldFault("options.metric", "is not a known metric");
  const lacking = links.findIndex(({ delayMs }) => delayMs === undefined);
  if (metric === "METRIC_DELAY" && lacking >= 0)
    throw fieldFault(`network.links[${lacking}].delay_ms`, "must be set, since options.metric is METRIC_DELAY");
}

function checkMeasuring({ measureDemands, headroom, planOnly }: PutNetworkRequest): void {
  if (measureDemands && planOnly)
    throw fieldFault("measure_demands", "a network that is for planning only has no switches to measure on");
  if (headroom === undefined) return;
  if (!measureDemands) throw fieldFault("headroom", "applies to measured demands only; set measure_demands");
  if (!(headroom >= 1 && headroom <= MOST_HEADROOM))
    throw fieldFault("headroom", `must be from 1 to ${MOST_HEADROOM}, not ${headroom}`);
}

export function putting(request: PutNetworkRequest, given: Demand[], { limits, compactFlows }: EditPolicy): Edit {
  const { name, network, planOnly, headroom, options = PlanningOptions.create() } = request;
  if (network) checkSize(network, given, limits);
  checkNetwork("network", network);
  checkDemands("demands", network, given);
  checkOptions(options, network);
  checkMeasuring(request);
  // Never false, which would be stored, and which an earlier release could then not read.
  const measureDemands = request.measureDemands ? true : undefined;
  const circuits = circuitNames(network);

  return async (networks) => {
    const old = await networks.readWithDemands(name);
    if (!old && (await networks.names()).length >= limits.networks)
      throw beyondLimit("name", `${limits.networks} networks`, "MAX_NETWORKS");
    // An edit of the network's file must not throw away what has been measured.
    const measurement = measureDemands && (await networks.measurement(name));
    const demands = measurement ? withMeasuredRates(network, given, measurement.demands, headroom) : given;
    const demandsRecord = demandsRecordOf(demands, compactFlows);
    const stillThere = (names: readonly string[] = []): string[] =>
      circuits.filter((circuit) => names.includes(circuit));
    const info = NetworkInfo.create({
      ...old?.info,
      ...{ name, options, planOnly, measureDemands, headroom },
      ...{ switchCount: network.switches.length, circuitCount: circuits.length, demandCount: demands.length },
      downCircuits: stillThere(old?.info.downCircuits),
      drainedCircuits: stillThere(old?.info.drainedCircuits),
    });
    const isSame = isDeepStrictEqual([old?.info, old?.network, old?.demandsRecord], [info, network, demandsRecord]);
    return { before: old?.info, after: isSame ? undefined : { info, network, demandsRecord } };
  };
}

/** An update keeps the pins and `fixed` of the demand that it replaces, unless it has its own. */
function updated(old: Demand | undefined, update: Demand): Demand {
  if (!old) return update;
  const { pinnedTunnels, fixed } = old;
  const pinned = pinnedTunnels.length > 0 && update.pinnedTunnels.length === 0 ? { ...update, pinnedTunnels } : update;
  return fixed && update.fixed === undefined ? { ...pinned, fixed } : pinned;
}

/** An update takes the place of the demand between the same switches. No two updates may be for the same pair. */
function merged(network: Network, old: readonly Demand[], updates: readonly Demand[]): readonly Demand[] {
  if (old.length === 0) return updates;
  const switchNamed = switchFinder(network);
  const pairOf = ({ ingress, egress }: Demand): number =>
    switchNamed(ingress) * network.switches.length + switchNamed(egress);
  const byPair = new Map<number, Demand>();
  for (const demand of old) byPair.set(pairOf(demand), demand);
  for (const update of updates) {
    const pair = pairOf(update);
    byPair.set(pair, updated(byPair.get(pair), update));
  }
  return [...byPair.values()];
}

/** `pieces` are the messages of one stream. */
export function updatingDemands(pieces: readonly DemandUpdate[], { limits, compactFlows }: EditPolicy): Edit {
  const [{ name, replaceAll }] = pieces;
  const rates = pieces.flatMap((piece) => (piece.rates?.rateMbps.every(isRate) ? piece.rates : []));
  const mayBeOnlyRates = !replaceAll && rates.length === pieces.length;
  const merge = (network: Network, oldRecord: Buffer): [demandsRecord: Buffer, demandCount: number] => {
    // A whole matrix mostly comes in the order that it had. Its pairs have then been checked already.
    const rerated = mayBeOnlyRates && withRates(oldRecord, rates);
    if (rerated) return [rerated, rates.reduce((count, { rateMbps }) => count + rateMbps.length, 0)];
    const updates = pieces.flatMap(demandsOfUpdate);
    checkDemands("demands", network, updates);
    const demands = merged(network, replaceAll ? [] : demandsIn(oldRecord), updates);
    checkSize(network, demands, limits);
    return [demandsRecordOf(demands, compactFlows), demands.length];
  };
  return async (networks) => {
    const old = existing(name, await networks.readWithDemands(name));
    const [demandsRecord, demandCount] = merge(old.network, old.demandsRecord);
    const info = { ...old.info, demandCount };
    return { before: old.info, after: demandsRecord.equals(old.demandsRecord) ? undefined : { info, demandsRecord } };
  };
}

/** Names from one field of a request. */
interface Named {
  readonly field: string;
  readonly names: readonly string[];
}

export function marking(
  name: string,
  list: "downCircuits" | "drainedCircuits",
  change: { add?: Named; remove?: Named },
): Edit {
  return async (networks) => {
    const { info, network } = existing(name, await networks.read(name));
    const [added, removed] = [change.add, change.remove].map((named) =>
      named ? circuitsInField(named.field, network, named.names) : [],
    );
    const both = added.find((circuit) => removed.includes(circuit));
    if (both !== undefined) throw fieldFault(change.remove?.field ?? "", `circuit ${both} cannot be both up and down`);
    const marked = new Set([...info[list], ...added]);
    const circuits = circuitNames(network).filter((circuit) => marked.has(circuit) && !removed.includes(circuit));
    return {
      before: info,
      after: isDeepStrictEqual(circuits, info[list]) ? undefined : { info: { ...info, [list]: circuits } },
    };
  };
}
