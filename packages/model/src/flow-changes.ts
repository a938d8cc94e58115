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

/** With `isNeeded`, by flow, those that are not have no tunnels, which saves copying them. */
export function withChanges(table: FlowTable, changes: FlowChanges, isNeeded?: Uint8Array): FlowTable {
  const { flowIngress, flowEgress, flowRate, flowPinned, tunnelId, links } = table;
  const { isChanged, tunnelCount, hopCount } = changes;
  const flowCount = flowRate.length;
  // Room that is never written takes no memory.
  const writer = new TunnelWriter(flowCount, tunnelId.length + tunnelCount, links.length + hopCount);
  const isCopied = (flow: number): boolean => flow < flowCount && isChanged[flow] === 0 && isNeeded?.[flow] !== 0;
  for (let flow = 0; flow < flowCount; flow++)
    if (isNeeded?.[flow] === 0) writer.endFlow();
    else if (isChanged[flow] === 1) changes.write(flow, writer);
    else if (!isCopied(flow + 1)) writer.copyFlows(table, flow + 1);
  return { flowIngress, flowEgress, flowRate, flowPinned, ...writer.written() };
}

/** `withChanges` for all tunnels of some flows, given by position. */
export function withTunnels(
  table: FlowTable,
  changed: ReadonlyMap<number, readonly Tunnel[]>,
  isNeeded?: Uint8Array,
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
  return withChanges(table, { isChanged, tunnelCount, hopCount, write }, isNeeded);
}

/** `withTunnels` for flows that are objects. Those that do not change stay the same objects. */
export function flowsWith(flows: readonly Flow[], changed: ReadonlyMap<number, readonly Tunnel[]>): Flow[] {
  const extended = [...flows];
  for (const [flow, tunnels] of changed) extended[flow] = { ...flows[flow], tunnels: [...tunnels] };
  return extended;
}
