// Prepares a sheet's XML for the library, which would drop what a plan needs and cannot take a large sheet at once.
import { rateUnitIn } from "../units.ts";
import { childrenOf, descend, type XmlElement } from "../xml.ts";

const CELL = /<(?:\w+:)?c (?=([^<>]*[^/<>])>)\1>((?:[^<]|<(?!\/?(?:\w+:)?c[ >]))*)<\/(?:\w+:)?c>/g;
const MERGED = /<(?:\w+:)?mergeCell ref="([A-Z]+)(\d+):[A-Z]+(\d+)"/g;
/** The library recurses for each few milliseconds of work, so a much larger piece can use up the stack. */
const PIECE_LENGTH = 1 << 17;

/** By style, what a number is shown as if that has a unit. */
export type Formats = (((value: number) => string) | undefined)[];

/** Some rows of a sheet, numbered from 1, and the numbers that they have in the sheet. */
export interface Piece {
  xml: string;
  readonly lines: number[];
  width: number;
}

/** With a fourth decimal where three could pass for thousands. Excel itself keeps 15 digits. */
export const exactly = (value: number): string => String(Number(value.toPrecision(15))).replace(/\.\d{3}$/, "$&0");

const columnOf = (letters: string): number =>
  letters.split("").reduce((column, letter) => 26 * column + letter.charCodeAt(0) - 64, 0);

/** Such as `0 "Gbps"`. Each comma after the digits divides by 1,000. */
export function formatsIn(styles: XmlElement | undefined): Formats {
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

/** For a cell that the library would read as empty, or without its unit. */
function textInPlaceOf(attributes: string, inner: string, formats: Formats): string | undefined {
  const type = /\bt="(\w+)"/.exec(attributes)?.[1] ?? "n";
  if (type !== "n" && type !== "e") return undefined;
  const value = /<v>([^<]+)/.exec(inner)?.[1];
  if (value === undefined) return /<f\b/.test(inner) ? "a formula with no saved value" : undefined;
  return type === "e" ? value : formats.at(Number(/\bs="(\d+)"/.exec(attributes)?.[1] ?? 0))?.(Number(value));
}

export function piecesOf(xml: string, formats: Formats): Piece[] {
  if (!/<\/(?:\w+:)?worksheet>\s*$/.test(xml.slice(-200))) throw new Error("a sheet has no end");
  const pieces: Piece[] = [];
  let piece: Piece | undefined;
  for (const [, attributes, prefixed] of xml.matchAll(CELL)) {
    const [place, letters, digits] = /\br="([A-Z]{1,3})(\d+)"/.exec(attributes) ?? [];
    if (!place) throw new Error("a cell has no address");
    if (piece?.lines.at(-1) !== Number(digits)) {
      if (!piece || piece.xml.length > PIECE_LENGTH) pieces.push((piece = { xml: "", lines: [], width: 0 }));
      piece.xml += piece.lines.push(Number(digits)) > 1 ? "</row><row>" : "<row>";
    }
    const [inner, address] = [prefixed.replace(/(?<=<\/?)\w+:/g, ""), `r="${letters}${piece.lines.length}"`];
    const text = textInPlaceOf(attributes, inner, formats);
    piece.xml += text
      ? `<c ${address} t="str"><v>${text}</v></c>`
      : `<c ${attributes.replace(place, address)}>${inner}</c>`;
    piece.width = Math.max(piece.width, columnOf(letters));
  }
  return pieces.map((each) => ({ ...each, xml: `<worksheet><sheetData>${each.xml}</row></sheetData></worksheet>` }));
}

/** A cell that is merged downwards holds for each of its rows. `rows` are by their numbers, in rising order. */
export function fillMerged(rows: ReadonlyMap<number, string[]>, xml: string): void {
  const lines = [...rows.keys()];
  const positions = new Map(lines.map((line, at) => [line, at]));
  for (const [, letters, top, bottom] of xml.matchAll(MERGED)) {
    const column = columnOf(letters) - 1;
    const value = rows.get(Number(top))?.at(column);
    for (let at = positions.get(Number(top)) ?? Infinity; value && lines[at] <= Number(bottom); at++) {
      const row = rows.get(lines[at]) ?? [];
      while (row.length < column) row.push("");
      row[column] = value;
    }
  }
}
