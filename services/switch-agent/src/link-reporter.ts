import { CircuitWatch, isDownBy, type HoldDownOptions, type NetworkAgent } from "@sentinel/agent";
import type { Connection } from "@sentinel/openflow";
import type { WiredLink } from "@sentinel/rules";

/**
 * What topology should be told about a network's circuits. It watches all of them, also those that the plan in use
 * does without. A failure is news at once, and a recovery only after its hold-down. A miscabled circuit counts as down.
 */
export class LinkReporter {
  readonly #watch: CircuitWatch;
  readonly #connectionOf: (datapathId: string) => Connection | undefined;
  readonly #cables: Pick<NetworkAgent, "cablingOf">;
  #links: readonly WiredLink[] = [];

  constructor(
    options: HoldDownOptions,
    connectionOf: (datapathId: string) => Connection | undefined,
    cables: Pick<NetworkAgent, "cablingOf">,
    onRecovery: () => void,
  ) {
    this.#watch = new CircuitWatch(options, onRecovery);
    this.#connectionOf = connectionOf;
    this.#cables = cables;
  }

  get unusable(): string[] {
    return [...this.#watch.circuitsThatAre("down"), ...this.#watch.circuitsThatAre("held")];
  }

  /**
   * One end can tell that a circuit is down, but it takes both to tell that it is up, and a check of its cable: a new
   * agent would otherwise bring back every miscabled circuit.
   */
  get seenUp(): string[] {
    const unusable = new Set(this.unusable);
    const isUp = (link: WiredLink): boolean =>
      !unusable.has(link.circuit) &&
      this.#endsOf(link).every(Boolean) &&
      this.#cables.cablingOf(link.circuit) === "trusted";
    return [...new Set(this.#links.filter(isUp).map(({ circuit }) => circuit))];
  }

  follow(links: readonly WiredLink[]): void {
    this.#links = links;
    this.#watch.keepOnly(new Set(links.map(({ circuit }) => circuit)));
  }

  /** Looks at the ports again, and returns the circuits that have just failed. */
  look(): string[] {
    return this.#links.flatMap((link) => {
      const isDown = this.#cables.cablingOf(link.circuit) === "miscabled" || isDownBy(this.#endsOf(link));
      return isDown !== undefined && this.#watch.report(link.circuit, isDown) && isDown ? [link.circuit] : [];
    });
  }

  newsFor(knownDown: readonly string[]): { downCircuits: string[]; upCircuits: string[] } {
    return {
      downCircuits: this.#watch.circuitsThatAre("down").filter((circuit) => !knownDown.includes(circuit)),
      upCircuits: knownDown.length === 0 ? [] : this.seenUp.filter((circuit) => knownDown.includes(circuit)),
    };
  }

  /** Undefined for an end whose switch is not connected. */
  #endsOf({ from, to }: WiredLink): (boolean | undefined)[] {
    return [from, to].map((end) => {
      const connection = this.#connectionOf(end.switch.datapathId);
      return connection && (connection.ports.get(end.port)?.isLive ?? false);
    });
  }
}
