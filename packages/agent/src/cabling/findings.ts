import type { LinkEnd, WiredLink } from "@sentinel/rules";
import { portKey, type SwitchPort } from "./prober.ts";

/** How many probes in quick succession a circuit gets before it is given the benefit of the doubt. */
const FIRST_TRIES = 8;

export interface CircuitEnd {
  readonly circuit: string;
  readonly at: SwitchPort;
  readonly expected: SwitchPort;
}

export interface WrongEnd extends CircuitEnd {
  readonly found: SwitchPort;
}

const portOf = ({ switch: { datapathId }, port }: LinkEnd): SwitchPort => ({ datapathId, port });
const endKey = ({ circuit, at, expected }: CircuitEnd): string => `${portKey(at)} ${portKey(expected)} ${circuit}`;

/**
 * What probes have shown of the cables. Only a probe that arrives is evidence: one at the wrong port makes a circuit
 * miscabled, and it stays so until a later one arrives at the right port, or one of its ports goes down.
 */
export class Findings {
  readonly #settleMs: number;
  #ends = new Map<string, CircuitEnd>();
  /** By `endKey`. */
  readonly #wrong = new Map<string, WrongEnd & { sentMs: number }>();
  readonly #triesLeft = new Map<string, number>();

  /** A right probe counts only this long after a wrong one, because on a shared wire one probe arrives at both. */
  constructor(settleMs: number) {
    this.#settleMs = settleMs;
  }

  get ends(): CircuitEnd[] {
    return [...this.#ends.values()];
  }

  /** One end of each miscabled circuit. */
  get wrongEnds(): WrongEnd[] {
    const byCircuit = new Map<string, WrongEnd>();
    if (this.#wrong.size > 0)
      for (const end of this.#ends.values()) {
        const wrong = this.#wrong.get(endKey(end));
        if (wrong && !byCircuit.has(end.circuit)) byCircuit.set(end.circuit, wrong);
      }
    return [...byCircuit.values()];
  }

  /** Keeps what is known of the circuits whose ends stay the same. */
  expect(links: readonly WiredLink[]): void {
    const before = new Set(this.ends.map(endKey));
    const ends = links.flatMap(({ circuit, from, to }) => [
      { circuit, at: portOf(from), expected: portOf(to) },
      { circuit, at: portOf(to), expected: portOf(from) },
    ]);
    this.#ends = new Map(ends.map((end) => [portKey(end.at), end]));
    const [keys, circuits] = [new Set(ends.map(endKey)), new Set(ends.map(({ circuit }) => circuit))];
    for (const key of this.#wrong.keys()) if (!keys.has(key)) this.#wrong.delete(key);
    for (const circuit of this.#triesLeft.keys()) if (!circuits.has(circuit)) this.#triesLeft.delete(circuit);
    for (const end of ends) if (!before.has(endKey(end))) this.doubt(end.circuit);
  }

  endAt(port: SwitchPort): CircuitEnd | undefined {
    return this.#ends.get(portKey(port));
  }

  /** Whether its first probes are still under way. */
  isInDoubt(circuit: string): boolean {
    return this.#triesLeft.has(circuit);
  }

  doubt(circuit: string): void {
    this.#triesLeft.set(circuit, FIRST_TRIES);
  }

  tried(circuit: string): void {
    const left = this.#triesLeft.get(circuit) ?? 0;
    if (left > 1) this.#triesLeft.set(circuit, left - 1);
    else this.#triesLeft.delete(circuit);
  }

  /** Someone may be moving the cable. */
  unplugged({ circuit }: CircuitEnd): void {
    for (const [key, wrong] of this.#wrong) if (wrong.circuit === circuit) this.#wrong.delete(key);
  }

  /** Returns whether it bears on a circuit that is or was miscabled. */
  arrived(from: SwitchPort, to: SwitchPort, sentMs: number): boolean {
    const hadWrong = this.#wrong.size > 0;
    for (const [at, found] of [
      [from, to],
      [to, from],
    ]) {
      const end = this.endAt(at);
      if (!end) continue;
      this.#triesLeft.delete(end.circuit);
      const key = endKey(end);
      if (portKey(found) !== portKey(end.expected)) this.#wrong.set(key, { ...end, found, sentMs });
      else if (sentMs - (this.#wrong.get(key)?.sentMs ?? Infinity) > this.#settleMs) this.#wrong.delete(key);
    }
    return hadWrong || this.#wrong.size > 0;
  }
}
