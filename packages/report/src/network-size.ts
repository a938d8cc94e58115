import { count, rate } from "@sentinel/model";
import type { Network } from "@sentinel/proto";

export interface NetworkSize {
  readonly name: string;
  readonly switches: number;
  readonly circuits: number;
  /** Those with traffic. */
  readonly flows: number;
  readonly demandMbps: number;
}

export const networkSize = (network: Network, flows: readonly { rateMbps: number }[]): NetworkSize =>
  sizeOf(
    network,
    Float64Array.from(flows, ({ rateMbps }) => rateMbps),
  );

export function sizeOf({ name, switches, links }: Network, rateMbps: Float64Array): NetworkSize {
  let [flows, demandMbps] = [0, 0];
  for (let flow = 0; flow < rateMbps.length; flow++) {
    if (rateMbps[flow] > 0) flows++;
    demandMbps += rateMbps[flow];
  }
  return {
    name,
    switches: switches.length,
    circuits: new Set(links.map(({ circuit }) => circuit)).size,
    flows,
    demandMbps,
  };
}

export const sizeText = (size: NetworkSize): string => `${size.name}: ${countsText(size)}`;

export function countsText({ switches, circuits, flows, demandMbps }: NetworkSize): string {
  const counts = [count(switches, "switch", "switches"), count(circuits, "circuit"), count(flows, "flow")];
  return `${counts.join(", ")}, ${rate(demandMbps)}`;
}
