// The whole pipeline of one switch.
//
//   0 ADMIT     from a circuit, labelled -> LABELS          from an edge, plain IP -> POINTER
//   1 LABELS    swap the label, fast-failover group         the egress's label: pop -> DELIVER
//   2 DELIVER   by prefix, out of an edge port
//   3 POINTER   one entry: write the bank and the case to metadata -> the case's table, or the baseline's
//   4...        by case and prefix, the flows whose weights the case changes; the rest -> the baseline's table
//   last        by prefix, the baseline's weights: select group, then fast-failover group
//
// All but the pointer belongs to a bank. The two banks share tables, and differ in labels, metadata or priority.
import { ETH_TYPE, type Action, type FlowEntry, type Instructions, type Masked, type Match } from "@sentinel/openflow";
import { entryCookie, pointerCookie, type Bank } from "../ownership.ts";
import type { SwitchRules } from "../rule-set.ts";
import type { WiredEdge, WiredSwitch, Wiring } from "../wiring.ts";
import type { Destination } from "./destinations.ts";
import type { Forwarding, Split } from "./forwarding.ts";
import { GroupTable } from "./groups.ts";
import { ARRIVED } from "./label-paths.ts";
import type { Labelling, Lane } from "./labels.ts";

/** Part of every fingerprint. Raise it when the same plan compiles to other rules, so that they go in as a new plan. */
export const PIPELINE_VERSION = 1;

export const TABLE = { admit: 0, labels: 1, deliver: 2, pointer: 3, firstCase: 4 } as const;
export const TABLE_COUNT = { fewest: TABLE.firstCase + 2, most: 254 } as const;

/** An entry for a prefix has `normal` plus its length, so that the longest wins. */
const PRIORITY = { otherwise: 1, normal: 100 } as const;

const BANK_BIT = 1n << 32n;
const bankTag = (bank: Bank): Masked => ({ value: BigInt(bank) * BANK_BIT, mask: BANK_BIT });
/** Case 0 is the baseline. */
const caseTag = (bank: Bank, ordinal: number): Masked => ({
  value: bankTag(bank).value + BigInt(ordinal),
  mask: 2n * BANK_BIT - 1n,
});

/** What all switches of a plan have in common. */
export interface PipelineContext {
  readonly wiring: Wiring;
  readonly destinations: readonly Destination[];
  readonly labels: Labelling;
  readonly bank: Bank;
  readonly watchPorts: boolean;
  readonly fingerprint: string;
}

/** The paper's table 0 in Tables IV and VI. */
export function pointerEntry(bank: Bank, fingerprint: string, gotoTable: number, caseOrdinal = 0): FlowEntry {
  const place = { table: TABLE.pointer, priority: PRIORITY.normal, match: {} };
  const cookie = pointerCookie(bank, fingerprint);
  return { ...place, cookie, actions: [], writeMetadata: caseTag(bank, caseOrdinal), gotoTable };
}

export class Pipeline {
  readonly #context: PipelineContext;
  readonly #at: WiredSwitch;
  readonly #groups: GroupTable;
  readonly #baselineTable: number;
  readonly #entries: FlowEntry[] = [];

  private constructor(context: PipelineContext, at: WiredSwitch) {
    this.#context = context;
    this.#at = at;
    this.#groups = new GroupTable(context.bank, context.watchPorts);
    this.#baselineTable = Math.min(at.limits.tables ?? Infinity, TABLE_COUNT.most) - 1;
  }

  static rulesFor(context: PipelineContext, at: WiredSwitch, forwarding: Forwarding): SwitchRules {
    const pipeline = new Pipeline(context, at);
    pipeline.#admit();
    pipeline.#switchLabels(forwarding);
    pipeline.#deliver();
    const casePointers = pipeline.#caseWeights(forwarding);
    pipeline.#baselineWeights(forwarding);
    return {
      switch: at,
      entries: pipeline.#entries,
      groups: pipeline.#groups.groups,
      pointer: pointerEntry(context.bank, context.fingerprint, pipeline.#baselineTable),
      casePointers,
    };
  }

  #add(table: number, priority: number, match: Match, instructions: Partial<Instructions>): void {
    this.#entries.push({
      table,
      priority,
      match,
      cookie: entryCookie(this.#context.bank),
      actions: [],
      ...instructions,
    });
  }

  #addForPrefix(table: number, metadata: Masked, { match, edge }: Destination, then: Partial<Instructions>): void {
    this.#add(table, PRIORITY.normal + edge.prefix.length, { metadata, ...match }, then);
  }

  /** Labels count only on circuits, so that a host cannot put its packets on a path of its choosing. */
  #admit(): void {
    const { wiring, labels, bank } = this.#context;
    const priority = PRIORITY.normal + bank;
    for (const { to } of wiring.links)
      if (to.switch === this.#at)
        this.#add(TABLE.admit, priority, { inPort: to.port, ...labels.labelled }, { gotoTable: TABLE.labels });
    for (const inPort of new Set(this.#at.edges.map(({ port }) => port)))
      for (const ethType of [ETH_TYPE.ipv4, ETH_TYPE.ipv6])
        this.#add(TABLE.admit, priority, { inPort, ethType, vlanId: "none" }, { gotoTable: TABLE.pointer });
  }

  #lanesTo(edges: readonly WiredEdge[]): Set<Lane> {
    return new Set(edges.map(({ prefix }) => this.#context.labels.lanes[prefix.family]));
  }

  #switchLabels({ hops }: Forwarding): void {
    for (const lane of this.#lanesTo(this.#context.destinations.map(({ edge }) => edge)))
      hops.forEach((hop, position) => {
        this.#add(TABLE.labels, PRIORITY.normal, lane.match(position + 1), {
          actions: this.#groups.forward(lane, hop),
        });
      });
  }

  #deliver(): void {
    const { bank, destinations } = this.#context;
    for (const lane of this.#lanesTo(this.#at.edges)) {
      const then = { actions: [lane.pop], writeMetadata: bankTag(bank), gotoTable: TABLE.deliver };
      this.#add(TABLE.labels, PRIORITY.normal, lane.match(ARRIVED), then);
    }
    for (const destination of destinations)
      if (destination.at === this.#at)
        this.#addForPrefix(TABLE.deliver, bankTag(bank), destination, { actions: leave(destination.edge) });
  }

  /** Each case has its own table until they run out. From then on they share, told apart by metadata. */
  #caseWeights({ routes }: Forwarding): Map<string, FlowEntry> {
    const { bank, fingerprint } = this.#context;
    const splitsByCircuit = new Map<string, Map<string, Split>>();
    for (const { egress, cases } of routes)
      for (const { circuit, split } of cases)
        splitsByCircuit.set(circuit, (splitsByCircuit.get(circuit) ?? new Map<string, Split>()).set(egress, split));

    const toBaseline = { gotoTable: this.#baselineTable };
    const caseTables = this.#baselineTable - TABLE.firstCase;
    const pointers = new Map<string, FlowEntry>();
    for (const [circuit, splits] of splitsByCircuit) {
      const ordinal = pointers.size + 1;
      const table = TABLE.firstCase + (pointers.size % caseTables);
      if (ordinal <= caseTables) this.#add(table, PRIORITY.otherwise, { metadata: bankTag(bank) }, toBaseline);
      this.#weights(table, caseTag(bank, ordinal), (to) => this.#enter(splits, to), toBaseline);
      pointers.set(circuit, pointerEntry(bank, fingerprint, table, ordinal));
    }
    return pointers;
  }

  #baselineWeights({ routes }: Forwarding): void {
    const metadata = bankTag(this.#context.bank);
    const drop = {};
    // Always there, so that the table can be found by someone who does not have the plan.
    this.#add(this.#baselineTable, PRIORITY.otherwise, { metadata }, drop);
    if (this.#at.edges.length === 0) return;
    const splits = new Map(routes.map(({ egress, baseline }) => [egress, baseline]));
    const actionsFor = (to: Destination): Action[] | undefined =>
      to.at === this.#at ? leave(to.edge) : this.#enter(splits, to);
    this.#weights(this.#baselineTable, metadata, actionsFor, drop);
  }

  /** A prefix with no actions here still needs an entry if it lies inside one that has some, or it would match that. */
  #weights(
    table: number,
    metadata: Masked,
    actionsFor: (to: Destination) => Action[] | undefined,
    otherwise: Partial<Instructions>,
  ): void {
    const covered = new Set<Destination | undefined>();
    for (const destination of this.#context.destinations) {
      const actions = actionsFor(destination);
      if (!actions && !covered.has(destination.parent)) continue;
      if (actions) covered.add(destination);
      this.#addForPrefix(table, metadata, destination, actions ? { actions } : otherwise);
    }
  }

  #enter(splitsByEgress: ReadonlyMap<string, Split>, { at, edge }: Destination): Action[] | undefined {
    const split = splitsByEgress.get(at.name);
    return split && this.#groups.enter(this.#context.labels.lanes[edge.prefix.family], split);
  }
}

function leave({ port, nextHopMac }: WiredEdge): Action[] {
  const output = { type: "output", port } as const;
  return nextHopMac === undefined ? [output] : [{ type: "setEthDst", mac: nextHopMac }, output];
}
