import type { DemandBuilder } from "../demand-builder.ts";
import type { ListedLink } from "../directions.ts";
import type { NetworkBuilder } from "../network-builder.ts";
import type { Contents } from "../reader.ts";
import { unavailabilityOf } from "../reliability.ts";
import type { Source } from "../source.ts";
import { checkEdges, encapsulationOf } from "./attachments.ts";
import { NativeDocument } from "./document.ts";
import { PinResolver } from "./pinned-tunnels.ts";
import { takePlainDemands, type PlainDemands } from "./plain-demands.ts";
import { declaredRisks } from "./risks.ts";

export function openNative(source: Source): Contents {
  const plain = takePlainDemands(source.text);
  const document = new NativeDocument({ file: source.file, text: plain.rest });
  const { links, demands, mirrorDemands } = document.content;
  return {
    format: "native",
    mirrorDemands,
    network: links && ((builder) => readNetwork(document, builder)),
    demands: demands && ((builder) => readDemands(document, plain, builder)),
  };
}

function readNetwork(document: NativeDocument, builder: NetworkBuilder): void {
  const { name, switches, links = [], protect = [], options = {} } = document.content;
  if (name !== undefined) builder.name = name;
  builder.protectsSwitches = protect.includes("switches");
  builder.options = options;
  builder.declaredRisks = (network) => declaredRisks(document, network);

  switches?.forEach(
    ({ edge = [], longitude, latitude, x = longitude, y = latitude, mtbf, mttr, ...entry }, position) => {
      const geographic = longitude !== undefined || latitude !== undefined;
      if ((x === undefined) !== (y === undefined) || (geographic && (x !== longitude || y !== latitude)))
        throw document.fault(["switches", position], 'give both "longitude" and "latitude", or both "x" and "y"');
      checkEdges(document, position, edge);
      const located = x !== undefined && y !== undefined && { location: { x, y, geographic } };
      const unavailability = unavailabilityOf({ ...entry, mtbf, mttr }, (cause) =>
        document.fault(["switches", position], cause),
      );
      builder.addSwitch(document.lineOf(["switches", position]), { ...entry, unavailability, edges: edge, ...located });
    },
  );

  const rateOf = builder.reading.capacities.reader({});
  const listed = links.map((link, position): ListedLink => {
    const line = document.lineOf(["links", position]);
    for (const key of ["reverseCapacity", "reverseDelay"] as const)
      if (link.oneWay && link[key] !== undefined)
        throw document.fault(["links", position, key], `a one-way link has no "${key}"`);
    if (!switches)
      for (const end of [link.a, link.b])
        if (!builder.hasSwitch(end)) builder.addSwitch(line, { name: end, edges: [] });

    const forward = { line, capacityMbps: rateOf(link.capacity ?? ""), delayMs: link.delay ?? undefined };
    const reverse =
      (link.reverseCapacity ?? link.reverseDelay ?? undefined) === undefined
        ? undefined
        : {
            line,
            capacityMbps: rateOf(link.reverseCapacity ?? "") ?? forward.capacityMbps,
            delayMs: link.reverseDelay ?? forward.delayMs,
          };
    const { a, b, name, aPort, bPort, aInterface, bInterface } = link;
    const encapsulation = encapsulationOf(document, position, link);
    return {
      a,
      b,
      name,
      aPort,
      bPort,
      aInterface,
      bInterface,
      encapsulation,
      unavailability: unavailabilityOf(link, (cause) => document.fault(["links", position], cause)),
      cost: link.cost,
      way: link.oneWay ? "alone" : "both",
      forward,
      reverse,
    };
  });
  builder.addLinks(listed);
}

function readDemands(document: NativeDocument, plain: PlainDemands, builder: DemandBuilder): void {
  const rateOf = builder.reading.demands.reader({});
  const { linesTo } = plain;
  plain.demands.forEach(({ line, from, to, rate }) => {
    const ingress = builder.locate(line + linesTo.from, from);
    const egress = builder.locate(line + linesTo.to, to);
    builder.add(line, ingress, egress, typeof rate === "number" ? rate : (rateOf(rate) ?? NaN));
  });
  if (!document.content.demands?.length) return;
  const pins = new PinResolver(document, builder.network);
  document.content.demands.forEach(({ from, to, rate, fixed, tunnels = [] }, position) => {
    const path = ["demands", position];
    const ingress = builder.locate(document.lineOf([...path, "from"]), from);
    const egress = builder.locate(document.lineOf([...path, "to"]), to);
    const rateMbps = rateOf(rate);
    if (rateMbps === undefined) builder.addMissing(ingress, egress);
    else
      builder.add(
        document.lineOf(path),
        ingress,
        egress,
        rateMbps,
        pins.resolve([...path, "tunnels"], from, to, tunnels),
        fixed,
      );
  });
}
