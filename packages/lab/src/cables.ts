import type { LinkEnd, Wiring } from "@sentinel/rules";

export interface CableEnd extends LinkEnd {
  readonly device: string;
}

/** A veth pair for each circuit, by the circuit's name. */
export function cablesOf({ links }: Wiring): Map<string, readonly [CableEnd, CableEnd]> {
  const cables = new Map<string, readonly [CableEnd, CableEnd]>();
  for (const { circuit, from, to } of links) {
    const name = `core${cables.size}`;
    if (!cables.has(circuit))
      cables.set(circuit, [
        { ...from, device: `${name}a` },
        { ...to, device: `${name}b` },
      ]);
  }
  return cables;
}
