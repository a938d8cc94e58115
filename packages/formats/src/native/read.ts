import type { DemandBuilder } from "../demand-builder.ts";
import type { NetworkBuilder } from "../network-builder.ts";
import type { Contents } from "../reader.ts";
import type { Source } from "../source.ts";
import { NativeDocument } from "./document.ts";
import { PinResolver } from "./pinned-tunnels.ts";

export function openNative(source: Source): Contents {
  const document = new NativeDocument(source);
  const { links, demands } = document.content;
  return {
    format: "native",
    network: links && ((builder) => readNetwork(document, builder)),
    demands: demands && ((builder) => readDemands(document, builder)),
  };
}

function readNetwork(document: NativeDocument, builder: NetworkBuilder): void {
  const { name, switches, links = [] } = document.content;
  if (name !== undefined) builder.name = name;

  switches?.forEach(({ edge = [], ...entry }, position) => {
    builder.addSwitch(document.lineOf(["switches", position]), { ...entry, edges: edge });
  });

  links.forEach((link, position) => {
    const line = document.lineOf(["links", position]);
    if (link.oneWay && link.reverseCapacity !== undefined)
      throw document.fault(["links", position, "reverseCapacity"], 'a one-way link has no "reverseCapacity"');
    if (!switches)
      for (const end of [link.a, link.b])
        if (!builder.hasSwitch(end)) builder.addSwitch(line, { name: end, edges: [] });

    const forward = { line, capacityMbps: link.capacity, delayMs: link.delay };
    const reverse = link.oneWay ? undefined : { ...forward, capacityMbps: link.reverseCapacity ?? link.capacity };
    builder.addCircuit({ ...link, forward, reverse });
  });
}

function readDemands(document: NativeDocument, builder: DemandBuilder): void {
  const pins = new PinResolver(document, builder.network);
  document.content.demands?.forEach(({ from, to, rate, tunnels = [] }, position) => {
    const path = ["demands", position];
    const ingress = builder.locate(document.lineOf([...path, "from"]), from);
    const egress = builder.locate(document.lineOf([...path, "to"]), to);
    builder.add(document.lineOf(path), ingress, egress, rate, pins.resolve([...path, "tunnels"], from, to, tunnels));
  });
}
