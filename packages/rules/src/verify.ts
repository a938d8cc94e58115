import type { WholeFailure, WholePlan } from "@sentinel/proto";
import { SLOTS } from "./compile/split.ts";
import { Intention, Intentions, type Intended } from "./model/intended.ts";
import { ModelNetwork, type PortIsLive, type Walk } from "./model/model-network.ts";
import { ModelSwitch } from "./model/model-switch.ts";
import { probeMaker, type Probe } from "./model/probes.ts";
import type { RuleSet } from "./rule-set.ts";
import type { WiredLink } from "./wiring.ts";

const MAX_FINDINGS = 100;
/** For the rounding of sums, and for stored weights that do not add up to quite 1. */
const SLACK = 2e-4;

export interface Finding {
  readonly kind: "loop" | "black hole" | "wrong load";
  /** "baseline", or the name of a circuit or risk and "transient" or "settled". */
  readonly state: string;
  readonly ingress: string;
  readonly egress: string;
  readonly detail: string;
}

/** The three kinds of fault are counted once for each flow and state. */
export interface Verdict {
  readonly states: number;
  readonly walks: number;
  readonly loops: number;
  readonly blackHoles: number;
  readonly wrongLoads: number;
  /** The largest difference from the plan in the share of a flow that crosses a link. */
  readonly maxSplitError: number;
  /** The largest difference from the plan in the utilisation of a link. */
  readonly maxUtilizationError: number;
  /** The first 100 faults. */
  readonly findings: readonly Finding[];
}

/** By link, what the rules carry for a flow beyond what the plan says, in Mbit/s. */
type Excess = Map<number, number>;

/** Walks every flow through the rules in the baseline and in both states of every circuit and risk, and compares with the plan. */
export function verify(plan: WholePlan, rules: RuleSet): Verdict {
  return new Verification(plan, rules).run();
}

class Verification {
  readonly #plan: WholePlan;
  readonly #rules: RuleSet;
  readonly #intentions: Intentions;
  readonly #switches: readonly ModelSwitch[];
  readonly #network: ModelNetwork;
  readonly #probes: readonly Probe[][];
  readonly #linkPositions: ReadonlyMap<WiredLink, number>;
  /** By circuit: the flows whose walk in the baseline depends on it. */
  readonly #dependants = new Map<string, Set<number>>();
  readonly #baselineExcess: Excess[] = [];
  readonly #baselineExcessMbps: Float64Array;
  readonly #faults = { loop: 0, "black hole": 0, "wrong load": 0 };
  readonly #findings: Finding[] = [];
  #walks = 0;
  #maxSplitError = 0;
  #maxUtilizationError = 0;

  constructor(plan: WholePlan, rules: RuleSet) {
    this.#plan = plan;
    this.#rules = rules;
    this.#intentions = new Intentions(plan);
    const { wiring, switches } = rules;
    this.#switches = switches.map(
      ({ entries, groups, pointer }) => new ModelSwitch({ entries: [...entries, pointer], groups }),
    );
    const byId = new Map(this.#switches.map((model, position) => [switches[position].switch.datapathId, model]));
    this.#network = new ModelNetwork(wiring.links, byId);
    const probesOf = probeMaker(wiring, switches);
    this.#probes = plan.flows.map(({ ingress, egress }) => probesOf(ingress, egress));
    this.#linkPositions = new Map(wiring.links.map((link, position) => [link, position]));
    this.#baselineExcessMbps = new Float64Array(wiring.links.length);
  }

  run(): Verdict {
    const { flows, risks } = this.#plan;
    // Of risks with the same circuits only the first has rules, and it serves for all.
    const distinct = new Map(risks?.cases.toReversed().map((failure) => [failure.links.join(), failure]));
    const failures = [...this.#plan.failures, ...[...distinct.values()].reverse()];
    this.#checkState("baseline", flows.keys(), new Intention(this.#intentions));
    for (const failure of failures) this.#checkFailure(failure);
    return {
      states: 1 + 2 * failures.length,
      walks: this.#walks,
      loops: this.#faults.loop,
      blackHoles: this.#faults["black hole"],
      wrongLoads: this.#faults["wrong load"],
      maxSplitError: this.#maxSplitError,
      maxUtilizationError: this.#maxUtilizationError,
      findings: this.#findings,
    };
  }

  /** A walk is repeated only if it could differ: it asked about a dead circuit, or its ingress's pointer has moved. */
  #checkFailure(failure: WholeFailure): void {
    const { name } = failure;
    const circuits = new Set(failure.links.map((link) => this.#plan.network.links[link].circuit));
    const dependants = new Set([...circuits].flatMap((circuit) => [...(this.#dependants.get(circuit) ?? [])]));
    this.#checkState(`${name} transient`, dependants, new Intention(this.#intentions, failure), failure);

    const flipped = new Set<string>();
    this.#rules.switches.forEach((rules, position) => {
      const pointer = rules.casePointers.get(name);
      if (!pointer) return;
      this.#switches[position].add(pointer);
      flipped.add(rules.switch.name);
    });
    const settled = new Intention(this.#intentions, failure, true);
    const again = new Set([...dependants, ...settled.changed]);
    if (flipped.size > 0) this.#plan.flows.forEach(({ ingress }, flow) => flipped.has(ingress) && again.add(flow));
    this.#checkState(`${name} settled`, again, settled, failure);

    this.#rules.switches.forEach(({ pointer, casePointers }, position) => {
      if (casePointers.has(name)) this.#switches[position].add(pointer);
    });
  }

  #checkState(state: string, positions: Iterable<number>, intention: Intention, failure?: WholeFailure): void {
    const { flows, network } = this.#plan;
    const deadEnds = (failure?.links ?? [])
      .map((link) => this.#rules.wiring.links[link])
      .flatMap(({ from, to }) => [from, to]);
    const isLive: PortIsLive = (at, port) => !deadEnds.some((end) => end.port === port && end.switch === at);
    const excessMbps = failure ? this.#baselineExcessMbps.slice() : this.#baselineExcessMbps;

    for (const position of positions) {
      const flow = flows[position];
      const intended = intention.of(flow, position);
      const walks = this.#probes[position].map((probe) => this.#network.walk(probe, isLive));
      this.#walks += walks.length;
      const excess: Excess = new Map();
      const faults = walks.map((walk) => this.#judge(walk, intended, flow.rateMbps / walks.length, excess));
      const fault = faults.find((each) => each !== undefined);
      if (fault) this.#report({ ...fault, state, ingress: flow.ingress, egress: flow.egress });

      for (const [link, mbps] of excess) excessMbps[link] += mbps;
      if (failure) for (const [link, mbps] of this.#baselineExcess[position]) excessMbps[link] -= mbps;
      else this.#remember(position, walks, excess);
    }
    network.links.forEach(({ capacityMbps }, link) => {
      this.#maxUtilizationError = Math.max(this.#maxUtilizationError, Math.abs(excessMbps[link]) / capacityMbps);
    });
  }

  #remember(flow: number, walks: readonly Walk[], excess: Excess): void {
    this.#baselineExcess[flow] = excess;
    for (const circuit of walks.flatMap(({ dependsOn }) => [...dependsOn]))
      this.#dependants.set(circuit, (this.#dependants.get(circuit) ?? new Set<number>()).add(flow));
  }

  #judge(
    walk: Walk,
    intended: Intended,
    rateMbps: number,
    excess: Excess,
  ): Pick<Finding, "kind" | "detail"> | undefined {
    const carried = new Map<number, number>();
    for (const [link, share] of walk.shares) carried.set(this.#linkPositions.get(link) ?? -1, share);

    let wrongLoad: string | undefined;
    for (const link of new Set([...carried.keys(), ...intended.links.keys()])) {
      const { share, tunnels } = intended.links.get(link) ?? { share: 0, tunnels: 0 };
      const error = (carried.get(link) ?? 0) - share;
      if (error === 0 || intended.isReshuffled) continue;
      excess.set(link, (excess.get(link) ?? 0) + error * rateMbps);
      this.#maxSplitError = Math.max(this.#maxSplitError, Math.abs(error));
      if (Math.abs(error) <= tunnels / SLOTS + SLACK) continue;
      const { from, to } = this.#plan.network.links[link];
      wrongLoad ??= `${percent(share + error)} crosses ${from} -> ${to}, where the plan has ${percent(share)}`;
    }

    const loop = walk.losses.find(({ kind }) => kind === "looped");
    if (loop) return { kind: "loop", detail: `at ${loop.at}, ${loop.cause}` };
    const lost = walk.losses.reduce((sum, { share }) => sum + share, 0);
    if (lost > intended.lost.share + intended.lost.tunnels / SLOTS + SLACK)
      return {
        kind: "black hole",
        detail: `${percent(lost)} is lost: at ${walk.losses[0].at}, ${walk.losses[0].cause}`,
      };
    return wrongLoad === undefined ? undefined : { kind: "wrong load", detail: wrongLoad };
  }

  #report(finding: Finding): void {
    this.#faults[finding.kind]++;
    if (this.#findings.length < MAX_FINDINGS) this.#findings.push(finding);
  }
}

const percent = (share: number): string => `${(share * 100).toFixed(1)}%`;
