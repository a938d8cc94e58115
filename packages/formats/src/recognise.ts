// Tells formats apart by content. Readers load on demand: their libraries take longer than a small plan does.
import type { Entry } from "./graphs/tree.ts";
import { checkRoomToParse } from "./limits.ts";
import type { Contents, DemandContext } from "./reader.ts";
import type { Reading } from "./reading.ts";
import { decode, faultAt, isZip, type Source } from "./source.ts";

/** A format shows itself within this many characters, comments included. */
const HEAD_LENGTH = 1 << 16;
const COMMENTS = /^[ \t]*(?:#|\/\/).*|^[ \t]*\/\*[^]*?\*\//gm;

const DOT = /^(?:strict\s+)?(?:di)?graph\b\s*(?:"[^"]*"\s*|[^\s{"]+\s*)?\{/i;
const GML = /^(?:\w+[ \t]+(?:"[^"]*"|\S+)\s+){0,9}graph\s*\[/i;
const SNDLIB = /^(?:\?SNDlib|(?:META|NODES|LINKS|DEMANDS)\s*\()/i;
const REPETITA = /^(?:NODES|DEMANDS)[ \t]+(?![\s:])\S*[ \t]*(?:\n|$)|^(?:NODES|DEMANDS)[ \t]*\n\s*label\b/i;
const NATIVE = /^(?:[{%]|---\s)|^[ \t]*["']?(?:links|demands|switches)["']?[ \t]*:[ \t]*(?:$|[[#&*!])/m;
/** A key that names an end, as no native file has. */
const RECORDS =
  /^\[\s*\{|^- +\{?\s*\w+:|(?:^|[{,-])[ \t]*["']?(?:source|src|origin|ingress)(?:_?(?:node|id))?["']?[ \t]*:\s*\S/m;
const PYNTM = /^[ \t"]*(?:INTERFACES|NODES|DEMANDS)_TABLE[ \t",;]*$/im;
const CONTAINERLAB = /^["']?topology["']?[ \t]*:\s+(?:\{|\w+:)/m;

/** With a `context`, the file was given for its demands. */
export async function recognise(
  file: string,
  bytes: Uint8Array,
  reading: Reading,
  context?: DemandContext,
): Promise<Contents> {
  if (isZip(bytes)) {
    const sheets = await (await import("./sheets/xlsx.ts")).sheetsOf(file, bytes);
    return (await import("./sheets/sheets.ts")).contentsOfSheets(file, sheets, reading, context);
  }
  const { note } = reading;
  const source = decode(file, bytes, note);
  const head = source.text.slice(0, HEAD_LENGTH).replace(COMMENTS, "").trimStart();
  checkRoomToParse(source, 12);

  if (head.startsWith("<")) return openXml(source);
  if (SNDLIB.test(head)) return (await import("./sndlib/text.ts")).openSndlibText(source, note);
  if (REPETITA.test(head)) return (await import("./repetita.ts")).openRepetita(source, head, context);
  if (DOT.test(head)) return (await import("./yates/dot.ts")).openDot(source, note);
  if (GML.test(head)) return (await import("./graphs/gml.ts")).openGml(source);
  if (PYNTM.test(head)) return (await import("./sheets/pyntm.ts")).openPyntm(source, reading);
  if (head.startsWith("{") && /"nodes"\s*:\s*\[/.test(source.text))
    return (await import("./graphs/node-link.ts")).openNodeLink(source, reading);
  if (CONTAINERLAB.test(head))
    return (await import("./graphs/containerlab.ts")).openContainerlab(file, await treeOf(source, head), note);

  const isStructured = NATIVE.test(head) || /^\[\s*\{|^- /.test(head);
  // Native files take no choice of keys.
  const hasChosenEnds = reading.options.columns !== undefined && !/\b(?:a|from)["']?[ \t]*:/.test(head);
  if (isStructured && (RECORDS.test(head) || hasChosenEnds) && !/\b(?:a|formatVersion|switches)["']?[ \t]*:/.test(head))
    return (await import("./graphs/records.ts")).openRecords(
      file,
      await treeOf(source, head),
      reading,
      context !== undefined,
    );
  const table = isStructured ? undefined : await (await import("./csv/read.ts")).openCsv(source, reading, context);
  return table ?? (await import("./native/read.ts")).openNative(source);
}

async function treeOf(source: Source, head: string): Promise<Entry> {
  return /^[[{]\s*["{]/.test(head)
    ? (await import("./graphs/json.ts")).parseJson(source)
    : (await import("./native/yaml.ts")).parseYaml(source);
}

async function openXml(source: Source): Promise<Contents> {
  const root = (await import("./xml.ts")).parseXml(source);
  if (root.name === "graphml") return (await import("./graphs/graphml.ts")).openGraphml(source, root);
  if (root.name === "network") return (await import("./sndlib/xml.ts")).openSndlibXml(source, root);
  if (root.name === "trafficmatrixfile") return (await import("./totem.ts")).openTotemMatrices(source, root);
  if (root.name === "domain") return (await import("./totem.ts")).openTotemDomain(source, root);
  throw faultAt(
    source.file,
    root.line,
    `this XML is neither GraphML nor SNDlib nor TOTEM: it starts with <${root.name}>`,
  );
}
