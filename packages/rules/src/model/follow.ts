// A walk is made of reactions: what one switch does with one packet, and where that leads.
import type { LinkEnd, WiredLink, WiredSwitch } from "../wiring.ts";
import { LinkTally } from "./link-tally.ts";
import { labelOf, type Packet } from "./packet.ts";
import type { Probe } from "./probes.ts";

/** Where a share of a probe's packets ended, other than at their destination. */
export interface Loss {
  /** `unknown` is at a switch whose rules the model does not have. */
  readonly kind: "dropped" | "looped" | "unknown";
  readonly share: number;
  readonly at: string;
  readonly cause: string;
}

/** A probe's packet, as it comes in at a port. */
export interface Arrival extends LinkEnd {
  readonly probe: Probe;
  readonly packet: Packet;
  /** For a reactor that remembers: the reaction with all ports live, and those with some dead. */
  usual: Reaction | undefined;
  unusual: readonly { readonly deadPorts: readonly number[]; readonly reaction: Reaction }[] | undefined;
}

/** A share of the packets goes over a link. */
export interface Crossing {
  readonly share: number;
  readonly link: WiredLink;
  /** That of the link, in the network. */
  readonly position: number;
  next: Arrival;
}

export interface Reaction {
  /** Shares are of what has arrived. The share that is delivered has no way here. */
  readonly ways: readonly (Crossing | Loss)[];
  /** The reaction would be the same with any other port down, and with any other entries in later tables. */
  readonly askedPorts: readonly number[];
  readonly lastTable: number;
}

export const arrivalOf = (probe: Probe, at: WiredSwitch, port: number, packet: Packet): Arrival => ({
  switch: at,
  port,
  probe,
  packet,
  usual: undefined,
  unusual: undefined,
});

/** Says what a switch does with an arrival. */
export interface Reactor {
  reactionTo(arrival: Arrival): Reaction;
}

/** Follows probes, one after another. It holds what became of the last. */
export class Follower {
  /** The share of the packets that crossed each link. */
  readonly shares: LinkTally;
  losses: Loss[] = [];
  /** By depth: the links that lead to the arrival at hand. */
  readonly #trail: Crossing[] = [];

  constructor(linkCount: number) {
    this.shares = new LinkTally(linkCount);
  }

  /** Takes every way that leads on from `start`. */
  follow(start: Arrival, reactor: Reactor): void {
    this.shares.clear();
    this.losses = [];
    this.#visit(start, reactor, 1, 0);
  }

  #visit(arrival: Arrival, reactor: Reactor, arrived: number, depth: number): void {
    for (const way of reactor.reactionTo(arrival).ways) {
      const share = arrived * way.share;
      if ("cause" in way) this.losses.push({ ...way, share });
      else if (this.#repeats(way, depth)) {
        const cause = `it takes circuit ${way.link.circuit} again with the same label`;
        this.losses.push({ kind: "looped", share, at: arrival.switch.name, cause });
      } else {
        this.shares.add(way.position, share);
        this.#trail[depth] = way;
        this.#visit(way.next, reactor, share, depth + 1);
      }
    }
  }

  #repeats({ position, next }: Crossing, depth: number): boolean {
    if (this.shares.countOn(position) === 0) return false;
    for (let hop = 0; hop < depth; hop++) {
      const passed = this.#trail[hop];
      if (passed.position === position && labelOf(passed.next.packet) === labelOf(next.packet)) return true;
    }
    return false;
  }
}
