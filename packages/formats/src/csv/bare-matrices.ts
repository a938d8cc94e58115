// Matrices of numbers alone: squares, or as YATES has them, a whole matrix on each line.
import { quoted } from "@sentinel/model";
import type { DemandBuilder } from "../demand-builder.ts";
import { checkRoomToParse } from "../limits.ts";
import { isMissing } from "../quantities.ts";
import type { Contents, DemandContext, MatrixOrder } from "../reader.ts";
import { faultAt, type Source } from "../source.ts";
import { tidyName } from "../tidy-name.ts";
import { rateUnitIn } from "../units.ts";
import { NumberStyle } from "./numbers.ts";
import { linesOf, MOST_TITLE_ROWS, type Line } from "./rows.ts";
import { switchFinder } from "./switch-names.ts";
import { ambiguityOf } from "./table.ts";

/** What a line of numbers has besides them. */
const NO_WORDS = /nan|null|n\/?a|(?<=[\d.])e(?=[+-]?\d)|(?<=\d) ?[kmgt]?(?:bps|bit\/s)|(?<=\d)[kmgt]\b|\bx\b/gi;
const isNumbers = (content: string): boolean =>
  /\d|nan/i.test(content) &&
  !/[\p{L}#%:]/u.test(
    content
      .slice(0, 2000)
      .replace(NO_WORDS, "")
      .replace(/e$|na?$/i, ""),
  );

/** The lines of a file whose every line, below any titles, has numbers alone. */
export interface BareLines {
  readonly file: string;
  readonly titles: readonly Line[];
  readonly lines: readonly Line[];
  readonly delimiter: string;
}

/** Undefined if it is no such file. NumPy and JSON put each row in brackets. */
export function bareLinesOf({ file, text }: Source): BareLines | undefined {
  const [titles, lines]: Line[][] = [[], []];
  for (const { line, content } of linesOf(/^\s*\[\s*\[/.test(text) ? rowPerLine(text) : text)) {
    if (isNumbers(content)) lines.push({ line, content });
    else if (lines.length === 0 && titles.length < MOST_TITLE_ROWS) titles.push({ line, content });
    else if (!/^\s*(?:#|```)/.test(content)) return undefined;
  }
  if (lines.length === 0) return undefined;
  const { content } = lines[0];
  // In "0,5 1,5" the commas are decimal.
  const hasCommas = content.includes(",") && !/\d[ \t]+\d/.test(content);
  const delimiter =
    [";", "|"].find((each) => content.includes(each)) ?? (hasCommas ? "," : content.includes("\t") ? "\t" : " ");
  return { file, titles, lines, delimiter };
}

const rowPerLine = (text: string): string =>
  text.replace(/\[([^[\]]*)\]\s*,?/g, (_, row: string) => `${row.replace(/\s+/g, " ")}\n`).replace(/[[\]]/g, "");

function cellsOf(content: string, delimiter: string): string[] {
  const isSpaced = delimiter === " " || (delimiter === "\t" && /\d +\d/.test(content));
  if (isSpaced) return content.trim().split(/\s+(?![kmgt]?b)/i);
  const cells = content.includes('"')
    ? content.split(new RegExp(`[${delimiter}](?![^"]*"(?:[${delimiter}]|$))|(?<=")[${delimiter}]|[${delimiter}](?=")`))
    : content.split(delimiter);
  return cells.map((cell) => cell.replaceAll('"', "").trim());
}

/** The number of cells, without empty ones after the `expected`. */
const widthOf = (cells: readonly string[], expected: number): number =>
  Math.max(Math.min(cells.length, expected), cells.findLastIndex((cell) => cell !== "") + 1);

/** The names above a matrix that has none down its side. */
function orderAbove(
  { file, titles, lines, delimiter }: BareLines,
  { network }: DemandContext,
): MatrixOrder | undefined {
  const find = switchFinder(network);
  const width = widthOf(cellsOf(lines[0].content, delimiter), 0);
  const top = lines.length === width + 1 ? lines[0] : titles.at(-1);
  const cells = cellsOf(top?.content.replace(/^\s*#/, "") ?? "", delimiter).map(tidyName);
  const switches = cells.slice(0, widthOf(cells, 0)).map((typed) => find(typed) ?? typed);
  const known = new Set(switches.filter((name) => find(name) !== undefined)).size;
  if (2 * known <= switches.length || switches.length < width || (top === lines[0] && known < width)) return undefined;
  return { switches, reason: `the rows of ${file} are taken in the order of its columns` };
}

/** With `mustFit`, a file of another shape is refused. Otherwise it gives undefined. */
export async function bareMatrices(
  bare: BareLines,
  context: DemandContext,
  mustFit: boolean,
): Promise<Contents | undefined> {
  const { file, titles, delimiter } = bare;
  const named = orderAbove(bare, context);
  // Other headings over the columns make it a list, or a matrix of other switches.
  const above = titles.at(-1)?.content ?? "#";
  const headings =
    delimiter === " " || /^\s*#/.test(above) ? [] : cellsOf(above, delimiter).filter((cell) => cell !== "");
  if (!named && headings.length > 1 && headings.length === cellsOf(bare.lines[0].content, delimiter).length)
    return undefined;
  const order = named ?? (await context.matrixOrder());
  const size = order.switches.length;
  const cellsAt = ({ content }: Line): string[] => cellsOf(content, delimiter);
  // pandas numbers the columns.
  const hasHeader =
    bare.lines.length === size + 1 &&
    (named !== undefined || cellsAt(bare.lines[0]).join() === [...order.switches.keys()].join());
  const lines = hasHeader ? bare.lines.slice(1) : bare.lines;
  const width = widthOf(cellsAt(lines[0]), size);
  const isSquare = width === size && lines.length % size === 0 && size > 1;
  const [linesEach, cellsEach] = isSquare ? [size, size] : [1, size * size];
  if (!isSquare && !mustFit) return undefined;
  const isYates = !isSquare && /\s/.test(delimiter);
  const misfit = (line: number, found: number): Error =>
    faultAt(
      file,
      line,
      isSquare || Math.abs(width - lines.length) <= 1 || width === size
        ? `a matrix of ${size} switches has ${size} rows of ${size} values, not ${lines.length} of ${found}; name its switches, or list them in a file for --hosts`
        : `a ${isYates ? "YATES matrix" : "matrix"} of ${size} hosts has ${size * size} values on a line, not ${found}; for a list with no header, give --columns from=1,to=2,rate=3`,
    );

  const read = (builder: DemandBuilder, matrix: number): void => {
    const own = lines.slice(matrix * linesEach, (matrix + 1) * linesEach);
    checkRoomToParse({ file, text: own.map(({ content }) => content).join() }, 35);
    const rows = own.map(cellsAt);
    const style = isYates ? undefined : new NumberStyle(delimiter === " " ? "," : delimiter, rows.flat());
    const rateOf = builder.reading.demands.reader({
      where: isYates ? `the YATES matrices of ${file}` : `the matrix of ${file}`,
      stated: rateUnitIn(titles.map(({ content }) => content).join("\n")),
      usual: isYates ? "bit/s" : undefined,
      fault: (cause) => faultAt(file, 1, cause),
    });
    const positions = order.switches.map((name) => builder.locate(titles.at(-1)?.line ?? 1, name));
    rows.forEach((cells, row) => {
      const { line } = own[row];
      if (widthOf(cells, cellsEach) !== cellsEach) throw misfit(line, widthOf(cells, cellsEach));
      for (let column = 0; column < cellsEach; column++) {
        const [cell, at] = [cells[column], row * size + column];
        const [ingress, egress] = [positions[Math.floor(at / size)], positions[at % size]];
        const plain = style ? style.plain(cell) : cell;
        if (plain === undefined) throw faultAt(file, line, ambiguityOf(cell));
        const rateMbps = rateOf(plain);
        if (rateMbps === 0 || /^[-x]?$/i.test(cell)) continue;
        if (rateMbps !== undefined) builder.add(line, ingress, egress, rateMbps);
        else if (isMissing(cell)) builder.addMissing(ingress, egress);
        else throw faultAt(file, line, `value ${column + 1} is ${quoted(cell)}, not a number`);
      }
    });
    builder.reading.note(order.reason);
  };
  return {
    format: isYates ? "yates" : "csv",
    matrixCount: lines.length / linesEach,
    needsChoice: !isYates,
    demands: read,
  };
}
