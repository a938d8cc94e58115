// With no prices at all, a cost of 1 each seeks the least capacity. Beside real prices, a 1 would be an invented one.
import { count, listOf } from "@sentinel/model";
import { SentinelError } from "@sentinel/proto";
import type { Catalogue, Offer, Purchase } from "./catalogue.ts";

function refuse(unpriced: readonly Offer[]): never {
  const names = unpriced.map(({ name }) => name);
  throw new SentinelError(
    "invalid-argument",
    `some circuits have a cost, but none is given for ${count(names.length, "circuit")} (${listOf(names, 10)}); add it, or give --cost for all of those`,
  );
}

/** A network with no prices may take priced candidates, for as long as only those are bought. */
export function checkPrices({ offers }: Catalogue, purchase?: Purchase): void {
  const unpriced = offers.filter(({ isPriced }) => !isPriced);
  if (unpriced.length === 0 || unpriced.length === offers.length) return;
  const onlyCandidatesArePriced = offers.every(({ isPriced, newMbps }) => isPriced === newMbps > 0);
  const buysUnpriced = offers.some(({ isPriced }, offer) => !isPriced && (purchase?.addedMbps[offer] ?? 0) > 0);
  if (!onlyCandidatesArePriced || buysUnpriced) refuse(unpriced);
}
