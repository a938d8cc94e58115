// Excel workbooks. The library gives the values of cells. What it would drop, and a plan needs, is kept here.
import { SentinelError } from "@sentinel/proto";
import { strFromU8, strToU8, unzipSync, zipSync, type Unzipped } from "fflate";
import readWorkbook from "read-excel-file/universal";
import { rowOf } from "../csv/rows.ts";
import { checkMemory, MAX_INPUT_MIB } from "../limits.ts";
import { decode, faultAt } from "../source.ts";
import { rateUnitIn } from "../units.ts";
import { childrenOf, descend, parseXml, type XmlElement } from "../xml.ts";
import type { Sheet } from "./sheets.ts";

const NEEDED = /^xl\/(?:_rels\/workbook\.xml\.rels|[^/]+\.xml|worksheets\/[^/]+\.xml)$/;
const CELL = /<((?:\w+:)?)c (?=([^<>]*[^/<>])>)\2>((?:[^<]|<(?!\/?(?:\w+:)?c[ >]))*)<\/\1c>/g;
const MERGED = /<(?:\w+:)?mergeCell ref="([A-Z]+)(\d+):([A-Z]+)(\d+)"/g;
const BYTES_PER_UNPACKED_BYTE = 15;
const BYTES_PER_CELL = 16;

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

/** For each style that shows a number with a unit, as `0 "Gbps"` does: what it shows. A comma there divides by 1,000. */
function shownByStyle(styles: XmlElement | undefined): (((value: number) => string) | undefined)[] {
  const codes = new Map(
    childrenOf(descend(styles, "numfmts"), "numfmt").map(({ attributes }) => [
      attributes.numFmtId,
      attributes.formatCode,
    ]),
  );
  return childrenOf(descend(styles, "cellxfs"), "xf").map(({ attributes }) => {
    const [code] = (codes.get(attributes.numFmtId) ?? "").replace(/["\\]/g, "").split(";");
    const [, commas = "", suffix = ""] = /^(?:General|[\d#?,.]*[\d#?])(,*)\s*([\w/µ]+)\s*$/.exec(code) ?? [];
    const isUnit = rateUnitIn(suffix) === suffix || /^(?:G|[muµ]s)$/.test(suffix);
    return isUnit ? (value) => `${exactly(value / 1000 ** commas.length)} ${suffix}` : undefined;
  });
}

/** With a fourth decimal where three could pass for thousands. Excel itself keeps 15 digits. */
const exactly = (value: number): string => String(Number(value.toPrecision(15))).replace(/\.\d{3}$/, "$&0");

const columnOf = (letters: string): number =>
  letters.split("").reduce((column, letter) => 26 * column + letter.charCodeAt(0) - 64, 0);

/** Makes text of the cells that the library would read as empty or without their unit, so that none passes unseen. */
function keepingCells(file: string, xml: string, shown: ReturnType<typeof shownByStyle>): string {
  let [rows, columns] = [0, 0];
  for (const [, row] of xml.matchAll(/<(?:\w+:)?row [^<>]*?\br="(\d+)"/g)) rows = Math.max(rows, Number(row));
  const kept = xml.replace(CELL, (cell, prefix: string, attributes: string, inner: string) => {
    const [, letters = "A", row = "0"] = /\br="([A-Z]+)(\d+)"/.exec(attributes) ?? [];
    [rows, columns] = [Math.max(rows, Number(row)), Math.max(columns, columnOf(letters))];
    const type = /\bt="(\w+)"/.exec(attributes)?.[1] ?? "n";
    const value = /<(?:\w+:)?v>([^<]+)/.exec(inner)?.[1];
    const show = type === "n" ? shown.at(Number(/\bs="(\d+)"/.exec(attributes)?.[1] ?? 0)) : undefined;
    const isUncalculated = type === "n" && value === undefined && /<(?:\w+:)?f\b/.test(inner);
    const text = isUncalculated
      ? "a formula with no saved value"
      : type === "e"
        ? value
        : value && show?.(Number(value));
    return text ? `<${prefix}c r="${letters}${row}" t="str"><${prefix}v>${text}</${prefix}v></${prefix}c>` : cell;
  });
  // The library fills the whole rectangle up to the furthest cell.
  checkMemory(
    `${file}: its ${rows} rows of ${columns} columns`,
    rows * (columns + 8) * BYTES_PER_CELL,
    "clear the cells far from its table",
  );
  return kept;
}

function textOf(value: unknown): string {
  if (typeof value === "number") return Number.isInteger(value) ? String(value) : exactly(value);
  if (!(value instanceof Date)) return typeof value === "string" || typeof value === "boolean" ? String(value) : "";
  // A time of day alone is a date in 1899.
  const moment = new Date(Math.round(value.getTime() / 1000) * 1000).toISOString();
  return moment.replace(/^1899-\S+?T|T00:00:00\.000Z$|(?::00)?\.000Z$/g, "").replace("T", " ");
}

/** A cell that is merged downwards holds for each of its rows. */
function fillMerged(cells: string[][], xml: string): void {
  for (const [, letters, top, , bottom] of xml.matchAll(MERGED)) {
    const column = columnOf(letters) - 1;
    const value = cells.at(Number(top) - 1)?.at(column);
    if (value)
      for (const row of cells.slice(Number(top), Number(bottom)))
        if (row.some((cell) => cell !== "")) row[column] = value;
  }
}

async function read(file: string, bytes: Uint8Array): Promise<Sheet[]> {
  const parts = unpacked(file, bytes);
  const xmlOf = (name: string): XmlElement | undefined =>
    name in parts ? parseXml(decode(file, parts[name])) : undefined;
  const shown = shownByStyle(xmlOf("xl/styles.xml"));
  const targets = new Map(
    xmlOf("xl/_rels/workbook.xml.rels")?.children.map(({ attributes }) => [attributes.Id, attributes.Target]),
  );
  const listed = new Map(
    childrenOf(descend(xmlOf("xl/workbook.xml"), "sheets"), "sheet").map(({ attributes }) => {
      const id = Object.entries(attributes).find(([key]) => key.endsWith(":id"))?.[1];
      const path = `xl/${targets.get(id)?.replace(/^\/?xl\//, "") ?? ""}`;
      const xml = path in parts ? keepingCells(`${file}[${attributes.name ?? ""}]`, strFromU8(parts[path]), shown) : "";
      if (path in parts) parts[path] = strToU8(xml);
      return [attributes.name, { xml, isHidden: /hidden/i.test(attributes.state ?? "") }];
    }),
  );

  const sheets = await readWorkbook(new Blob([zipSync(parts, { level: 0 })]));
  // A sheet that is a chart has no cells.
  return sheets
    .filter(({ sheet }) => listed.get(sheet)?.xml)
    .map(({ sheet: name, data }) => {
      const { xml = "", isHidden = false } = listed.get(name) ?? {};
      const cells = data.map((row) => row.map(textOf));
      fillMerged(cells, xml);
      const rows = cells.flatMap((row, at) => rowOf(at + 1, row) ?? []);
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
