// How figures and names are written, in messages, on a terminal and on the report's page. It also runs in a browser.
import type { Link } from "@sentinel/proto";

const RATE_UNITS = ["bit/s", "kbit/s", "Mbit/s", "Gbit/s", "Tbit/s", "Pbit/s"];

/** For a message, which a long value must not flood. */
export const quoted = (text: string): string => JSON.stringify(text.slice(0, 80));

export function count(amount: number, singular: string, plural = `${singular}s`): string {
  return `${String(amount).replace(/\B(?=(\d{3})+$)/g, ",")} ${amount === 1 ? singular : plural}`;
}

export const ratio = (value: number): string => value.toFixed(3);

/** A gap to a bound of 0 has no figure. */
export const percent = (share: number): string => (Number.isFinite(share) ? `${(share * 100).toFixed(2)}%` : "unknown");

export function rate(mbps: number): string {
  const bps = Number((mbps * 1e6).toPrecision(3));
  const unit = bps === 0 ? 2 : Math.min(RATE_UNITS.length - 1, Math.max(0, Math.floor(Math.log10(bps) / 3)));
  return `${Number((bps / 1000 ** unit).toPrecision(3))} ${RATE_UNITS[unit]}`;
}

export function listOf(names: readonly string[], most: number): string {
  return names.slice(0, most).join(", ") + (names.length > most ? ` and ${names.length - most} more` : "");
}

/** Above capacity by enough to show in three decimals. */
export const isOverloaded = (utilization: number): boolean => utilization >= 1.0005;

/** `a -> b`, with the circuit's name where the ends do not give it. */
export function linkLabel({ from, to, circuit }: Link): string {
  const isPlain = circuit === `${from}--${to}` || circuit === `${to}--${from}`;
  return `${from} -> ${to}${isPlain ? "" : ` (${circuit})`}`;
}

export function peakLinkLabel(links: readonly Link[], peakLink: number | undefined): string | undefined {
  return peakLink === undefined ? undefined : linkLabel(links[peakLink]);
}

export type CsvValue = string | number | undefined;

function cellOf(value: CsvValue): string {
  if (typeof value === "number") return Number.isFinite(value) ? String(Number(value.toPrecision(9))) : "";
  // A spreadsheet runs a cell that starts like this as a formula, quoted or not.
  const text = (value ?? "").replace(/^(?=\s*[=+\-@])/, "'");
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export const csvLine = (row: readonly CsvValue[]): string => row.map(cellOf).join();

/** A share near 1 as a percentage, with digits enough to count its nines, and rounded down so as not to promise more. */
export function nines(share: number): string {
  if (share >= 1) return "100%";
  const decimals = Math.min(7, Math.max(1, Math.floor(-Math.log10(1 - share))));
  return `${(Math.floor(share * 10 ** (decimals + 2) + 1e-6) / 10 ** decimals).toFixed(decimals)}%`;
}

/** A cost or a number of minutes, to four digits. */
export const amount = (value: number): string =>
  Number(value.toPrecision(4)).toLocaleString("en", { maximumSignificantDigits: 4 });
