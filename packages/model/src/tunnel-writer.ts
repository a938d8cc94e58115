// Fills the tunnels' columns of a `FlowTable`.
import type { Tunnel } from "@sentinel/proto";
import type { FlowTable } from "./flow-table.ts";
import { sharedFloats, sharedInts, sharedUints } from "./tasks.ts";

export type TunnelColumns = Pick<FlowTable, "tunnelStart" | "tunnelId" | "tunnelWeight" | "linkStart" | "links">;

export type Column = Int32Array | Uint32Array | Float64Array;

/** For fewer items, a view of them takes longer to make than a loop takes to copy them. */
const BLOCK_COPY_ITEMS = 64;

function copyShifted(source: Column, start: number, end: number, into: Column, shift: number): void {
  if (end - start >= BLOCK_COPY_ITEMS) into.set(source.subarray(start, end), start + shift);
  else for (let at = start; at < end; at++) into[at + shift] = source[at];
}

export const roomForTunnels = (flowCount: number, tunnelCount: number, hopCount: number): TunnelColumns => ({
  tunnelStart: sharedInts(flowCount + 1),
  tunnelId: sharedUints(tunnelCount),
  tunnelWeight: sharedFloats(tunnelCount),
  linkStart: sharedInts(tunnelCount + 1),
  links: sharedInts(hopCount),
});

/** Adds tunnels to columns, flow by flow. `addTunnel` moves to larger columns when it needs to. */
export class TunnelWriter {
  columns: TunnelColumns;
  /** With those before the place at which it began. */
  tunnelCount: number;
  private flow: number;
  private hop: number;

  /** Several writers may fill the same columns from different places, if there is room for all. */
  constructor(columns: TunnelColumns, { flow, tunnel, hop } = { flow: 0, tunnel: 0, hop: 0 }) {
    this.columns = columns;
    this.tunnelCount = tunnel;
    this.flow = flow;
    this.hop = hop;
  }

  /** Its links are `source[start..end)`. */
  addTunnel(id: number, weight: number, source: ArrayLike<number>, start: number, end: number): void {
    const tunnel = this.tunnelCount++;
    let { hop } = this;
    if (tunnel === this.columns.tunnelId.length || hop + end - start > this.columns.links.length)
      this.enlarge(2 * (tunnel + 1), 2 * (hop + end - start));
    const { tunnelId, tunnelWeight, linkStart, links } = this.columns;
    for (let at = start; at < end; at++) links[hop++] = source[at];
    tunnelId[tunnel] = id;
    tunnelWeight[tunnel] = weight;
    linkStart[tunnel + 1] = this.hop = hop;
  }

  endFlow(): void {
    this.columns.tunnelStart[++this.flow] = this.tunnelCount;
  }

  /** The columns without the room that is left. */
  written(): TunnelColumns {
    const { tunnelStart, tunnelId, tunnelWeight, linkStart, links } = this.columns;
    return {
      tunnelStart,
      tunnelId: tunnelId.subarray(0, this.tunnelCount),
      tunnelWeight: tunnelWeight.subarray(0, this.tunnelCount),
      linkStart: linkStart.subarray(0, this.tunnelCount + 1),
      links: links.subarray(0, this.hop),
    };
  }

  addFlow(tunnels: readonly Tunnel[]): void {
    for (const { id, weight, links } of tunnels) this.addTunnel(id, weight, links, 0, links.length);
    this.endFlow();
  }

  /** Adds flows of another table, from `firstFlow` up to, but without, `endFlow`. */
  copyFlows(source: TunnelColumns, firstFlow: number, endFlow: number): void {
    const { tunnelStart, tunnelId, tunnelWeight, linkStart, links } = this.columns;
    const first = source.tunnelStart[firstFlow];
    const last = source.tunnelStart[endFlow];
    const tunnelShift = this.tunnelCount - first;
    const hopShift = this.hop - source.linkStart[first];
    let at = this.flow;
    for (let flow = firstFlow + 1; flow <= endFlow; flow++) tunnelStart[++at] = source.tunnelStart[flow] + tunnelShift;
    for (let tunnel = first + 1; tunnel <= last; tunnel++)
      linkStart[tunnel + tunnelShift] = source.linkStart[tunnel] + hopShift;
    copyShifted(source.tunnelId, first, last, tunnelId, tunnelShift);
    copyShifted(source.tunnelWeight, first, last, tunnelWeight, tunnelShift);
    copyShifted(source.links, source.linkStart[first], source.linkStart[last], links, hopShift);
    this.flow = at;
    this.tunnelCount = last + tunnelShift;
    this.hop = source.linkStart[last] + hopShift;
  }

  private enlarge(tunnelCount: number, hopCount: number): void {
    const old = this.columns;
    const room = roomForTunnels(0, Math.max(tunnelCount, old.tunnelId.length), Math.max(hopCount, old.links.length));
    this.columns = { ...room, tunnelStart: old.tunnelStart };
    for (const column of ["tunnelId", "tunnelWeight", "linkStart", "links"] as const)
      this.columns[column].set(old[column]);
  }
}

/** The tunnels of each flow. */
export function packTunnels(byFlow: readonly (readonly Tunnel[])[]): TunnelColumns {
  let [tunnelCount, hopCount] = [0, 0];
  for (const tunnels of byFlow) {
    tunnelCount += tunnels.length;
    for (const { links } of tunnels) hopCount += links.length;
  }
  const writer = new TunnelWriter(roomForTunnels(byFlow.length, tunnelCount, hopCount));
  for (const tunnels of byFlow) writer.addFlow(tunnels);
  return writer.columns;
}
