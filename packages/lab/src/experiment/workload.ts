// A plan's demands and capacities, scaled down together to what one machine can carry.
import { whatIf } from "@sentinel/model";
import type { Flow, Network, WholePlan } from "@sentinel/proto";
import type { Stream } from "../traffic.ts";

const FRAME_BYTES = 600;
/** Flows across the failure send the same bytes in more and smaller packets, so that the outage shows to a millisecond. */
const VICTIM_PACKETS_PER_SECOND = 1000;
const MAX_BOOST = 8;
/** A hash splits traffic only roughly, which would overflow a link that the plan fills exactly. */
const HEADROOM = 1.05;
/** So that BFD, and a handful of probes, get across even the thinnest link. */
const FLOOR_MBPS = 0.1;

export interface LabStream extends Stream {
  /** Whether it crosses a failed circuit, and if so whether the plan delivers all of it. */
  readonly fate: "untouched" | "repaired" | "cut off";
}

export interface WorkloadOptions {
  /** What all flows together would send at `offeredMbps`. A scheme that admits less sends less. */
  readonly packetsPerSecond: number;
  readonly offeredMbps: number;
  /** Leaves the packets of flows across the failure as large as all others. */
  readonly equalPackets?: boolean;
  /** How far the repair gets: without a controller, no weights change. */
  readonly state: "transient" | "settled";
}

export class Workload {
  readonly #plan: WholePlan;
  readonly #packetsPerSecond: number;
  readonly #demandMbps: number;
  readonly #mostBoost: number;
  readonly #state: WorkloadOptions["state"];

  constructor(plan: WholePlan, { packetsPerSecond, offeredMbps, equalPackets, state }: WorkloadOptions) {
    this.#plan = plan;
    this.#packetsPerSecond = packetsPerSecond;
    this.#demandMbps = offeredMbps;
    this.#mostBoost = equalPackets ? 1 : MAX_BOOST;
    this.#state = state;
  }

  /** The lab's rates over the real ones. Undefined if there is no demand: flows then send alike, on unlimited links. */
  get scale(): number | undefined {
    return this.#demandMbps > 0 ? (this.#packetsPerSecond * FRAME_BYTES * 8) / 1e6 / this.#demandMbps : undefined;
  }

  get capacitiesMbps(): number[] | undefined {
    const { scale } = this;
    if (scale === undefined) return undefined;
    return this.#plan.network.links.map(({ capacityMbps }) => capacityMbps * scale * HEADROOM + FLOOR_MBPS);
  }

  /** The plan's network with its capacities on the lab's scale. */
  get scaledNetwork(): Network {
    const { network } = this.#plan;
    const { scale = 1 } = this;
    return { ...network, links: network.links.map((link) => ({ ...link, capacityMbps: link.capacityMbps * scale })) };
  }

  /** One for each flow that has a path, with these circuits about to fail. */
  streams(circuits: readonly string[]): LabStream[] {
    const { flows } = this.#plan;
    // With every rate at 1, flows of no demand count as broken too.
    const probed = { ...this.#plan, flows: flows.map((flow) => ({ ...flow, rateMbps: 1 })) };
    const cutOff = new Set(whatIf(probed, circuits)[this.#state].brokenFlows.map((position) => flows[position]));
    const fateOf = (flow: Flow): LabStream["fate"] =>
      cutOff.has(flow) ? "cut off" : this.#shareAcross(flow, circuits) > 0 ? "repaired" : "untouched";

    const repaired = flows.filter((flow) => fateOf(flow) === "repaired");
    const crossing = repaired.reduce((sum, flow) => sum + this.#rateOf(flow) * this.#shareAcross(flow, circuits), 0);
    const boostable = repaired.reduce((sum, flow) => sum + this.#rateOf(flow), 0);
    const boost = Math.max(
      1,
      Math.min(this.#mostBoost, VICTIM_PACKETS_PER_SECOND / crossing, 1 + this.#packetsPerSecond / boostable),
    );
    return flows
      .filter(({ tunnels }) => tunnels.length > 0)
      .map((flow) => {
        const fate = fateOf(flow);
        const factor = fate === "repaired" ? boost : 1;
        const { ingress, egress } = flow;
        return {
          ingress,
          egress,
          fate,
          packetsPerSecond: this.#rateOf(flow) * factor,
          frameBytes: Math.round(FRAME_BYTES / factor),
        };
      });
  }

  #rateOf({ rateMbps }: Flow): number {
    return this.#packetsPerSecond * (this.#demandMbps > 0 ? rateMbps / this.#demandMbps : 1 / this.#plan.flows.length);
  }

  #shareAcross({ tunnels }: Flow, circuits: readonly string[]): number {
    const crosses = (link: number): boolean => circuits.includes(this.#plan.network.links[link].circuit);
    return tunnels.reduce((sum, { links, weight }) => sum + (links.some(crosses) ? weight : 0), 0);
  }
}

/** The one whose failure sends the most traffic onto backups. Where there is no demand, flows count alike. */
export function busiestCircuit({ flows, failures }: WholePlan): string | undefined {
  const hasDemand = flows.some(({ rateMbps, tunnels }) => rateMbps > 0 && tunnels.length > 0);
  const rates = new Map(
    flows.flatMap(({ rateMbps, tunnels }) =>
      tunnels.map(({ id, weight }) => [id, (hasDemand ? rateMbps : 1) * weight]),
    ),
  );
  return failures
    .map(({ name, backups }) => ({
      name,
      moved: backups.flatMap(({ tunnelIds }) => tunnelIds).reduce((sum, id) => sum + (rates.get(id) ?? 0), 0),
    }))
    .sort((a, b) => b.moved - a.moved)
    .at(0)?.name;
}
