// How results and tables look on a terminal.
import { print } from "./standard-output.ts";

const SECTION_ROWS = 5;

/** Prints a command's result on standard output, for a program or for a person. */
export function printResult(flags: { readonly json?: boolean }, result: object, lines: () => string[]): void {
  print(`${flags.json ? JSON.stringify(result, null, 2) : lines().join("\n")}\n`);
}

export function table(rows: readonly (readonly string[])[]): string[] {
  const widths = rows[0].map((_, column) => rows.reduce((most, row) => Math.max(most, row[column].length), 0));
  return rows.map((row) =>
    row
      .map((cell, column) => cell.padEnd(widths[column]))
      .join("  ")
      .trimEnd(),
  );
}

/** The first few rows under a heading, or nothing if there are none. */
export function section(heading: readonly string[], rows: readonly (readonly string[])[]): string[] {
  if (rows.length === 0) return [];
  const shown = rows.slice(0, SECTION_ROWS).map(([first, ...rest]) => [`  ${first}`, ...rest]);
  const hidden = rows.length - shown.length;
  return ["", ...table([heading, ...shown]), ...(hidden > 0 ? [`  and ${hidden} more (--json lists all)`] : [])];
}
