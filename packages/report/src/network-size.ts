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

export function networkSize({ name, switches, links }: Network, flows: readonly { rateMbps: number }[]): NetworkSize {
  return {
    name,
    switches: switches.length,
    circuits: new Set(links.map(({ circuit }) => circuit)).size,
    flows: flows.filter(({ rateMbps }) => rateMbps > 0).length,
    demandMbps: flows.reduce((sum, { rateMbps }) => sum + rateMbps, 0),
  };
}

export const sizeText = (size: NetworkSize): string => `${size.name}: ${countsText(size)}`;

export function countsText({ switches, circuits, flows, demandMbps }: NetworkSize): string {
  const counts = [count(switches, "switch", "switches"), count(circuits, "circuit"), count(flows, "flow")];
  return `${counts.join(", ")}, ${rate(demandMbps)}`;
}
