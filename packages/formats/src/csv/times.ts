// The times of a table's rows, which part it into a series.
import { cellIn, type Column, type Columns, type RowWithEnds } from "./columns.ts";

const MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}";
const TIME = new RegExp(
  String.raw`^(?:\d{4}[-/]\d\d|\d\d?[-/.]\d\d?[-/.]\d{2,4}|\d\d?:\d\d|(?:\d\d?[ -])?${MONTH}[ -]\d|\d{4}[ -]?[qw]\d|q[1-4]\b)`,
  "i",
);
const PERIOD = new RegExp(String.raw`^(?:${MONTH}|(?:19|20)\d\d|(?:t|tm|hour|day|week|month|year)[ _]?\d+)$`, "i");
const TIME_WORD = /time|date|stamp|hour|day|week|month|year|period|interval|slot|snapshot|scenario|matrix|^tm/;
/** Seconds or milliseconds since 1970, from 2001 on. */
const EPOCH = /^1\d{9}(?:\d{3})?$/;

/** As a heading, such as `08:00`, `March` or `2027`. */
export const isTime = (text: string): boolean => TIME.test(text) || PERIOD.test(text);

/** Those headed as times and, if `byValues`, unused ones that look like times. */
export function timeColumns(columns: Columns, byValues: boolean): Column[] {
  const headed = columns.every(["time"], (values) => values.length > 0);
  if (!byValues || headed.some(({ rank }) => rank < 0)) return headed;
  const likely = columns.unused().filter((column) => {
    const values = column.role === undefined ? columns.valuesIn(column) : [];
    return (
      values.length > 1 &&
      (TIME_WORD.test(column.word) || values.every((value) => TIME.test(value) || EPOCH.test(value)))
    );
  });
  return [...headed, ...columns.use(likely)];
}

/** In the order of time where it is written in numbers from the year down, and otherwise in that of the file. */
export function byTime(rows: readonly RowWithEnds[], times: readonly Column[]): [string, RowWithEnds[]][] {
  const groups = new Map<string, RowWithEnds[]>();
  let time = "";
  for (const each of rows) {
    // A sheet may write a time once, beside the first of its rows.
    time =
      times
        .map((column) => cellIn(each.row, column))
        .join(" ")
        .trim() || time;
    const group = groups.get(time);
    if (group) group.push(each);
    else groups.set(time, [each]);
  }
  const isSortable = [...groups.keys()].every((key) => /^\d{4}-\d\d|^\d+$/.test(key));
  if (!isSortable) return [...groups];
  const inNumbers = new Intl.Collator("en", { numeric: true });
  return [...groups].sort(([a], [b]) => inNumbers.compare(a, b));
}
