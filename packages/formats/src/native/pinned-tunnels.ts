import { circuitFinder } from "@sentinel/model";
import type { Network, PinnedTunnel } from "@sentinel/proto";
import type { NativeDocument } from "./document.ts";
import type { TunnelEntry } from "./schema.ts";
import type { Path } from "./shape.ts";

/** Turns the tunnels that a file spells out, by switches or by circuits, into checked lists of links. */
export class PinResolver {
  readonly #document: NativeDocument;
  readonly #links: Network["links"];
  readonly #leaving = new Map<string, number[]>();
  readonly #findCircuit: (name: string) => string | undefined;

  constructor(document: NativeDocument, network: Network) {
    this.#document = document;
    this.#links = network.links;
    this.#findCircuit = circuitFinder(network);
    for (const { name } of network.switches) this.#leaving.set(name, []);
    network.links.forEach(({ from }, link) => this.#leaving.get(from)?.push(link));
  }

  resolve(path: Path, ingress: string, egress: string, entries: readonly TunnelEntry[]): PinnedTunnel[] {
    const seen = new Set<string>();
    const tunnels = entries.map((entry, position) => {
      const fault = (cause: string): Error => this.#document.fault([...path, position], cause);
      const links = this.#walk(ingress, entry, fault);
      const visited = [ingress, ...links.map((link) => this.#links[link].to)];
      if (visited.at(-1) !== egress) throw fault(`the tunnel must end at ${egress}`);
      if (new Set(visited).size < visited.length) throw fault("the tunnel visits a switch twice");
      if (seen.has(links.join())) throw fault("the tunnel is listed twice");
      seen.add(links.join());
      return { links, weight: entry.weight };
    });

    const weighted = tunnels.filter(({ weight }) => weight !== undefined);
    if (weighted.length > 0 && weighted.length < tunnels.length)
      throw this.#document.fault(path, "give a weight to all of a demand's tunnels, or to none");
    if (weighted.length > 0 && weighted.every(({ weight }) => weight === 0))
      throw this.#document.fault(path, "at least one tunnel needs a weight above 0");
    return tunnels;
  }

  #walk(ingress: string, { via, circuits }: TunnelEntry, fault: (cause: string) => Error): number[] {
    const steps = via?.slice(1) ?? circuits;
    if (!steps || (via && circuits)) throw fault('a tunnel needs either "via" or "circuits"');
    if (via && via[0] !== ingress) throw fault(`the tunnel must start at ${ingress}`);

    let at = ingress;
    return steps.map((step) => {
      const matches = (this.#leaving.get(at) ?? []).filter((link) =>
        via ? this.#links[link].to === step : this.#links[link].circuit === this.#findCircuit(step),
      );
      if (matches.length === 0)
        throw fault(via ? `no link leads from ${at} to ${step}` : `no circuit ${step} leaves ${at}`);
      if (matches.length > 1)
        throw fault(
          `${matches.length} circuits lead from ${at} to ${step}; list the tunnel's "circuits" instead of "via"`,
        );
      at = this.#links[matches[0]].to;
      return matches[0];
    });
  }
}
