// Fills the tables of one switch, which tables.ts declares.
import type { FlowEntry, Instructions, Masked, Match } from "@sentinel/openflow";
import { entryCookie, pointerCookie, type Bank } from "../ownership.ts";
import type { SwitchRules } from "../rule-set.ts";
import { edgeEntries, leave } from "../site/edges.ts";
import type { WiredEdge, WiredSwitch, Wiring } from "../wiring.ts";
import type { Destination } from "./destinations.ts";
import type { Forwarding, Split } from "./forwarding.ts";
import { GroupTable } from "./groups.ts";
import { ARRIVED } from "./label-paths.ts";
import type { Labelling, Lane } from "./labels.ts";
import { bankTag, caseTag, hasGateway, lastTablesAt, PRIORITY, TABLE } from "./tables.ts";

/** Part of every fingerprint. Raise it when the same plan compiles to other rules, so that they go in as a new plan. */
export const PIPELINE_VERSION = 1;

/** What all switches of a plan have in common. */
export interface PipelineContext {
  readonly wiring: Wiring;
  readonly destinations: readonly Destination[];
  readonly labels: Labelling;
  readonly bank: Bank;
  readonly watchPorts: boolean;
  /** Whether any switch has a gateway, and so gives labels a priority. */
  readonly hasPriorities: boolean;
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
  readonly #cookie: bigint;
  readonly #entries: FlowEntry[] = [];

  private constructor(context: PipelineContext, at: WiredSwitch) {
    this.#context = context;
    this.#at = at;
    this.#cookie = entryCookie(context.bank);
    this.#groups = new GroupTable(context.bank, context.watchPorts, hasGateway(at));
    this.#baselineTable = lastTablesAt(at).baseline;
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
      cookie: this.#cookie,
      actions: [],
      ...instructions,
    });
  }

  #addForPrefix(table: number, metadata: Masked, { match, edge }: Destination, then: Partial<Instructions>): void {
    this.#add(table, PRIORITY.normal + edge.prefix.length, { metadata, ...match }, then);
  }

  /** Labels count only on circuits, so that a host cannot put its packets on a path of its choosing. */
  #admit(): void {
    const { wiring, labels, bank, hasPriorities } = this.#context;
    const toLabels = { gotoTable: TABLE.labels };
    for (const { to } of wiring.links) {
      if (to.switch !== this.#at) continue;
      this.#add(TABLE.admit, PRIORITY.normal + bank, { inPort: to.port, ...labels.labelled }, toLabels);
      if (hasPriorities && labels.keepingPriority)
        this.#add(TABLE.admit, PRIORITY.routed + bank, { inPort: to.port, ...labels.keepingPriority }, toLabels);
    }
    for (const { table, priority, match, ...then } of edgeEntries(this.#at))
      this.#add(table, priority + bank, match, then);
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
        this.#addForPrefix(TABLE.deliver, bankTag(bank), destination, leave(this.#at, destination.edge));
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
    const wayTo = (to: Destination): Instructions | undefined =>
      to.at === this.#at ? leave(this.#at, to.edge) : this.#enter(splits, to);
    this.#weights(this.#baselineTable, metadata, wayTo, drop);
  }

  /** A prefix with no way to go here still needs an entry if it lies inside one that has one, or it would match that. */
  #weights(
    table: number,
    metadata: Masked,
    wayTo: (to: Destination) => Instructions | undefined,
    otherwise: Partial<Instructions>,
  ): void {
    const covered = new Set<Destination | undefined>();
    for (const destination of this.#context.destinations) {
      const way = wayTo(destination);
      if (!way && !covered.has(destination.parent)) continue;
      if (way) covered.add(destination);
      this.#addForPrefix(table, metadata, destination, way ?? otherwise);
    }
  }

  #enter(splitsByEgress: ReadonlyMap<string, Split>, { at, edge }: Destination): Instructions | undefined {
    const split = splitsByEgress.get(at.name);
    return split && { actions: this.#groups.enter(this.#context.labels.lanes[edge.prefix.family], split) };
  }
}
