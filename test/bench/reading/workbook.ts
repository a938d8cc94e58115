import { strToU8, zipSync } from "fflate";

/** An object is the XML of a cell: its attributes, and what is inside it. */
export type Cell = string | number | undefined | { readonly attributes: string; readonly inside: string };

const RELATIONSHIPS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
const letters = (column: number): string =>
  (column < 26 ? "" : letters(Math.floor(column / 26) - 1)) + String.fromCharCode(65 + (column % 26));

function cellXml(cell: Cell, place: string): string {
  if (cell === undefined) return "";
  if (typeof cell === "object") return `<c r="${place}" ${cell.attributes}>${cell.inside}</c>`;
  return typeof cell === "number"
    ? `<c r="${place}"><v>${cell}</v></c>`
    : `<c r="${place}" t="inlineStr"><is><t>${cell}</t></is></c>`;
}

/** The bytes of an .xlsx file. Style n + 1 has the nth number format, and a sheet whose name starts with a dot is hidden. */
export function workbook(
  sheets: Record<string, readonly (readonly Cell[])[]>,
  { formats = [], merged }: { formats?: readonly string[]; merged?: string } = {},
): Uint8Array {
  const each = <Item>(items: readonly Item[], xml: (item: Item, at: number) => string): string =>
    items.map(xml).join("");
  const names = Object.keys(sheets);
  const parts: Record<string, string> = {
    "xl/workbook.xml": `<workbook xmlns:r="${RELATIONSHIPS}"><sheets>${each(names, (name, at) => `<sheet name="${name}" r:id="r${at}" state="${name.startsWith(".") ? "hidden" : "visible"}"/>`)}</sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": `<Relationships>${each(names, (_, at) => `<Relationship Id="r${at}" Type="${RELATIONSHIPS}/worksheet" Target="worksheets/${at}.xml"/>`)}</Relationships>`,
    "xl/styles.xml": `<styleSheet><numFmts>${each(formats, (code, at) => `<numFmt numFmtId="${200 + at}" formatCode='${code}'/>`)}</numFmts><cellXfs><xf numFmtId="0"/>${each(formats, (_, at) => `<xf numFmtId="${200 + at}"/>`)}</cellXfs></styleSheet>`,
  };
  names.forEach((name, at) => {
    const rows = each(
      sheets[name],
      (cells, row) =>
        `<row r="${row + 1}">${each(cells, (cell, column) => cellXml(cell, `${letters(column)}${row + 1}`))}</row>`,
    );
    const merges = merged === undefined ? "" : `<mergeCells><mergeCell ref="${merged}"/></mergeCells>`;
    parts[`xl/worksheets/${at}.xml`] = `<worksheet><sheetData>${rows}</sheetData>${merges}</worksheet>`;
  });
  return zipSync(Object.fromEntries(Object.entries(parts).map(([path, xml]) => [path, strToU8(xml)])));
}
