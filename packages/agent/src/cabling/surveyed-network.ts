import type { Port } from "@sentinel/openflow";
import type { Link, Network } from "@sentinel/proto";
import type { FoundSwitch, Survey } from "./discovery.ts";
import { portKey, type SwitchPort } from "./prober.ts";

const isPrintable = (name: string | undefined): name is string => name !== undefined && /^[!-~]+$/.test(name);

/** A switch is called after its bridge, unless another's has the same name. */
function namesOf(switches: readonly FoundSwitch[]): Map<string, string> {
  const isOwn = (name: string): boolean =>
    switches.filter((each) => [each.bridge, `s${each.datapathId}`].includes(name)).length === 1;
  return new Map(
    switches.map(({ datapathId, bridge }) => [
      datapathId,
      isPrintable(bridge) && isOwn(bridge) ? bridge : `s${datapathId}`,
    ]),
  );
}

/**
 * A circuit is two ports of different switches that hear each other and nobody else. The notes tell of all the rest.
 * A capacity that is not known is 0.
 */
export function surveyedNetwork(
  { switches, sightings }: Survey,
  defaultCapacityMbps = 0,
): { network: Network; notes: string[] } {
  const names = namesOf(switches);
  const nameOf = ({ datapathId }: SwitchPort): string => names.get(datapathId) ?? datapathId;
  const text = (end: SwitchPort): string => `port ${end.port} of ${nameOf(end)}`;
  const ports = new Map(
    switches.flatMap(({ datapathId, ports: own }) =>
      own.map((port): [string, Port] => [portKey({ datapathId, port: port.number }), port]),
    ),
  );
  const interfaceAt = (end: SwitchPort): string | undefined => {
    const name = ports.get(portKey(end))?.name;
    const sameName = switches
      .find((each) => each.datapathId === end.datapathId)
      ?.ports.filter((port) => port.name === name);
    return isPrintable(name) && sameName?.length === 1 ? name : undefined;
  };

  const heard = new Set(sightings.map(({ from, to }) => `${portKey(from)} ${portKey(to)}`));
  const peers = new Map<string, Set<string>>();
  for (const [one, other] of sightings.flatMap(({ from, to }) => [
    [from, to],
    [to, from],
  ]))
    peers.set(portKey(one), (peers.get(portKey(one)) ?? new Set<string>()).add(portKey(other)));

  const [notes, links, used] = [[] as string[], [] as Link[], new Set<string>()];
  const circuitsBetween = new Map<string, number>();
  let speedless = 0;
  const inOrder = sightings.toSorted(
    (a, b) => a.from.datapathId.localeCompare(b.from.datapathId) || a.from.port - b.from.port,
  );
  for (const { from, to } of inOrder) {
    const isMutual = heard.has(`${portKey(to)} ${portKey(from)}`);
    if (isMutual && portKey(from) > portKey(to)) continue;
    const flaw =
      from.datapathId === to.datapathId
        ? "they are on one switch"
        : [from, to].some((end) => peers.get(portKey(end))?.size !== 1)
          ? "they share their wire with other ports"
          : isMutual
            ? undefined
            : "probes pass only that way";
    if (flaw) {
      notes.push(`left out the cable from ${text(from)} to ${text(to)}: ${flaw}`);
      continue;
    }
    const speeds = [from, to].flatMap((end) => ports.get(portKey(end))?.speedMbps ?? []);
    if (speeds.length === 0) speedless++;
    const capacityMbps = speeds.length > 0 ? Math.min(...speeds) : defaultCapacityMbps;
    const pair = `${nameOf(from)}--${nameOf(to)}`;
    const ordinal = (circuitsBetween.get(pair) ?? 0) + 1;
    circuitsBetween.set(pair, ordinal);
    for (const [near, far] of [
      [from, to],
      [to, from],
    ]) {
      used.add(portKey(near));
      links.push({
        ...{ circuit: ordinal > 1 ? `${pair}#${ordinal}` : pair, capacityMbps },
        ...{ from: nameOf(near), fromPort: near.port, fromInterface: interfaceAt(near) },
        ...{ to: nameOf(far), toPort: far.port, toInterface: interfaceAt(far) },
      });
    }
  }

  const outcome = defaultCapacityMbps > 0 ? `given ${defaultCapacityMbps} Mbit/s` : "left with no capacity";
  if (speedless > 0) notes.push(`circuits whose ports state no speed, ${outcome}: ${speedless}`);
  for (const { datapathId, ports: own } of switches) {
    const others = own.filter(({ number }) => !used.has(portKey({ datapathId, port: number })));
    const listed = others.map(
      ({ number, name, isLive }) => `${number} (${JSON.stringify(name)}${isLive ? "" : ", down"})`,
    );
    if (others.length > 0)
      notes.push(`ports of ${names.get(datapathId) ?? ""} with no circuit, which may be edges: ${listed.join(", ")}`);
  }
  const found = switches.map(({ datapathId }) => ({
    name: names.get(datapathId) ?? datapathId,
    datapathId,
    edges: [],
  }));
  return { network: { name: "", switches: found, links }, notes };
}
