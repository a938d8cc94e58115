// A series as monitoring exports it: a row for each time, and a column for each pair, such as "Oslo->Rome".
import { MOST_TITLE_ROWS, type Grid, type Row } from "./rows.ts";

const BETWEEN = /\s*(?:-+>|=>|→|--|[-_>:|/]| to | )\s*/g;

type Find = (typed: string) => string | undefined;

/** Undefined unless it parts into two switches in just one way. */
function pairIn(heading: string, find: Find): string[] | undefined {
  const pairs = [...heading.slice(0, 200).matchAll(BETWEEN)]
    .map(({ 0: mark, index }) => [heading.slice(0, index), heading.slice(index + mark.length)])
    .filter((ends) => ends.every((end) => find(end) !== undefined));
  return pairs.length === 1 ? pairs[0] : undefined;
}

export const isHeaderOfPairs = (cells: readonly string[], find: Find): boolean =>
  cells.length > 1 && !pairIn(cells[0], find) && cells.slice(1).every((cell) => pairIn(cell, find));

/** The same table with a demand in each row. */
export function withRowForEachPair(grid: Grid, find: Find): Grid {
  const at = grid.rows.slice(0, MOST_TITLE_ROWS + 1).findIndex(({ cells }) => isHeaderOfPairs(cells, find));
  if (at < 0) return grid;
  const pairs = grid.rows[at].cells.slice(1).map((cell) => pairIn(cell, find) ?? []);
  const rows = grid.rows.slice(at + 1).flatMap(({ line, cells: [time, ...rates] }): Row[] =>
    // A row that is too long stays so, and is refused.
    rates.length > pairs.length
      ? [{ line, cells: [time, "", "", ...rates] }]
      : pairs.map((ends, column) => ({
          line,
          cells: [time, ...ends, rates.at(column)?.replace(/^$/, "n/a") ?? "n/a"],
        })),
  );
  // The corner may state the unit, as a title does.
  const { line, cells } = grid.rows[at];
  const above = [...grid.rows.slice(0, at), { line, cells: [cells[0]] }];
  return { ...grid, rows: [...above, { line, cells: ["time", "from", "to", "rate"] }, ...rows] };
}
