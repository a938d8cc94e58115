import { checkNetwork, circuitsOf, didYouMean, quoted, sum, withoutCircuits, type Circuit } from "@sentinel/model";
import { SentinelError, type Network, type Risk } from "@sentinel/proto";
import { bridgesOf } from "@sentinel/te";

/** A circuit whose capacity can be bought. */
export interface Offer extends Circuit {
  /** Of one more Gbit/s, in both directions. */
  readonly cost: number;
  /** Without a price from the file or the user, its cost is 1. */
  readonly isPriced: boolean;
  /** For a candidate, the capacity that comes with buying it at all. 0 for a circuit that exists. */
  readonly newMbps: number;
}

/** By offer. */
export interface Purchase {
  /** Beyond the capacity that the circuit is listed with. */
  readonly addedMbps: readonly number[];
  /** True for every circuit that exists. */
  readonly isPresent: readonly boolean[];
}

export interface BridgeCure {
  readonly circuit: string;
  /** The candidates that each give it a way round. */
  readonly removedBy: string[];
}

/** What can be bought, and the network that a purchase makes. */
export class Catalogue {
  /** With every candidate. Those come last, so the links that exist keep their positions. */
  readonly network: Network;
  readonly offers: readonly Offer[];
  readonly nothing: Purchase;
  readonly bridges: readonly BridgeCure[];

  /** `fillInCost` is for the circuits that state none. */
  constructor(existing: Network, candidates: Network | undefined, fillInCost?: number) {
    this.network = candidates ? withCandidates(existing, candidates) : existing;
    this.offers = circuitsOf(this.network).map((circuit) => {
      const links = circuit.links.map((link) => this.network.links[link]);
      const isNew = circuit.links[0] >= existing.links.length;
      return {
        ...circuit,
        cost: links[0].cost ?? fillInCost ?? 1,
        isPriced: (links[0].cost ?? fillInCost) !== undefined,
        newMbps: isNew ? Math.max(...links.map(({ capacityMbps }) => capacityMbps)) : 0,
      };
    });
    this.nothing = { addedMbps: this.offers.map(() => 0), isPresent: this.offers.map(({ newMbps }) => newMbps === 0) };

    const left = this.offers.flatMap(({ name, newMbps }, offer) => {
      if (newMbps === 0) return [];
      const alone = { ...this.nothing, isPresent: this.nothing.isPresent.with(offer, true) };
      return { name, bridges: new Set(bridgesOf(this.networkAfter(alone))) };
    });
    this.bridges = bridgesOf(existing).map((circuit) => ({
      circuit,
      removedBy: left.filter(({ bridges }) => !bridges.has(circuit)).map(({ name }) => name),
    }));
  }

  /** What the offer gains: for a candidate, all of its capacity. */
  boughtMbps({ addedMbps, isPresent }: Purchase, offer: number): number {
    return isPresent[offer] ? addedMbps[offer] + this.offers[offer].newMbps : 0;
  }

  costOf(purchase: Purchase): number {
    return sum(this.offers.map(({ cost }, offer) => (cost * this.boughtMbps(purchase, offer)) / 1000));
  }

  absentFrom({ isPresent }: Purchase): string[] {
    return this.offers.filter((_, offer) => !isPresent[offer]).map(({ name }) => name);
  }

  /** The network with the added capacity, and still with the candidates that are not bought. */
  enlargedBy({ addedMbps }: Purchase): Network {
    const links = [...this.network.links];
    this.offers.forEach((circuit, offer) => {
      if (addedMbps[offer] === 0) return;
      for (const link of circuit.links)
        // Without the noise of binary fractions, which would show in the file.
        links[link] = {
          ...links[link],
          capacityMbps: Number((links[link].capacityMbps + addedMbps[offer]).toPrecision(14)),
        };
    });
    return { ...this.network, links };
  }

  networkAfter(purchase: Purchase): Network {
    return withoutCircuits(this.enlargedBy(purchase), [], this.absentFrom(purchase)).network;
  }
}

/** A candidate whose name is taken is numbered, as a parallel circuit is. Its risks join those of the same name. */
function withCandidates(existing: Network, candidates: Network): Network {
  const switches = existing.switches.map(({ name }) => name);
  const stranger = candidates.links.flatMap(({ from, to }) => [from, to]).find((name) => !switches.includes(name));
  if (stranger !== undefined)
    throw new SentinelError(
      "invalid-argument",
      `a candidate ends at the unknown switch ${quoted(stranger)}${didYouMean(stranger, switches)}`,
    );

  const taken = new Set(
    existing.links.flatMap(({ circuit, from, to }) => [circuit, circuit.replace(`${from}--${to}`, `${to}--${from}`)]),
  );
  const names = new Map<string, string>();
  for (const { name } of circuitsOf(candidates)) {
    let free = name;
    for (let ordinal = 2; taken.has(free); ordinal++) free = `${name.replace(/#\d+$/, "")}#${ordinal}`;
    taken.add(free);
    names.set(name, free);
  }
  const renamed = (circuit: string): string => names.get(circuit) ?? circuit;

  const risks = new Map<string, Risk>(existing.protection?.risks.map((risk) => [risk.name, risk]));
  for (const risk of candidates.protection?.risks ?? []) {
    const known = risks.get(risk.name) ?? { ...risk, circuits: [] };
    risks.set(risk.name, { ...known, circuits: [...known.circuits, ...risk.circuits.map(renamed)] });
  }
  const network = {
    ...existing,
    links: [...existing.links, ...candidates.links.map((link) => ({ ...link, circuit: renamed(link.circuit) }))],
    ...(risks.size > 0 && {
      protection: { switches: existing.protection?.switches ?? false, risks: [...risks.values()] },
    }),
  };
  checkNetwork("the network with its candidates", network);
  return network;
}
