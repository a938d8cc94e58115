import type { Bucket } from "@sentinel/openflow";
import type { Rules, WiredLink } from "@sentinel/rules";
import type { Generation } from "./generation.ts";

/** A switch that is back but never connects may have kept its rules, and must not be shunned for ever. */
const LONGEST_MS = 30_000;

/**
 * Switches that have vanished with all of their circuits, and may come back without rules.
 *
 * Their ports are live well before the agent can fill them, and fast failover would send them traffic at once. So while
 * a switch is in here, its neighbours use their ports to it only as a last resort, and its circuits count as down.
 */
export class Quarantine {
  /** By datapath id. The timer runs from when the switch can be reached again. */
  readonly #members = new Map<string, NodeJS.Timeout | undefined>();
  readonly #onChange: (datapathId: string) => void;

  constructor(onChange: (datapathId: string) => void) {
    this.#onChange = onChange;
  }

  /** With all switches that are now both disconnected and cut off. */
  update(vanished: ReadonlySet<string>): void {
    for (const [datapathId, timer] of this.#members)
      if (!vanished.has(datapathId) && !timer)
        this.#members.set(datapathId, setTimeout(() => this.release(datapathId), LONGEST_MS).unref());
    const fresh = [...vanished].filter((datapathId) => !this.#members.has(datapathId));
    for (const datapathId of vanished) {
      clearTimeout(this.#members.get(datapathId));
      this.#members.set(datapathId, undefined);
    }
    for (const datapathId of fresh) this.#onChange(datapathId);
  }

  release(datapathId: string): void {
    clearTimeout(this.#members.get(datapathId));
    if (this.#members.delete(datapathId)) this.#onChange(datapathId);
  }

  touches({ from, to }: WiredLink): boolean {
    return this.#members.has(from.switch.datapathId) || this.#members.has(to.switch.datapathId);
  }

  /** A switch's rules, with the buckets that lead to a member last in their groups. No order of them can make a loop. */
  rulesOf(generation: Generation, datapathId: string): Rules | undefined {
    const rules = generation.rulesOf(datapathId);
    if (!rules || this.#members.size === 0) return rules;
    const circuits = generation.circuitsAt(datapathId);
    const isShunned = ({ watchPort = 0 }: Bucket): boolean => {
      const link = circuits.get(watchPort);
      const far = link && (link.from.switch.datapathId === datapathId ? link.to : link.from);
      return far !== undefined && this.#members.has(far.switch.datapathId);
    };
    const groups = rules.groups.map((group) =>
      group.type === "fastFailover" && group.buckets.some(isShunned)
        ? { ...group, buckets: group.buckets.toSorted((a, b) => Number(isShunned(a)) - Number(isShunned(b))) }
        : group,
    );
    return { entries: rules.entries, groups };
  }
}
