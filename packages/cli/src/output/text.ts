// How figures, lists and tables look on a terminal.

const SECTION_ROWS = 5;
const RATE_UNITS = ["bit/s", "kbit/s", "Mbit/s", "Gbit/s", "Tbit/s", "Pbit/s"];

/** Prints a command's result on standard output, for a program or for a person. */
export function printResult(flags: { readonly json?: boolean }, result: object, lines: () => string[]): void {
  console.log(flags.json ? JSON.stringify(result, null, 2) : lines().join("\n"));
}

export function count(amount: number, singular: string, plural = `${singular}s`): string {
  return `${String(amount).replace(/\B(?=(\d{3})+$)/g, ",")} ${amount === 1 ? singular : plural}`;
}

export const ratio = (value: number): string => value.toFixed(3);

export const percent = (share: number): string => `${(share * 100).toFixed(2)}%`;

export function rate(mbps: number): string {
  const bps = Number((mbps * 1e6).toPrecision(3));
  const unit = bps === 0 ? 2 : Math.min(RATE_UNITS.length - 1, Math.max(0, Math.floor(Math.log10(bps) / 3)));
  return `${Number((bps / 1000 ** unit).toPrecision(3))} ${RATE_UNITS[unit]}`;
}

export function listOf(names: readonly string[], most: number): string {
  return names.slice(0, most).join(", ") + (names.length > most ? ` and ${names.length - most} more` : "");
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
