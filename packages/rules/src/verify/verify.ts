// Takes one flow at a time through all states that could change its walk, and the flows to a few egresses together.
// Flows to one egress share most of their hops and those to others hardly any, so the hops to remember stay few.
import type { Flow, WholePlan } from "@sentinel/proto";
import type { Arrival, Reaction, Reactor } from "../model/follow.ts";
import { ModelNetwork, startOf } from "../model/model-network.ts";
import { ModelSwitch } from "../model/model-switch.ts";
import { probeMaker } from "../model/probes.ts";
import type { RuleSet } from "../rule-set.ts";
import { BASELINE, HopMemory } from "./hop-memory.ts";
import { Judge, type Fault } from "./judge.ts";
import { listIn } from "./lists.ts";
import { Revisits } from "./revisits.ts";
import { statesOf, type State } from "./states.ts";
import { Findings, type Verdict } from "./verdict.ts";

/** With more than one, an ingress's rules serve several flows while they are in the processor's cache. */
const EGRESSES_PER_BATCH = 4;

/** The flow at hand. */
interface Subject {
  readonly flow: Flow;
  /** In the plan. */
  readonly position: number;
  /** Where its probes come in. */
  readonly starts: readonly Arrival[];
  /** What the rules carry for it in the baseline beyond what the plan says. */
  baselineExcess: readonly (readonly [link: number, mbps: number])[];
}

/** Walks every flow through the rules in the baseline and in both states of every circuit and risk, and compares with the plan. */
export function verify(plan: WholePlan, rules: RuleSet): Verdict {
  return new Verification(plan, rules).run();
}

/** The positions of the flows, by their egresses. */
function batchesOf({ network, flows }: WholePlan): Iterable<number[]> {
  const batchOf = new Map(network.switches.map(({ name }, at) => [name, Math.floor(at / EGRESSES_PER_BATCH)]));
  const batches = new Map<number | undefined, number[]>();
  flows.forEach(({ egress }, position) => listIn(batches, batchOf.get(egress)).push(position));
  return batches.values();
}

class Verification {
  readonly #plan: WholePlan;
  readonly #network: ModelNetwork;
  readonly #probesOf: ReturnType<typeof probeMaker>;
  readonly #baseline: State;
  readonly #stateCount: number;
  readonly #revisits: Revisits;
  readonly #judge: Judge;
  readonly #findings = new Findings();
  /** By state, then by link: what the rules carry beyond what the plan says. A failure's adds to the baseline's. */
  readonly #excessMbps = new Map<State, Float64Array>();
  #walks = 0;

  constructor(plan: WholePlan, rules: RuleSet) {
    const { wiring, switches } = rules;
    const models = switches.map(
      ({ entries, groups, pointer }) => new ModelSwitch({ entries: [...entries, pointer], groups }),
    );
    const byId = new Map(models.map((model, position) => [switches[position].switch.datapathId, model]));
    this.#plan = plan;
    this.#network = new ModelNetwork(wiring.links, byId);
    this.#probesOf = probeMaker(wiring, switches);
    const { baseline, cases } = statesOf(plan, rules, models);
    this.#baseline = baseline;
    this.#stateCount = 1 + 2 * cases.length;
    this.#revisits = new Revisits(cases, plan.flows.length);
    this.#judge = new Judge(plan.network);
  }

  run(): Verdict {
    for (const positions of batchesOf(this.#plan)) {
      const hops = new HopMemory(this.#network);
      for (const position of positions) this.#checkFlow(position, hops);
    }
    const { counts, first } = this.#findings;
    return {
      states: this.#stateCount,
      walks: this.#walks,
      loops: counts.loop,
      blackHoles: counts["black hole"],
      wrongLoads: counts["wrong load"],
      maxSplitError: this.#judge.maxSplitError,
      maxUtilizationError: this.#maxUtilizationError(),
      findings: first,
    };
  }

  #checkFlow(position: number, hops: HopMemory): void {
    const flow = this.#plan.flows[position];
    const starts = this.#probesOf(flow.ingress, flow.egress).map(startOf);
    const subject: Subject = { flow, position, starts, baselineExcess: [] };
    const dependsOn: string[] = [];
    const reactionTo = (arrival: Arrival): Reaction => {
      const reaction = hops.reactionTo(arrival);
      for (const port of reaction.askedPorts) {
        const circuit = this.#network.linkFrom(arrival.switch, port)?.circuit;
        if (circuit !== undefined) dependsOn.push(circuit);
      }
      return reaction;
    };
    hops.changes = BASELINE;
    this.#record(this.#baseline, subject, position, this.#walk(this.#baseline, subject, { reactionTo }));
    subject.baselineExcess = this.#judge.excess.entries();

    for (const { states, rank } of this.#revisits.of(position, flow.ingress, dependsOn)) {
      hops.changes = states[0].changes;
      const fault = this.#walk(states[0], subject, hops);
      for (const state of states) this.#record(state, subject, rank, fault);
    }
  }

  #walk({ intention }: State, { flow, position, starts }: Subject, reactor: Reactor): Fault | undefined {
    return this.#judge.faultOf(flow, starts, intention.of(flow, position), reactor);
  }

  /** Counts what the judge has just found. */
  #record(state: State, { flow, starts, baselineExcess }: Subject, rank: number, fault: Fault | undefined): void {
    this.#walks += starts.length;
    if (fault)
      this.#findings.add(
        { ...fault, state: state.name, ingress: flow.ingress, egress: flow.egress },
        state.ordinal,
        rank,
      );
    const { excess } = this.#judge;
    if (excess.size === 0 && baselineExcess.length === 0) return;
    const excessMbps = this.#excessIn(state);
    excess.addTo(excessMbps);
    for (const [link, mbps] of baselineExcess) excessMbps[link] -= mbps;
  }

  #excessIn(state: State): Float64Array {
    let excessMbps = this.#excessMbps.get(state);
    if (!excessMbps) this.#excessMbps.set(state, (excessMbps = new Float64Array(this.#network.linkCount)));
    return excessMbps;
  }

  #maxUtilizationError(): number {
    const baselineMbps = this.#excessIn(this.#baseline);
    let most = 0;
    for (const [state, ownMbps] of this.#excessMbps)
      this.#plan.network.links.forEach(({ capacityMbps }, link) => {
        const excessMbps = baselineMbps[link] + (state === this.#baseline ? 0 : ownMbps[link]);
        most = Math.max(most, Math.abs(excessMbps) / capacityMbps);
      });
    return most;
  }
}
