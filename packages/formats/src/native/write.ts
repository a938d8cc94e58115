import { extname } from "node:path";
import { optionsThatDiffer, type PlanOptions } from "@sentinel/model";
import type { Demand, Link, Network, PinnedTunnel, Risk, Switch } from "@sentinel/proto";
import { mayBeHalfMatrix } from "../plausibility.ts";
import { parseRateMbps } from "../quantities.ts";
import { replaceFile } from "../replace-file.ts";
import { NETWORK_FORMAT_VERSION } from "./version.ts";

type Value = string | number | boolean | undefined | readonly Value[] | { readonly [key: string]: Value };

/** Text that every YAML reader takes for text, without quotes. */
const isPlain = (text: string): boolean =>
  /^[\p{L}_][\p{L}\d_.-]*$|^[\d.]+ [MG]bps$/u.test(text) && !/^(?:true|false|null|yes|no|on|off|y|n)$/i.test(text);

function inline(value: Value): string {
  if (typeof value !== "object") return typeof value === "string" && isPlain(value) ? value : JSON.stringify(value);
  if (Array.isArray(value)) return `[${value.map(inline).join(", ")}]`;
  const given = Object.entries(value).filter(([, inner]) => inner !== undefined);
  return `{ ${given.map(([key, inner]) => `${key}: ${inline(inner)}`).join(", ")} }`;
}

/** In Gbit/s where that reads back as the very same number. */
function rate(mbps: number): string {
  const inGbps = `${mbps / 1000} Gbps`;
  return mbps >= 1000 && parseRateMbps(inGbps) === mbps ? inGbps : `${mbps} Mbps`;
}

function switchEntry({ name, datapathId, edges, limits, location, unavailability }: Switch): Value {
  const { x, y, geographic } = location ?? {};
  const entry = {
    name,
    datapathId,
    edge: edges.length > 0 ? edges.map((edge) => ({ ...edge })) : undefined,
    limits: limits && { ...limits },
    ...(geographic ? { longitude: x, latitude: y } : { x, y }),
    unavailability,
  };
  return Object.values(entry).filter((value) => value !== undefined).length > 1 ? entry : name;
}

const riskEntry = ({ name, circuits, switches, unavailability }: Risk): Value => ({
  name,
  circuits: circuits.length > 0 ? circuits : undefined,
  switches: switches.length > 0 ? switches : undefined,
  unavailability,
});

const pairOf = ({ from, to }: Link): string => JSON.stringify([from, to].sort());

function linkEntries(links: readonly Link[]): { entries: Value[]; circuitsBetween: Map<string, number> } {
  const circuits = new Map<string, Link[]>();
  for (const link of links) circuits.set(link.circuit, [...(circuits.get(link.circuit) ?? []), link]);
  const circuitsBetween = new Map<string, number>();
  const entries = [...circuits.values()].map((directions): Value => {
    const [there, back] = [directions[0], directions.at(1)];
    const { from: a, to: b, circuit, capacityMbps, delayMs } = there;
    const ordinal = (circuitsBetween.get(pairOf(there)) ?? 0) + 1;
    circuitsBetween.set(pairOf(there), ordinal);
    const milliseconds = (delay: number | undefined): Value => (delay === undefined ? undefined : `${delay} ms`);
    return {
      a,
      b,
      // Only a survey of switches leaves one unknown.
      capacity: capacityMbps > 0 ? rate(capacityMbps) : undefined,
      reverseCapacity: back && back.capacityMbps !== capacityMbps ? rate(back.capacityMbps) : undefined,
      oneWay: back ? undefined : true,
      delay: milliseconds(delayMs),
      reverseDelay: back?.delayMs === delayMs ? undefined : milliseconds(back?.delayMs),
      aPort: there.fromPort,
      bPort: there.toPort,
      aInterface: there.fromInterface,
      bInterface: there.toInterface,
      encapsulation: there.encapsulation?.kind,
      aAddress: there.encapsulation?.fromAddress,
      bAddress: there.encapsulation?.toAddress,
      key: there.encapsulation?.key,
      cost: there.cost,
      unavailability: there.unavailability,
      name: circuit === `${a}--${b}${ordinal > 1 ? `#${ordinal}` : ""}` ? undefined : circuit,
    };
  });
  return { entries, circuitsBetween };
}

/** What the user has settled, and need not say again of the file that is written. */
export interface Settled {
  readonly options?: PlanOptions;
  /** The demands are no half of a matrix, even if they look like one. */
  readonly areDemandsWhole?: boolean;
}

/** A native file that reads back as the same network and demands, with one entry a line. */
export function nativeText(
  network: Network,
  demands: readonly Demand[],
  style: "yaml" | "json",
  { options = {}, areDemandsWhole }: Settled = {},
): string {
  const { entries, circuitsBetween } = linkEntries(network.links);
  const tunnelEntry = ({ links: positions, weight }: PinnedTunnel): Value => {
    const links = positions.map((position) => network.links[position]);
    return links.some((link) => circuitsBetween.get(pairOf(link)) !== 1)
      ? { circuits: links.map(({ circuit }) => circuit), weight }
      : { via: [links[0].from, ...links.map(({ to }) => to)], weight };
  };
  const demandEntries = demands.map(({ ingress, egress, rateMbps, fixed, pinnedTunnels }): Value => ({
    from: ingress,
    to: egress,
    rate: rate(rateMbps),
    fixed,
    tunnels: pinnedTunnels.length > 0 ? pinnedTunnels.map(tunnelEntry) : undefined,
  }));

  const { risks = [], switches: protectsSwitches = false } = network.protection ?? {};
  const stated = optionsThatDiffer(options);
  const head = Object.entries({
    formatVersion: NETWORK_FORMAT_VERSION,
    ...(network.name && { name: network.name }),
    ...(protectsSwitches && { protect: ["switches"] }),
    ...(Object.keys(stated).length > 0 && { options: { ...stated } }),
    ...(areDemandsWhole && mayBeHalfMatrix(network, demands, "native") && { mirrorDemands: false }),
  });
  const lists = Object.entries({
    switches: network.switches.map(switchEntry),
    links: entries,
    ...(risks.length > 0 && { risks: risks.map(riskEntry) }),
    ...(demands.length > 0 && { demands: demandEntries }),
  });
  if (style === "yaml")
    return [
      ...head.map(([key, value]) => `${key}: ${inline(value)}\n`),
      ...lists.map(([key, items]) => `${key}:\n${items.map((item) => `  - ${inline(item)}\n`).join("")}`),
    ].join("");
  const members = [
    ...head.map(([key, value]) => `  "${key}": ${JSON.stringify(value)}`),
    ...lists.map(([key, items]) => `  "${key}": [${items.map((item) => `\n    ${JSON.stringify(item)}`).join()}\n  ]`),
  ];
  return `{\n${members.join(",\n")}\n}\n`;
}

/** JSON if the name ends in `.json`, and YAML otherwise. */
export async function writeNetwork(
  network: Network,
  demands: readonly Demand[],
  file: string,
  settled?: Settled,
): Promise<void> {
  const style = extname(file).toLowerCase() === ".json" ? "json" : "yaml";
  await replaceFile(file, [nativeText(network, demands, style, settled)]);
}
