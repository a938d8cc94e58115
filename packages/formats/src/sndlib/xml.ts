import type { Contents } from "../reader.ts";
import { faultAt, type Source } from "../source.ts";
import { childrenOf, descend, type XmlElement } from "../xml.ts";
import { contentsOf, type Pair } from "./instance.ts";

export function openSndlibXml({ file }: Source, root: XmlElement): Contents {
  const textAt = (element: XmlElement, ...path: string[]): string | undefined => descend(element, ...path)?.text.trim();
  const required = (element: XmlElement, name: string): string => {
    const text = textAt(element, name.toLowerCase());
    if (text === undefined) throw faultAt(file, element.line, `this <${element.name}> has no <${name}>`);
    return text;
  };
  const pairOf = (element: XmlElement, amount: string): Pair => ({
    line: element.line,
    source: required(element, "source"),
    target: required(element, "target"),
    amount,
  });

  const [unit, demands] = [descend(root, "meta", "unit"), descend(root, "demands")];
  const [nodes, links] = ["nodes", "links"].map((name) => descend(root, "networkstructure", name));
  const instance = {
    file,
    unit: unit?.text ? { line: unit.line, text: unit.text.trim() } : undefined,
    hasDegrees: nodes?.attributes.coordinatesType?.startsWith("geo"),
    nodes: childrenOf(nodes, "node").map((node) => ({
      line: node.line,
      id: node.attributes.id ?? "",
      x: textAt(node, "coordinates", "x") ?? "",
      y: textAt(node, "coordinates", "y") ?? "",
    })),
    links: childrenOf(links, "link").map((link) => pairOf(link, textAt(link, "preinstalledmodule", "capacity") ?? "0")),
    demands: demands && childrenOf(demands, "demand").map((each) => pairOf(each, required(each, "demandValue"))),
  };
  return contentsOf(instance);
}
