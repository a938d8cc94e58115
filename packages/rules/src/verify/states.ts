// The states that a rule set is checked in: what the switches are like in each, and what the plan expects of them.
import type { WholeFailure, WholePlan } from "@sentinel/proto";
import type { ModelSwitch } from "../model/model-switch.ts";
import type { RuleSet } from "../rule-set.ts";
import type { WiredSwitch } from "../wiring.ts";
import { Intention, Intentions } from "./intended.ts";
import { BASELINE, type Change, type Changes } from "./hop-memory.ts";

export interface State {
  readonly name: string;
  /** The baseline is 0. */
  readonly ordinal: number;
  readonly changes: Changes;
  readonly intention: Intention;
}

/** The failure of a circuit or a risk. */
export interface Case {
  readonly circuits: readonly string[];
  readonly transient: State;
  readonly settled: State;
  /** The names of the switches whose pointers move. */
  readonly flipped: readonly string[];
}

/** `models` are in the order of the switches of `rules`. */
export function statesOf(
  plan: WholePlan,
  rules: RuleSet,
  models: readonly ModelSwitch[],
): { baseline: State; cases: Case[] } {
  const intentions = new Intentions(plan);
  const cases = distinctFailures(plan).map((failure, position): Case => {
    const { name } = failure;
    const links = failure.links.map((link) => rules.wiring.links[link]);
    const down = new Map<WiredSwitch, Change>();
    for (const { switch: at, port } of links.flatMap(({ from, to }) => [from, to]))
      down.set(at, { deadPorts: [...(down.get(at)?.deadPorts ?? []), port], pointerTable: undefined });

    const flips = new Map<WiredSwitch, Change>();
    rules.switches.forEach(({ switch: at, casePointers }, model) => {
      const pointer = casePointers.get(name);
      if (pointer)
        flips.set(at, { deadPorts: down.get(at)?.deadPorts ?? [], pointerTable: models[model].tableWith(pointer) });
    });
    return {
      circuits: [...new Set(links.map(({ circuit }) => circuit))],
      transient: {
        name: `${name} transient`,
        ordinal: 2 * position + 1,
        changes: down,
        intention: new Intention(intentions, failure),
      },
      settled: {
        name: `${name} settled`,
        ordinal: 2 * position + 2,
        changes: new Map([...down, ...flips]),
        intention: new Intention(intentions, failure, true),
      },
      flipped: [...flips.keys()].map((at) => at.name),
    };
  });
  return { baseline: { name: "baseline", ordinal: 0, changes: BASELINE, intention: new Intention(intentions) }, cases };
}

/** Of risks with the same circuits only the first has rules, and it serves for all. */
function distinctFailures({ failures, risks }: WholePlan): WholeFailure[] {
  const distinct = new Map(risks?.cases.toReversed().map((failure) => [failure.links.join(), failure]));
  return [...failures, ...[...distinct.values()].reverse()];
}
