import type { Link } from "@sentinel/proto";

/** `a -> b`, with the circuit's name where the ends do not give it. */
export function linkLabel({ from, to, circuit }: Link): string {
  const isPlain = circuit === `${from}--${to}` || circuit === `${to}--${from}`;
  return `${from} -> ${to}${isPlain ? "" : ` (${circuit})`}`;
}

export function peakLinkLabel(links: readonly Link[], peakLink: number | undefined): string | undefined {
  return peakLink === undefined ? undefined : linkLabel(links[peakLink]);
}
