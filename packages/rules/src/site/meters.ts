// Whatever a host can make a switch send to the agent passes a meter. Each segment has two of its own, so that a flood
// from one site, or a scan of it, takes nothing from another.
import { CONTROLLER, type FlowEntry, type Instructions, type Meter } from "@sentinel/openflow";

const RATE = { packetsPerSecond: 200, burstPackets: 200 } as const;
/** Open vSwitch takes no id above the number of its meters, which may be as few as 65,536. */
const FIRST_METER = 0x5e00;

export const METER = {
  strayProbes: FIRST_METER,
  from: (segment: number): number => FIRST_METER + 2 * segment + 1,
  towards: (segment: number): number => FIRST_METER + 2 * segment + 2,
} as const;

export const toAgent = (meterId?: number): Instructions => ({
  ...(meterId !== undefined && { meterId }),
  actions: [{ type: "output", port: CONTROLLER }],
});

/** A switch must have these before it takes the entries. All are alike, so any two plans can share them. */
export const metersOf = (entries: readonly FlowEntry[]): Meter[] =>
  [...new Set(entries.flatMap(({ meterId }) => meterId ?? []))].map((id) => ({ id, ...RATE }));
