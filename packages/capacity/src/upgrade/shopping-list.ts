import type { Catalogue } from "./catalogue.ts";
import { NO_FAILURE, peaksOf, settledLoads } from "./cuts.ts";
import type { Trial } from "./search.ts";

export interface UpgradeItem {
  readonly circuit: string;
  /** In each direction. For a candidate, all of its capacity. */
  readonly addedMbps: number;
  readonly cost: number;
  readonly isNew: boolean;
  /** The circuit or risk whose failure fills it most. Undefined if it is fullest with no failure. */
  readonly forcedBy: string | undefined;
}

/** Dearest first. */
export function shoppingList(catalogue: Catalogue, { purchase, plans }: Trial): UpgradeItem[] {
  const bought = catalogue.offers
    .map((offer, at) => ({ ...offer, addedMbps: catalogue.boughtMbps(purchase, at) }))
    .filter(({ addedMbps }) => addedMbps > 0);
  if (bought.length === 0) return [];
  const fullest = new Map<string, { utilization: number; name: string }>();
  for (const plan of plans) {
    const loadsIn = settledLoads(plan);
    for (const { name } of peaksOf(plan))
      loadsIn(name).forEach((loadMbps, link) => {
        const { circuit, capacityMbps } = plan.network.links[link];
        // By more than rounding, so that a failure that changes nothing here is not blamed.
        const isFuller = loadMbps / capacityMbps > (fullest.get(circuit)?.utilization ?? -1) * (1 + 1e-9);
        if (isFuller) fullest.set(circuit, { utilization: loadMbps / capacityMbps, name });
      });
  }
  return bought
    .map(({ name, addedMbps, cost, newMbps }): UpgradeItem => {
      const cause = fullest.get(name)?.name;
      return {
        circuit: name,
        addedMbps,
        cost: (cost * addedMbps) / 1000,
        isNew: newMbps > 0,
        forcedBy: cause === NO_FAILURE ? undefined : cause,
      };
    })
    .sort((a, b) => b.cost - a.cost);
}
