import { isDeepStrictEqual } from "node:util";
import { SentinelError } from "@sentinel/proto";
import { wiringOf, type Wiring } from "@sentinel/rules";
import type { Networks, StoredNetwork } from "@sentinel/store";

/** A network, and either its wiring or the reason why no switch gets its plans. */
export type Listing = StoredNetwork &
  ({ readonly wiring: Wiring } | { readonly wiring?: undefined; readonly obstacle: string });

function listingOf(stored: StoredNetwork): Listing {
  if (stored.info.planOnly) return { ...stored, obstacle: "the network is for planning only" };
  try {
    return { ...stored, wiring: wiringOf({ network: stored.network, flows: [] }) };
  } catch (error) {
    if (error instanceof SentinelError) return { ...stored, obstacle: error.message };
    throw error;
  }
}

/** Which network each switch belongs to. It is kept in memory, so that it still answers while Redis is away. */
export class Directory {
  /** By name. */
  listings = new Map<string, Listing>();
  /** By datapath id. */
  owners = new Map<string, string>();
  readonly #networks: Networks;
  #read = new Map<string, Listing>();

  constructor(networks: Networks) {
    this.#networks = networks;
  }

  async refresh(): Promise<void> {
    const read = new Map<string, Listing>();
    for (const name of await this.#networks.names()) {
      const known = this.#read.get(name);
      // Not by the revision alone: once Redis has gone back in time, the same number can be another network.
      const isCurrent = known && isDeepStrictEqual(known.info, await this.#networks.info(name));
      const stored = isCurrent ? undefined : await this.#networks.read(name);
      const listing = isCurrent ? known : stored && listingOf(stored);
      if (listing) read.set(name, listing);
    }
    this.#read = read;
    this.#shareOut();
  }

  /** The oldest network keeps a switch that several name, so that putting a copy cannot take over a running WAN. */
  #shareOut(): void {
    const createdMs = ({ info }: Listing): number => info.createTime?.getTime() ?? 0;
    this.listings = new Map();
    this.owners = new Map();
    for (const listing of [...this.#read.values()].sort((a, b) => createdMs(a) - createdMs(b))) {
      const { name } = listing.info;
      const switches = listing.wiring?.switches ?? [];
      const taken = switches.find(({ datapathId }) => this.owners.has(datapathId));
      const obstacle =
        taken &&
        `switch ${taken.name} has a datapath id of network ${this.owners.get(taken.datapathId) ?? ""}, which is older`;
      this.listings.set(name, obstacle === undefined ? listing : { ...listing, wiring: undefined, obstacle });
      if (!taken) for (const { datapathId } of switches) this.owners.set(datapathId, name);
    }
  }
}
