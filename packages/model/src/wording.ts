// How figures and names are written, in messages, on a terminal and on the report's page. It also runs in a browser.
import type { Link } from "@sentinel/proto";

const RATE_UNITS = ["bit/s", "kbit/s", "Mbit/s", "Gbit/s", "Tbit/s", "Pbit/s"];

/** For a message, which a long value must not flood. */
export const quoted = (text: string): string => JSON.stringify(text.slice(0, 80));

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
