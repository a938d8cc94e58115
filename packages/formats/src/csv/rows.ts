// Cuts the text of a table into rows and cells, whatever stands between its columns.
import { CsvError, parse } from "csv-parse/sync";
import { checkRoomToParse } from "../limits.ts";
import { faultAt, type Source } from "../source.ts";
import { tidyName } from "../tidy-name.ts";

const DELIMITERS = [",", ";", "\t", "|"];
/** A header comes within this many rows that are not empty. */
export const MOST_TITLE_ROWS = 30;
/** A word or a quoted text. A number takes the unit after it along. */
const WORD = /"[^"]*"|[\d.,]+ (?:[kmgt]?(?:bps|b\/s|bits?\/s)|[muµn]s)(?!\S)|\S+/gi;
/** Words with single spaces between them. */
const PHRASE = /\S+(?: \S+)*/g;
const RULE = /^[-=:+| ]{3,}$/;

export interface Row {
  readonly line: number;
  /** Trimmed, and without the empty ones at the end. */
  readonly cells: readonly string[];
  /** The cells as they were written, if one has several lines. */
  readonly written?: readonly string[];
}

/** The rows of a table, with any titles above it. None is empty. */
export interface Grid {
  readonly file: string;
  /** It hints at the language of the numbers. */
  readonly delimiter: string;
  readonly rows: readonly Row[];
}

export type IsHeader = (cells: readonly string[]) => boolean;

function tidyCell(text: string): string {
  const cell = tidyName(text);
  // Read loosely, a quoted cell with padding after it keeps its quotes.
  return cell.startsWith('"') ? (/^"(.*)"$/.exec(cell)?.[1] ?? cell) : cell;
}

/** Undefined if it is empty. */
export function rowOf(line: number, texts: readonly string[]): Row | undefined {
  const cells = texts.map(tidyCell);
  while (cells.at(-1) === "") cells.pop();
  if (cells.length === 0) return undefined;
  return texts.some((text) => text.includes("\n")) ? { line, cells, written: texts } : { line, cells };
}

/** Undefined if a quote does anything but start or end a cell. */
function quotedCells(content: string, delimiter: string): string[] | undefined {
  const cells: string[] = [];
  for (let start = 0; start <= content.length;) {
    const isQuoted = content.startsWith('"', start);
    const next = isQuoted ? content.indexOf('"', start + 1) + 1 : content.indexOf(delimiter, start);
    const end = next < 0 ? content.length : next;
    const cell = isQuoted ? content.slice(start + 1, end - 1) : content.slice(start, end);
    const isWhole = isQuoted ? end > 0 && (end === content.length || content[end] === delimiter) : !cell.includes('"');
    if (!isWhole) return undefined;
    cells.push(cell);
    start = end + 1;
  }
  return cells;
}

/** A short cut past the parser, which is several times slower. Undefined unless all quotes are round a cell of one line. */
function simpleRows(text: string, delimiter: string): Row[] | undefined {
  const word = `[^\\0- "${delimiter}\\x7f-\\uffff]+`;
  const tidyLine = new RegExp(`^${word}(?:${delimiter}${word}){0,99}$`);
  const rows: Row[] = [];
  for (let start = 0, line = 1; start < text.length; line++) {
    const end = text.indexOf("\n", start) + 1 || text.length + 1;
    const content = text.slice(start, end - 1);
    start = end;
    if (tidyLine.test(content)) {
      rows.push({ line, cells: content.split(delimiter) });
      continue;
    }
    const texts = content.includes('"') ? quotedCells(content, delimiter) : content.split(delimiter);
    if (!texts) return undefined;
    const row = rowOf(line, texts);
    if (row) rows.push(row);
  }
  return rows;
}

function delimitedRows({ file, text }: Source, delimiter: string): Row[] {
  const simple = delimiter === "|" ? undefined : simpleRows(text, delimiter);
  if (simple) return simple;
  const rows: Row[] = [];
  try {
    parse(text, {
      delimiter,
      // Tabs that pad a cell are trimmed later: the parser would take a run of them for one.
      ltrim: delimiter !== "\t",
      relax_column_count: true,
      relax_quotes: true,
      on_record: (record: string[], { lines }) => {
        const row = rowOf(lines, record);
        // Markdown draws a rule under its header.
        if (row && !(delimiter === "|" && RULE.test(record.join("|")))) rows.push(row);
        return null;
      },
    });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    const unpaired = text.split("\n").findIndex((line) => line.split('"').length % 2 === 0);
    throw faultAt(file, Math.max(1, unpaired + 1), "not valid CSV: a quote is not closed");
  }
  return rows;
}

/** Runs of tabs only align the columns if, without them, every row has a cell for each heading. */
function withoutPaddingTabs(rows: Row[]): Row[] {
  const filled = ({ cells }: Row): string[] => cells.filter((cell) => cell !== "");
  const tabbed = rows.filter(({ cells }) => cells.length > 1);
  if (tabbed.length === 0 || tabbed.every(({ cells }) => !cells.includes(""))) return rows;
  const width = filled(tabbed[0]).length;
  const isPadding = tabbed.every((row) => row.cells[0] !== "" && filled(row).length === width);
  return isPadding ? rows.map((row) => ({ line: row.line, cells: filled(row) })) : rows;
}

export interface Line {
  readonly line: number;
  readonly content: string;
}

/** The lines that are not empty, one at a time, as a file may be large. */
export function* linesOf(text: string): Generator<Line> {
  for (let [start, line] = [0, 1]; start < text.length; line++) {
    const end = text.indexOf("\n", start) + 1 || text.length + 1;
    const content = text.slice(start, end - 1);
    if (/[^\s,;|"]/.test(content)) yield { line, content };
    start = end;
  }
}

function firstLinesOf(text: string): Line[] {
  const lines = [];
  for (const line of linesOf(text)) if (lines.push(line) > MOST_TITLE_ROWS) break;
  return lines;
}

/** The cells of a line, under headings that start at these offsets. Only its alignment tells which cells are empty. */
function spacedCells(content: string, starts: readonly number[]): string[] | undefined {
  const splits = [WORD, PHRASE].map((pattern) => [...content.matchAll(pattern)]);
  const isPadded = /\S {2}/.test(content) && !content.includes("\t");
  const aligned = (isPadded ? splits : []).findLast(
    (cells) => cells.every(({ index }) => starts.includes(index)) && cells.length > 1,
  );
  const whole = splits.find((cells) => cells.length === starts.length);
  if (whole && (!aligned || whole === aligned || splits[1].length === 1)) return whole.map(([cell]) => cell);
  return aligned && starts.map((start) => aligned.find(({ index }) => index === start)?.[0] ?? "");
}

const isData = ({ content }: Line): boolean => !RULE.test(content) && !/^\s*#/.test(content);

/** The ways to read a line as a header. It may be written as a comment, and the corner of a matrix may be blank. */
function spacedHeaders({ line, content }: Line): { header: Row; starts: number[]; content: string }[] {
  const forms = [content, content.replace(/^(\s*)[#%]/, "$1 "), content.replace(/^\s/, '""')];
  return forms.flatMap((form) =>
    [PHRASE, WORD].flatMap((pattern) => {
      const found = [...form.matchAll(pattern)];
      const header = rowOf(
        line,
        found.map(([cell]) => cell),
      );
      return header ? { header, starts: found.map(({ index }) => index), content } : [];
    }),
  );
}

function spacedGrid(source: Source, first: readonly Line[], isHeader: IsHeader): Grid | undefined {
  const { file, text } = source;
  const candidates = first.flatMap((each, at) => {
    const next = first.slice(at + 1).find(isData)?.content;
    return next === undefined
      ? []
      : spacedHeaders(each).flatMap((form) => (isHeader(form.header.cells) ? { ...form, next } : []));
  });
  // A title such as "Links from A to B" looks like a header, but the row below has another number of cells.
  const found =
    candidates.find(({ starts, next }) =>
      [WORD, PHRASE].some((pattern) => next.match(pattern)?.length === starts.length),
    ) ?? candidates.find(({ next }) => /\d/.test(next) && !next.includes(": "));
  if (!found) return undefined;

  checkRoomToParse(source, 70);
  const { header, starts } = found;
  const rows = [...linesOf(text)].flatMap((each): Row | [] => {
    const { line, content } = each;
    if (content === found.content) return { ...header, line };
    if (line < header.line) return { line, cells: [content.trim()] };
    if (!isData(each)) return [];
    const cells = spacedCells(content, starts);
    if (cells) return rowOf(line, cells) ?? [];
    throw faultAt(
      file,
      line,
      `expected ${starts.length} cells; a value with a space needs quotes, and an empty one a dash`,
    );
  });
  return { file, delimiter: " ", rows };
}

/** Undefined if no delimiter makes a header of any of the first lines. */
export function gridIn(source: Source, isHeader: IsHeader): Grid | undefined {
  const first = firstLinesOf(source.text);
  for (const { content } of first)
    for (const delimiter of DELIMITERS.filter((each) => content.includes(each))) {
      if (!isHeader(content.replaceAll('"', "").split(delimiter).map(tidyName))) continue;
      checkRoomToParse(source, 70);
      const rows = delimitedRows(source, delimiter);
      return { file: source.file, delimiter, rows: delimiter === "\t" ? withoutPaddingTabs(rows) : rows };
    }
  return spacedGrid(source, first, isHeader);
}

/** A file with no header, under one that `headerOf` makes for its width. */
export function gridWithoutHeader(source: Source, headerOf: (width: number) => string[] | undefined): Grid | undefined {
  const content = firstLinesOf(source.text).find((each) => !/^\s*[#%]/.test(each.content))?.content ?? "";
  const delimiter = ["\t", ";", "|", ","].find((each) => content.includes(each)) ?? " ";
  const cells = headerOf(delimiter === " " ? (content.match(WORD)?.length ?? 0) : content.split(delimiter).length);
  if (!cells) return undefined;
  checkRoomToParse(source, 70);
  const rows =
    delimiter === " "
      ? [...linesOf(source.text)].flatMap((each) => rowOf(each.line, each.content.match(WORD) ?? []) ?? [])
      : delimitedRows(source, delimiter);
  return {
    file: source.file,
    delimiter,
    rows: [{ line: 1, cells }, ...rows.filter((row) => !/^[#%]/.test(row.cells[0]))],
  };
}
