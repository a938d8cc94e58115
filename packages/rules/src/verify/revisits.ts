// Which states a flow is walked in again, after the baseline. In any other its walk could not differ.
import { listIn } from "./lists.ts";
import type { Case, State } from "./states.ts";

export interface Revisit {
  /** One walk serves for all of these. */
  readonly states: readonly State[];
  /** Orders the faults of a state: by the reason for the walk, and then by flow. */
  readonly rank: number;
}

/** A case, as one reason to walk a flow. The lowest rank counts. */
interface Reason {
  /** Among the cases. */
  readonly position: number;
  readonly rank: number;
}

export class Revisits {
  readonly #cases: readonly Case[];
  /** The cases in which a circuit is down, the plan changes a flow, and the pointer of an ingress moves. */
  readonly #byCircuit = new Map<string, Reason[]>();
  readonly #byFlow = new Map<number, Reason[]>();
  readonly #byIngress = new Map<string, Reason[]>();
  /** By case: the lowest rank for the flow at hand, or Infinity. */
  readonly #ranks: Float64Array;
  /** By case: whether the flip changes nothing, so that the settled state is the transient one. */
  readonly #isStill: readonly boolean[];

  constructor(cases: readonly Case[], flowCount: number) {
    this.#cases = cases;
    this.#ranks = new Float64Array(cases.length).fill(Infinity);
    this.#isStill = cases.map(({ flipped, settled }) => flipped.length + settled.intention.changed.length === 0);
    cases.forEach(({ circuits, settled, flipped }, position) => {
      const reason = (ordinal: number, place = 0): Reason => ({ position, rank: ordinal * flowCount + place });
      circuits.forEach((circuit, ordinal) => listIn(this.#byCircuit, circuit).push(reason(ordinal)));
      settled.intention.changed.forEach((flow, place) =>
        listIn(this.#byFlow, flow).push(reason(circuits.length, place)),
      );
      for (const ingress of flipped) listIn(this.#byIngress, ingress).push(reason(circuits.length + 1));
    });
  }

  /** `dependsOn` are the circuits that the flow's walk in the baseline asked about. */
  of(flow: number, ingress: string, dependsOn: readonly string[]): Revisit[] {
    const ranks = this.#ranks;
    const cases: number[] = [];
    const note = (reasons: readonly Reason[] = [], place: number): void => {
      for (const { position, rank } of reasons) {
        if (ranks[position] === Infinity) cases.push(position);
        ranks[position] = Math.min(ranks[position], rank + place);
      }
    };
    for (const circuit of dependsOn) note(this.#byCircuit.get(circuit), flow);
    const brokenCount = cases.length;
    note(this.#byFlow.get(flow), 0);
    note(this.#byIngress.get(ingress), flow);

    const revisits: Revisit[] = [];
    cases.forEach((position, at) => {
      const { transient, settled } = this.#cases[position];
      const rank = ranks[position];
      ranks[position] = Infinity;
      if (at >= brokenCount) revisits.push({ states: [settled], rank });
      else if (this.#isStill[position]) revisits.push({ states: [transient, settled], rank });
      else revisits.push({ states: [transient], rank }, { states: [settled], rank });
    });
    return revisits;
  }
}
