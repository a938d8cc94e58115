// Flows with other tunnels for some of them. The flows that are given stay as they are.
import type { Flow, Tunnel } from "@sentinel/proto";
import type { FlowPart } from "./flow-parts.ts";
import type { FlowTable } from "./flow-table.ts";
import { ALONE } from "./tasks.ts";
import { tunnelPass } from "./tunnel-pass.ts";
import { packTunnels, type TunnelColumns, type TunnelWriter } from "./tunnel-writer.ts";

/** Other tunnels for some flows of a table. */
interface FlowChanges {
  /** In their order. */
  readonly flows: Int32Array;
  /** By position in `flows`. */
  readonly tunnels: TunnelColumns;
}

interface Changing {
  readonly table: TunnelColumns;
  readonly changes: FlowChanges;
  readonly isNeeded: Uint8Array | undefined;
}

type FlowTaker = Pick<TunnelWriter, "copyFlows" | "endFlow">;

/** Gives flows that lie side by side in one step, which is much quicker than one by one. */
function giveFlows({ table, changes, isNeeded }: Changing, { first, end }: FlowPart, taker: FlowTaker): void {
  const changed = changes.flows;
  let change = 0;
  while (change < changed.length && changed[change] < first) change++;
  for (let flow = first; flow < end;) {
    const nextChanged = change < changed.length ? Math.min(changed[change], end) : end;
    if (flow === nextChanged) {
      const firstChange = change;
      for (; flow < end && change < changed.length && changed[change] === flow; flow++) change++;
      taker.copyFlows(changes.tunnels, firstChange, change);
    } else if (isNeeded?.[flow] === 0) {
      taker.endFlow();
      flow++;
    } else {
      const firstFlow = flow;
      if (isNeeded) while (flow < nextChanged && isNeeded[flow] === 1) flow++;
      else flow = nextChanged;
      taker.copyFlows(table, firstFlow, flow);
    }
  }
}

class TunnelCounter implements FlowTaker {
  tunnels = 0;
  hops = 0;

  copyFlows({ tunnelStart, linkStart }: TunnelColumns, firstFlow: number, endFlow: number): void {
    this.tunnels += tunnelStart[endFlow] - tunnelStart[firstFlow];
    this.hops += linkStart[tunnelStart[endFlow]] - linkStart[tunnelStart[firstFlow]];
  }

  endFlow(): void {
    // A flow with no tunnels takes no room.
  }
}

export const CHANGE_FLOWS = tunnelPass<Changing>("change flows", {
  measure(changing, part) {
    const counter = new TunnelCounter();
    giveFlows(changing, part, counter);
    return counter;
  },
  write: giveFlows,
});

/** `isNeeded` is by flow. One that is neither needed nor changed gets no tunnels, which saves copying them. */
export function withChanges(table: FlowTable, changes: FlowChanges, isNeeded?: Uint8Array, crew = ALONE): FlowTable {
  if (changes.flows.length === 0) return table;
  const { flowIngress, flowEgress, flowRate, flowPinned, tunnelStart, tunnelId, tunnelWeight, linkStart, links } =
    table;
  // Only these are sent to other threads. An index has much more.
  const columns = { tunnelStart, tunnelId, tunnelWeight, linkStart, links };
  const changed = CHANGE_FLOWS.run(crew, { table: columns, changes, isNeeded }, flowRate.length);
  return { flowIngress, flowEgress, flowRate, flowPinned, ...changed };
}

/** `withChanges` for all tunnels of some flows, given by position. */
export function withTunnels(
  table: FlowTable,
  changed: ReadonlyMap<number, readonly Tunnel[]>,
  isNeeded?: Uint8Array,
  crew = ALONE,
): FlowTable {
  const flows = Int32Array.from(changed.keys()).sort();
  const tunnels = packTunnels(Array.from(flows, (flow) => changed.get(flow) ?? []));
  return withChanges(table, { flows, tunnels }, isNeeded, crew);
}

/** `withTunnels` for flows that are objects. Those that do not change stay the same objects. */
export function flowsWith(flows: readonly Flow[], changed: ReadonlyMap<number, readonly Tunnel[]>): Flow[] {
  const extended = [...flows];
  for (const [flow, tunnels] of changed) extended[flow] = { ...flows[flow], tunnels: [...tunnels] };
  return extended;
}
