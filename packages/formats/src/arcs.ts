import type { CircuitEntry } from "./network-builder.ts";

/**
 * Makes circuits of links that a file lists one direction at a time: the nth from b to a is the reverse of the nth from
 * a to b. One with no reverse stays a one-way link, and an entry that has both directions stays as it is.
 */
export function paired(entries: Iterable<CircuitEntry>): CircuitEntry[] {
  const circuits: CircuitEntry[] = [];
  const waiting = new Map<string, { positions: number[]; taken: number }>();
  for (const entry of entries) {
    const { a, b, forward, reverse } = entry;
    const opposite = reverse ? undefined : waiting.get(`${b}\n${a}`);
    if (opposite && opposite.taken < opposite.positions.length) {
      const position = opposite.positions[opposite.taken++];
      circuits[position] = { ...circuits[position], reverse: forward };
      continue;
    }
    const position = circuits.push(entry) - 1;
    if (reverse) continue;
    const same = waiting.get(`${a}\n${b}`);
    if (same) same.positions.push(position);
    else waiting.set(`${a}\n${b}`, { positions: [position], taken: 0 });
  }
  return circuits;
}

/** The entries as circuits of two directions, if each has a twin with its ends the other way round. */
export function pairedIfMirrored(entries: readonly CircuitEntry[]): CircuitEntry[] | undefined {
  const circuits = paired(entries.map((entry) => ({ ...entry, reverse: undefined })));
  const between = circuits.filter(({ a, b }) => a !== b);
  return between.length > 0 && between.every(({ reverse }) => reverse) ? circuits : undefined;
}
