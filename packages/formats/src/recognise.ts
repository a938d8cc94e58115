// Tells formats apart by content. Readers load on demand: their libraries take longer than a small plan does.
import { checkRoomToParse } from "./limits.ts";
import type { Contents, DemandContext } from "./reader.ts";
import { faultAt, type Note, type Source } from "./source.ts";

/** A format shows itself within this many characters, comments included. */
const HEAD_LENGTH = 1 << 16;
const COMMENTS = /^[ \t]*(?:#|\/\/).*|^[ \t]*\/\*[^]*?\*\//gm;

const DOT = /^(?:strict\s+)?(?:di)?graph\b\s*(?:"[^"]*"\s*|[^\s{"]+\s*)?\{/i;
const GML = /^(?:\w+[ \t]+(?:"[^"]*"|\S+)\s+){0,9}graph\s*\[/i;
const SNDLIB = /^(?:\?SNDlib|(?:META|NODES|LINKS|DEMANDS)\s*\()/i;
const REPETITA = /^(?:NODES|DEMANDS)[ \t]+(?![\s:])\S*[ \t]*(?:\n|$)|^(?:NODES|DEMANDS)[ \t]*\n\s*label\b/i;
const NUMBERS = /^[\d.+-][\d.e+-]*(?:[ \t]+[\d.+-][\d.e+-]*){3}[\s\d.e+-]*$/i;
const NATIVE = /^(?:[{%]|---\s)|^[ \t]*["']?(?:links|demands|switches)["']?[ \t]*:[ \t]*(?:$|[[#&*!])/m;

/** With a `context`, the file was given for its demands. */
export async function recognise(source: Source, note: Note, context?: DemandContext): Promise<Contents> {
  const head = source.text.slice(0, HEAD_LENGTH).replace(COMMENTS, "").trimStart();
  checkRoomToParse(source, 12);

  if (head.startsWith("<")) return openXml(source, note);
  if (SNDLIB.test(head)) return (await import("./sndlib/text.ts")).openSndlibText(source, note);
  if (REPETITA.test(head)) return (await import("./repetita.ts")).openRepetita(source, head, note);
  if (DOT.test(head)) return (await import("./yates/dot.ts")).openDot(source, note);
  if (GML.test(head)) return (await import("./graphs/gml.ts")).openGml(source, note);
  if (head.startsWith("{") && /"nodes"\s*:\s*\[/.test(source.text))
    return (await import("./graphs/node-link.ts")).openNodeLink(source, note);

  if (!NATIVE.test(head)) {
    const table = (await import("./csv/read.ts")).openCsv(source, note, context?.network);
    if (table) return table;
    if (NUMBERS.test(head)) return (await import("./yates/matrices.ts")).openMatrices(source, note, context);
  }
  return (await import("./native/read.ts")).openNative(source);
}

async function openXml(source: Source, note: Note): Promise<Contents> {
  const root = (await import("./xml.ts")).parseXml(source);
  if (root.name === "graphml") return (await import("./graphs/graphml.ts")).openGraphml(source, root, note);
  if (root.name === "network") return (await import("./sndlib/xml.ts")).openSndlibXml(source, root, note);
  throw faultAt(source.file, root.line, `this XML is neither GraphML nor SNDlib: it starts with <${root.name}>`);
}
