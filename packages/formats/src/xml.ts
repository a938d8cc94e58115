import { SaxesParser } from "saxes";
import { checkDepth, checkRoomToParse } from "./limits.ts";
import { faultAt, type Source } from "./source.ts";

export interface XmlElement {
  /** In lower case, and without the prefix of its namespace. */
  readonly name: string;
  readonly line: number;
  readonly attributes: Readonly<Record<string, string | undefined>>;
  readonly children: XmlElement[];
  text: string;
}

export const childrenOf = (element: XmlElement | undefined, name: string): XmlElement[] =>
  element?.children.filter((child) => child.name === name) ?? [];

/** The first element at the end of a path of names. */
export const descend = (element: XmlElement | undefined, ...names: string[]): XmlElement | undefined =>
  names.reduce((at, name) => at?.children.find((child) => child.name === name), element);

/** It expands no entity but XML's own five, and fetches nothing. */
export function parseXml(source: Source): XmlElement {
  checkRoomToParse(source, 40);
  const { file, text } = source;
  const parser = new SaxesParser();
  const open: XmlElement[] = [{ name: "", line: 1, attributes: {}, children: [], text: "" }];
  const current = (): XmlElement => open[open.length - 1];

  let line = 1;
  parser.on("opentagstart", () => (line = parser.line));
  parser.on("opentag", ({ name, attributes }) => {
    checkDepth(file, line, open.length);
    const element = { name: name.slice(name.indexOf(":") + 1).toLowerCase(), line, attributes, children: [], text: "" };
    current().children.push(element);
    open.push(element);
  });
  parser.on("closetag", () => open.pop());
  for (const event of ["text", "cdata"] as const)
    parser.on(event, (piece: string) => {
      if (piece.trim() !== "") current().text += piece;
    });
  parser.on("doctype", (declarations) => {
    if (declarations.includes("<!ENTITY"))
      throw faultAt(file, parser.line, "XML that declares entities is refused; write their text in place");
  });
  parser.on("error", ({ message }) => {
    throw faultAt(file, parser.line, `not valid XML: ${message.replace(/^\d+:\d+: /, "").slice(0, 200)}`);
  });
  // The text is decoded already, and the declaration is an error anywhere but at the very start.
  parser.write(text.replace(/^\s*<\?xml\s[^>]*>/, (declaration) => declaration.replace(/[^\n]/g, ""))).close();
  return open[0].children[0];
}
