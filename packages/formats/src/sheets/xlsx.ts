// Excel workbooks. The library gives the values of their cells.
import { count, sum } from "@sentinel/model";
import { SentinelError } from "@sentinel/proto";
import { strFromU8, strToU8, unzipSync, zipSync, type Unzipped } from "fflate";
import readWorkbook from "read-excel-file/universal";
import { rowOf } from "../csv/rows.ts";
import { checkMemory, MAX_INPUT_MIB } from "../limits.ts";
import { decode, faultAt } from "../source.ts";
import { childrenOf, descend, parseXml } from "../xml.ts";
import type { Sheet } from "./sheets.ts";
import { exactly, fillMerged, formatsIn, piecesOf, type Piece } from "./xlsx-cells.ts";

const NEEDED = /^xl\/(?:_rels\/workbook\.xml\.rels|[^/]+\.xml|worksheets\/[^/]+\.xml)$/;
const RELATIONSHIPS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
const BYTES_PER_UNPACKED_BYTE = 20;
const BYTES_PER_CELL = 32;

/** Only the parts with data. Each is unpacked into the size that it declares, so that size is the most it can take. */
function unpacked(file: string, bytes: Uint8Array): Unzipped {
  let total = 0;
  const parts = unzipSync(bytes, {
    filter: ({ name, size, originalSize }) => {
      if (!NEEDED.test(name)) return false;
      total += Math.max(size, originalSize);
      if (total > MAX_INPUT_MIB * 2 ** 20)
        throw new SentinelError(
          "invalid-argument",
          `${file}: unpacked, it is larger than the limit of ${MAX_INPUT_MIB} MiB`,
        );
      checkMemory(
        `${file}: reading it`,
        total * BYTES_PER_UNPACKED_BYTE,
        "give its demands as CSV, or make it smaller",
      );
      return true;
    },
  });
  if ("xl/workbook.xml" in parts) return parts;
  throw faultAt(file, 1, "this ZIP archive is no .xlsx workbook; unpack it, or save the sheet as CSV or .xlsx");
}

function textOf(value: unknown): string {
  if (typeof value === "number") return Number.isInteger(value) ? String(value) : exactly(value);
  if (!(value instanceof Date)) return typeof value === "string" || typeof value === "boolean" ? String(value) : "";
  // A time of day alone is a date in 1899.
  const moment = new Date(Math.round(value.getTime() / 1000) * 1000).toISOString();
  return moment.replace(/^1899-\S+?T|T00:00:00\.000Z$|(?::00)?\.000Z$/g, "").replace("T", " ");
}

/** The values of the pieces, each of which the library gets as a sheet of its own. */
async function valuesOf(pieces: readonly Piece[], parts: Unzipped, isFrom1904: boolean): Promise<string[][][]> {
  if (pieces.length === 0) return [];
  const each = (xml: (at: number) => string): string => pieces.map((_, at) => xml(at)).join("");
  const shared = Object.entries(parts).flatMap(([path, bytes]): [string, Uint8Array][] =>
    /^xl\/sharedstrings/i.test(path)
      ? [["xl/sharedStrings.xml", bytes]]
      : path === "xl/styles.xml"
        ? [[path, bytes]]
        : [],
  );
  const sheets = each((at) => `<sheet name="${at}" r:id="r${at}"/>`);
  const targets = each(
    (at) => `<Relationship Id="r${at}" Type="${RELATIONSHIPS}/worksheet" Target="worksheets/${at}.xml"/>`,
  );
  const archive = {
    ...Object.fromEntries(shared),
    ...Object.fromEntries(pieces.map(({ xml }, at) => [`xl/worksheets/${at}.xml`, strToU8(xml)])),
    "xl/_rels/workbook.xml.rels": strToU8(`<Relationships>${targets}</Relationships>`),
    "xl/workbook.xml": strToU8(
      `<workbook xmlns:r="${RELATIONSHIPS}"><workbookPr date1904="${Number(isFrom1904)}"/><sheets>${sheets}</sheets></workbook>`,
    ),
  };
  const read = await readWorkbook(new Blob([zipSync(archive, { level: 0 })]));
  return read.map(({ data }) => data.map((row) => row.map(textOf)));
}

async function read(file: string, bytes: Uint8Array): Promise<Sheet[]> {
  const parts = unpacked(file, bytes);
  const [book, styles, relations] = ["workbook.xml", "styles.xml", "_rels/workbook.xml.rels"].map((name) =>
    `xl/${name}` in parts ? parseXml(decode(file, parts[`xl/${name}`])) : undefined,
  );
  const formats = formatsIn(styles);
  const targets = new Map(relations?.children.map(({ attributes }) => [attributes.Id, attributes.Target]));
  const sheets = childrenOf(descend(book, "sheets"), "sheet").flatMap(({ attributes }) => {
    const id = Object.entries(attributes).find(([key]) => key.endsWith(":id"))?.[1];
    const path = `xl/${targets.get(id)?.replace(/^\/?xl\//, "") ?? ""}`;
    targets.delete(id);
    // A sheet that is a chart has no cells.
    if (!(path in parts)) return [];
    const xml = strFromU8(parts[path]);
    return {
      name: attributes.name ?? "",
      isHidden: /hidden/i.test(attributes.state ?? ""),
      xml,
      pieces: piecesOf(xml, formats),
    };
  });
  const pieces = sheets.flatMap((sheet) => sheet.pieces);
  // The library fills each row up to the furthest column.
  const cells = sum(pieces.map(({ lines, width }) => lines.length * width));
  checkMemory(
    `${file}: reading its ${count(cells, "cell")}`,
    cells * BYTES_PER_CELL,
    "clear the cells far from its tables",
  );

  const values = await valuesOf(
    pieces,
    parts,
    /^(?:1|true)$/.test(descend(book, "workbookpr")?.attributes.date1904 ?? ""),
  );
  return sheets.map(({ name, isHidden, xml, pieces: own }) => {
    const ofPieces = values.splice(0, own.length);
    const byLine = new Map(
      own.flatMap(({ lines }, piece) => ofPieces[piece].map((row, at) => [lines[at], row] as const)),
    );
    fillMerged(byLine, xml);
    const rows = [...byLine].flatMap(([line, row]) => rowOf(line, row) ?? []);
    return { name, isHidden, file: `${file}[${name}]`, delimiter: ",", rows };
  });
}

export async function sheetsOf(file: string, bytes: Uint8Array): Promise<Sheet[]> {
  try {
    return await read(file, bytes);
  } catch (error) {
    if (error instanceof SentinelError) throw error;
    const cause = (error as Error).message.slice(0, 100);
    throw faultAt(file, 1, `the workbook is damaged or cut short (${cause}); save it again, or save the sheet as CSV`);
  }
}
