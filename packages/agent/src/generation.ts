import { CaseFinder } from "@sentinel/model";
import type { FlowEntry } from "@sentinel/openflow";
import type { WholePlan } from "@sentinel/proto";
import { compileInSteps, type CompileOptions, type RuleSet, type SwitchRules, type WiredLink } from "@sentinel/rules";
import { inTurns } from "./turns.ts";

/** A plan compiled for one bank, indexed so that a failure is answered from memory. */
export class Generation {
  readonly plan: WholePlan;
  readonly rules: RuleSet;
  readonly cases: CaseFinder;
  /** One link of each circuit, which gives both of its ends. */
  readonly circuits = new Map<string, WiredLink>();
  readonly #switches: ReadonlyMap<string, SwitchRules>;
  readonly #circuitsAt = new Map<string, Map<number, WiredLink>>();

  static async of(plan: WholePlan, options: CompileOptions): Promise<Generation> {
    return new Generation(plan, await inTurns(compileInSteps(plan, options)));
  }

  private constructor(plan: WholePlan, rules: RuleSet) {
    this.plan = plan;
    this.rules = rules;
    this.cases = new CaseFinder(plan);
    this.#switches = new Map(this.rules.switches.map((each) => [each.switch.datapathId, each]));
    for (const link of this.rules.wiring.links) {
      this.circuits.set(link.circuit, link);
      for (const { switch: at, port } of [link.from, link.to]) {
        const byPort = this.#circuitsAt.get(at.datapathId) ?? new Map<number, WiredLink>();
        this.#circuitsAt.set(at.datapathId, byPort.set(port, link));
      }
    }
  }

  rulesOf(datapathId: string): SwitchRules | undefined {
    return this.#switches.get(datapathId);
  }

  pointerOf(datapathId: string, activeCase: string | undefined): FlowEntry | undefined {
    const rules = this.#switches.get(datapathId);
    return (activeCase === undefined ? undefined : rules?.casePointers.get(activeCase)) ?? rules?.pointer;
  }

  /** By port. */
  circuitsAt(datapathId: string): ReadonlyMap<number, WiredLink> {
    return this.#circuitsAt.get(datapathId) ?? new Map<number, WiredLink>();
  }
}
