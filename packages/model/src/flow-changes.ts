// Flows with other tunnels for some of them. The flows that are given stay as they are.
import type { Flow, Tunnel } from "@sentinel/proto";
import { TunnelWriter, type FlowTable } from "./flow-table.ts";

/** Other tunnels for some flows of a table. */
interface FlowChanges {
  /** By flow. */
  readonly isChanged: Uint8Array;
  /** The most that the changed flows have together. */
  readonly tunnelCount: number;
  readonly hopCount: number;
  /** Adds a changed flow. */
  write(flow: number, writer: TunnelWriter): void;
}

export function withChanges(table: FlowTable, changes: FlowChanges): FlowTable {
  const { flowRate, tunnelId, links } = table;
  const { isChanged, tunnelCount, hopCount } = changes;
  // Room that is never written takes no memory.
  const writer = new TunnelWriter(flowRate.length, tunnelId.length + tunnelCount, links.length + hopCount);
  for (let flow = isChanged.indexOf(1); flow >= 0; flow = isChanged.indexOf(1, flow + 1)) {
    writer.copyFlows(table, flow);
    changes.write(flow, writer);
  }
  writer.copyFlows(table, flowRate.length);
  return tableFrom(table, writer);
}

/** `withChanges` where only the `needed` flows have any tunnels, which saves copying the others. They are in order. */
function neededPart(table: FlowTable, changes: FlowChanges, needed: Int32Array): FlowTable {
  const { flowRate, tunnelStart, tunnelId, tunnelWeight, linkStart, links } = table;
  let { tunnelCount, hopCount } = changes;
  for (let at = 0; at < needed.length; at++) {
    tunnelCount += tunnelStart[needed[at] + 1] - tunnelStart[needed[at]];
    hopCount += linkStart[tunnelStart[needed[at] + 1]] - linkStart[tunnelStart[needed[at]]];
  }
  const writer = new TunnelWriter(flowRate.length, tunnelCount, hopCount);
  for (let at = 0; at < needed.length; at++) {
    const flow = needed[at];
    writer.skipFlows(flow);
    if (changes.isChanged[flow] === 1) changes.write(flow, writer);
    else
      for (let tunnel = tunnelStart[flow]; tunnel < tunnelStart[flow + 1]; tunnel++)
        writer.addTunnel(tunnelId[tunnel], tunnelWeight[tunnel], links, linkStart[tunnel], linkStart[tunnel + 1]);
    writer.skipFlows(flow + 1);
  }
  writer.skipFlows(flowRate.length);
  return tableFrom(table, writer);
}

function tableFrom({ flowIngress, flowEgress, flowRate, flowPinned }: FlowTable, writer: TunnelWriter): FlowTable {
  return { flowIngress, flowEgress, flowRate, flowPinned, ...writer.written() };
}

/** `withChanges` for all tunnels of some flows, given by position. Given `needed`, no other flow need have a tunnel. */
export function withTunnels(
  table: FlowTable,
  changed: ReadonlyMap<number, readonly Tunnel[]>,
  needed?: Int32Array,
): FlowTable {
  if (changed.size === 0) return table;
  let [tunnelCount, hopCount] = [0, 0];
  const isChanged = new Uint8Array(table.flowRate.length);
  for (const [flow, tunnels] of changed) {
    isChanged[flow] = 1;
    tunnelCount += tunnels.length;
    for (const { links } of tunnels) hopCount += links.length;
  }
  const write = (flow: number, writer: TunnelWriter): void => writer.addFlow(changed.get(flow) ?? []);
  const changes = { isChanged, tunnelCount, hopCount, write };
  return needed ? neededPart(table, changes, needed) : withChanges(table, changes);
}

/** `withTunnels` for flows that are objects. Those that do not change stay the same objects. */
export function flowsWith(flows: readonly Flow[], changed: ReadonlyMap<number, readonly Tunnel[]>): Flow[] {
  const extended = [...flows];
  for (const [flow, tunnels] of changed) extended[flow] = { ...flows[flow], tunnels: [...tunnels] };
  return extended;
}
