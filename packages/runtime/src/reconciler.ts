import type { Topic } from "./bus.ts";
import type { Context } from "./context.ts";

export interface Reconciliation {
  /** Events that are a reason to look at a network now. */
  readonly topics: readonly Topic[];
  readonly listNetworks: () => Promise<readonly string[]>;
  /** Reads Redis and does what is due. It must be safe to run at any time, and again after any failure. */
  readonly step: (network: string) => Promise<void>;
}

/** Runs the step for a network on each event, and for all networks at intervals, so a lost event only delays it. */
export function keepReconciling(context: Context, { topics, listNetworks, step }: Reconciliation): void {
  const busy = new Set<string>();
  const due = new Set<string>();
  const poke = (network: string): void => {
    due.add(network);
    if (busy.has(network)) return;
    busy.add(network);
    void context.spawn(async () => {
      // Whatever happens during a step is covered by one more.
      while (due.delete(network) && !context.signal.aborted)
        await step(network).catch((error: unknown) => context.report(error, { network }));
      busy.delete(network);
    });
  };
  context.bus.listen(topics, poke);
  context.repeat(async () => (await listNetworks()).forEach(poke), { bell: context.reconnections() });
}
