// Tables as a spreadsheet saves them: links, demands in rows, or a matrix of demands.
import { didYouMean, quoted } from "@sentinel/model";
import type { Network } from "@sentinel/proto";
import { parseRateMbps } from "../quantities.ts";
import type { Contents } from "../reader.ts";
import { faultAt, type Note, type Source } from "../source.ts";
import { isTotal } from "./columns.ts";
import { Matrices, readDemandRows } from "./demands.ts";
import { headingOf, type Role } from "./headings.ts";
import { readLinks } from "./links.ts";
import { switchFinder } from "./switch-names.ts";
import { Table } from "./table.ts";

const rolesIn = (cells: readonly string[]): Set<Role | undefined> => new Set(cells.map((cell) => headingOf(cell).role));

/** Undefined if it is no such table. With a `network`, the file was given for its demands. */
export function openCsv(source: Source, note: Note, network?: Network): Contents | undefined {
  const find = network ? switchFinder(network) : () => undefined;
  const isListHeader = (cells: readonly string[]): boolean => {
    const roles = rolesIn(cells);
    const hasAmount = roles.has("rate") || roles.has("bandwidth") || roles.has("capacity");
    // Switches called A and B make the top of a matrix look like a heading for each end.
    if (!roles.has("from") || !roles.has("to") || (!hasAmount && isMatrixHeader(cells))) return false;
    // Nor is the link from A to B a header.
    return hasAmount || cells.every((cell) => parseRateMbps(cell) === undefined);
  };
  const isMatrixHeader = (cells: readonly string[]): boolean => {
    const across = cells.slice(1).filter((cell) => cell !== "" && !isTotal(cell));
    const known = across.filter((cell) => find(cell) !== undefined).length;
    return known >= 2 && 2 * known > across.length;
  };

  const table = Table.find(source, (cells) => isListHeader(cells) || isMatrixHeader(cells), note);
  if (!table) {
    refuseTableWithNoHeader(source);
    return undefined;
  }
  if (!isListHeader(table.header.cells)) {
    const matrices = new Matrices(table);
    return { format: "csv", matrixCount: matrices.count, demands: (builder, at) => matrices.read(builder, at, note) };
  }

  const roles = rolesIn(table.header.cells);
  if (network) {
    const isLinks = roles.has("capacity") && !roles.has("rate") && !roles.has("bandwidth");
    return { format: "csv", demands: isLinks ? undefined : (builder) => readDemandRows(table, builder, note) };
  }
  const isDemands = roles.has("rate") && !roles.has("capacity") && !roles.has("bandwidth");
  return { format: "csv", network: isDemands ? undefined : (builder) => readLinks(table, builder, note) };
}

/** Left to the native reader, such a file would get an error about YAML. */
function refuseTableWithNoHeader({ file, text }: Source): void {
  const lines = text.slice(0, 4096).split("\n");
  const isTable = !lines.some((line) => /^\s*(?:- |[\w"']+\s*:(?:\s|$))/.test(line)) || /\.[ct]sv$/i.test(file);
  const at = lines.findIndex((line) => /[^\s,;|][ "]*[,;\t|]+[ "]*[^\s\d,;|.+-]/.test(line) && !line.startsWith("#"));
  if (!isTable || at < 0) return;
  const cells = lines[at].split(/[,;\t|]/).map((cell) => cell.replaceAll('"', "").trim());
  const hints = cells.flatMap((cell) => {
    const hint = headingOf(cell).role ? "" : didYouMean(cell, ["from", "source", "target", "destination"]);
    return hint === "" ? [] : `; ${quoted(cell)} is not known${hint}`;
  });
  const expected =
    'a table needs a header with "from" and "to", or to be a matrix of the switches, given with --demands';
  throw faultAt(file, at + 1, expected + (hints.at(0) ?? ""));
}
