import type { Network, WholePlan } from "@sentinel/proto";
import { Interner } from "./interner.ts";
import { Prefix } from "./prefix.ts";
import { parseEdgePrefix } from "./wiring.ts";

const FIRST_EDGE_PORT = 100;
const POOL = Prefix.parse("10.0.0.0/8");

/** How many of each had to be made up. */
export interface Assigned {
  datapathIds: number;
  ports: number;
  prefixes: number;
}

/** Hands out numbers, each once. */
class Numbers {
  readonly #taken = new Set<number>();

  reserve(value: number | undefined): void {
    if (value !== undefined) this.#taken.add(value);
  }

  take(from: number): number {
    let value = from;
    while (this.#taken.has(value)) value++;
    this.#taken.add(value);
    return value;
  }
}

/**
 * A copy of the plan with the datapath ids, ports and prefixes that its network leaves open filled in, for a model or
 * a lab. Where it is free, the nth switch gets the id n and the prefix 10.n.0.0/16.
 */
export function assignWiring(plan: WholePlan): { plan: WholePlan; assigned: Assigned } {
  const network = structuredClone(plan.network);
  const flowEnds = new Set<string>();
  for (const { ingress, egress } of plan.flows) flowEnds.add(ingress).add(egress);
  const prefixes = assignPrefixes(network, flowEnds);
  return {
    plan: { ...plan, network },
    assigned: { datapathIds: assignDatapathIds(network), ports: assignPorts(network), prefixes },
  };
}

function assignDatapathIds({ switches }: Network): number {
  const ids = new Numbers();
  for (const { datapathId } of switches) if (datapathId !== undefined) ids.reserve(parseInt(datapathId, 16));
  let count = 0;
  for (const [position, each] of switches.entries()) {
    if (each.datapathId !== undefined) continue;
    const id = ids.take(position + 1);
    each.datapathId = id.toString(16).padStart(16, "0");
    count++;
  }
  return count;
}

function assignPrefixes({ switches }: Network, flowEnds: ReadonlySet<string>): number {
  const given = switches.flatMap(({ name, edges }) => edges.map(({ prefix }) => parseEdgePrefix(name, prefix)));
  const bits = Math.max(8, Math.ceil(Math.log2(switches.length + given.length + 1)));
  const ordinals = new Numbers();
  let count = 0;
  for (const [position, { name, edges }] of switches.entries()) {
    if (edges.length > 0 || !flowEnds.has(name)) continue;
    let prefix: Prefix;
    // Inside a given prefix it does no harm, since the longest match wins.
    do prefix = POOL.part(bits, ordinals.take(position + 1));
    while (given.some((other) => prefix.contains(other)));
    edges.push({ prefix: prefix.toString() });
    count++;
  }
  return count;
}

function assignPorts({ switches, links }: Network): number {
  const pools = new Interner<Numbers>();
  const poolOf = (name: string): Numbers => pools.itemFor(name, () => new Numbers());
  const circuitPorts = new Map<string, number | undefined>();
  const endKey = (circuit: string, name: string): string => JSON.stringify([circuit, name]);

  for (const { name, edges } of switches) for (const { port } of edges) poolOf(name).reserve(port);
  for (const { circuit, from, fromPort, to, toPort } of links)
    for (const [name, port] of [[from, fromPort] as const, [to, toPort] as const]) {
      poolOf(name).reserve(port);
      circuitPorts.set(endKey(circuit, name), port ?? circuitPorts.get(endKey(circuit, name)));
    }

  let count = 0;
  const take = (name: string, from: number): number => {
    count++;
    return poolOf(name).take(from);
  };
  const portOf = (circuit: string, name: string): number => {
    const port = circuitPorts.get(endKey(circuit, name)) ?? take(name, 1);
    circuitPorts.set(endKey(circuit, name), port);
    return port;
  };
  for (const link of links) {
    link.fromPort ??= portOf(link.circuit, link.from);
    link.toPort ??= portOf(link.circuit, link.to);
  }
  for (const { name, edges } of switches) {
    const portOfInterface = new Map<string | undefined, number>();
    const note = ({ interface: on, port }: (typeof edges)[number]): void => {
      if (on !== undefined && port !== undefined && !portOfInterface.has(on)) portOfInterface.set(on, port);
    };
    edges.forEach(note);
    for (const edge of edges) {
      edge.port ??= portOfInterface.get(edge.interface) ?? take(name, FIRST_EDGE_PORT);
      note(edge);
    }
  }
  return count;
}
