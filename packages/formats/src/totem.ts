// The XML of the TOTEM toolbox, in which GÉANT's public matrices come: traffic matrices, and the domain they are for.
import { quoted } from "@sentinel/model";
import { readGraph, type GraphEdge } from "./graphs/graph.ts";
import { isMissing } from "./quantities.ts";
import type { Contents } from "./reader.ts";
import { faultAt, type Source } from "./source.ts";
import { tidyName } from "./tidy-name.ts";
import { childrenOf, descend, type XmlElement } from "./xml.ts";

const unitOf = (parent: XmlElement, type: string): string | undefined =>
  childrenOf(descend(parent, "info", "units"), "unit").find(({ attributes }) => attributes.type === type)?.attributes
    .value;

export function openTotemMatrices({ file }: Source, root: XmlElement): Contents {
  const matrices = childrenOf(root, "intratm");
  if (matrices.length === 0)
    throw faultAt(file, root.line, "there is no <IntraTM>; matrices between domains are not read");
  return {
    format: "totem",
    matrixCount: matrices.length,
    needsChoice: true,
    demands: (builder, at) => {
      const stated = unitOf(matrices[at], "bandwidth") ?? unitOf(root, "bandwidth");
      const fault = (cause: string): Error => faultAt(file, root.line, cause);
      const rateOf = builder.reading.demands.reader({ where: file, stated, usual: "kbit/s", fault });
      const locate = ({ line, attributes }: XmlElement): number => builder.locate(line, tidyName(attributes.id ?? ""));
      for (const source of childrenOf(matrices[at], "src"))
        for (const target of childrenOf(source, "dst")) {
          const [text, ingress, egress] = [target.text.trim(), locate(source), locate(target)];
          const rateMbps = rateOf(text);
          if (rateMbps !== undefined) builder.add(target.line, ingress, egress, rateMbps);
          else if (isMissing(text)) builder.addMissing(ingress, egress);
          else throw faultAt(file, target.line, `a demand must be a rate, not ${quoted(text)}`);
        }
    },
  };
}

const given = (values: Record<string, string | undefined>): Map<string, string> =>
  new Map(Object.entries(values).flatMap(([key, value]) => (value === undefined ? [] : [[key, value]])));

export function openTotemDomain({ file }: Source, root: XmlElement): Contents {
  const nodes = childrenOf(descend(root, "topology", "nodes"), "node").map((node) => ({
    id: node.attributes.id ?? "",
    line: node.line,
    attributes: given({ ...descend(node, "location")?.attributes, status: descend(node, "status")?.text }),
  }));
  const edges = childrenOf(descend(root, "topology", "links"), "link").map((link): GraphEdge => {
    const [source, target] = ["from", "to"].map((end) => descend(link, end)?.attributes.node ?? "");
    const [bw, delay, status] = ["bw", "delay", "status"].map((name) => descend(link, name)?.text);
    const srlg = childrenOf(descend(link, "srlgs"), "srlg")
      .map(({ text }) => text)
      .join();
    return { source, target, way: "forward", line: link.line, attributes: given({ bw, delay, status, srlg }) };
  });
  const attributes = given({
    name: root.attributes.name,
    bw_unit: unitOf(root, "bandwidth"),
    delay_unit: unitOf(root, "delay"),
  });
  return {
    format: "totem",
    network: (builder) => void readGraph({ file, attributes, nodes, edges, usualUnit: "kbit/s" }, builder),
  };
}
