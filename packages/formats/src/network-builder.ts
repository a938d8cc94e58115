import { count, didYouMean, MAX_DELAY_MS, MAX_RATE_MBPS, MIN_CAPACITY_MBPS, reversed } from "@sentinel/model";
import type { PlanOptions } from "@sentinel/model";
import type { Encapsulation, Link, Network, Risk, Switch } from "@sentinel/proto";
import { circuitsFrom, type ListedLink } from "./directions.ts";
import type { Reading } from "./reading.ts";
import { risksFromLabels, type LabelledMember, type RiskLabel } from "./risk-labels.ts";
import { faultAt, type Note } from "./source.ts";

/** One direction of a circuit, as a file gives it. */
export interface Direction {
  readonly line: number;
  readonly capacityMbps?: number;
  readonly delayMs?: number;
  readonly risks?: readonly RiskLabel[];
  /** What may help the user, if it has no capacity. */
  readonly hint?: string;
}

export interface CircuitEntry {
  readonly a: string;
  readonly b: string;
  readonly name?: string;
  readonly aPort?: number;
  readonly bPort?: number;
  readonly aInterface?: string;
  readonly bInterface?: string;
  /** From a to b. */
  readonly encapsulation?: Encapsulation;
  readonly unavailability?: number;
  readonly cost?: number;
  readonly forward: Direction;
  /** Absent on a one-way link. */
  readonly reverse?: Direction;
}

/** Collects what a reader finds and applies the rules that hold for every format. */
export class NetworkBuilder {
  name = "";
  protectsSwitches = false;
  /** Those that the file asks to be planned with. */
  options: PlanOptions = {};
  /** For a format that lists its risks. They are found last, when the circuits have their names. */
  declaredRisks?: (network: Network) => Risk[];
  /** The same, for risks that add to those which links and switches are labelled with. */
  listedRisks?: (network: Network) => LabelledMember[];
  /** For messages. A workbook's reader sets it to the sheet. */
  file: string;
  readonly reading: Reading;
  /** Of each switch's node, by the switch's name. */
  readonly ids = new Map<string, string>();
  readonly #note: Note;
  readonly #switches = new Map<string, Switch>();
  #circuits: CircuitEntry[] = [];
  /** What may be given only once, in the words of a message, and the line that gave it. */
  readonly #claimedAt = new Map<string, number>();
  readonly #riskLabels: LabelledMember[] = [];
  #selfLoops = 0;
  #renamed = 0;

  constructor(file: string, reading: Reading) {
    this.file = file;
    this.reading = reading;
    this.#note = reading.note;
  }

  hasSwitch(name: string): boolean {
    return this.#switches.has(name);
  }

  switchNames(): string[] {
    return [...this.#switches.keys()];
  }

  addSwitch(line: number, entry: Switch): void {
    this.#claim(line, `switch ${JSON.stringify(entry.name)}`);
    if (entry.datapathId !== undefined) this.#claim(line, `datapath id ${entry.datapathId}`);
    for (const { prefix } of entry.edges) this.#claim(line, `prefix ${prefix}`);
    for (const kind of ["port", "interface"] as const)
      for (const id of new Set(entry.edges.map((edge) => edge[kind]))) this.#claimOn(line, entry.name, kind, id);
    this.#switches.set(entry.name, entry);
  }

  /** For formats whose labels may repeat. Returns the switch's name, which is `label@id` for all but the first. */
  addLabelled(
    line: number,
    label: string,
    id: string,
    { location, unavailability }: Pick<Switch, "location" | "unavailability">,
  ): string {
    let name = label;
    if (this.hasSwitch(name)) this.#renamed++;
    while (this.hasSwitch(name)) name += `@${id}`;
    this.addSwitch(line, { name, edges: [], ...(location && { location }), unavailability });
    this.ids.set(name, id);
    return name;
  }

  addRisksOfSwitch(member: string, labels: readonly RiskLabel[]): void {
    for (const label of labels) this.#riskLabels.push({ ...label, list: "switches", member });
  }

  /** All of the file's links at once, as it takes all to tell directions from circuits. */
  addLinks(links: readonly ListedLink[]): void {
    for (const { a, b, forward } of links)
      for (const end of [a, b])
        if (!this.hasSwitch(end))
          throw faultAt(
            this.file,
            forward.line,
            `unknown switch ${JSON.stringify(end)}${didYouMean(end, this.#switches.keys())}`,
          );
    const between = links.filter(({ a, b }) => a !== b);
    const loops = links.filter(({ a, b }) => a === b);
    // A loop that is listed as two directions is one.
    this.#selfLoops = loops.length - Math.floor(loops.filter(({ way }) => way === "forward").length / 2);
    this.#circuits = circuitsFrom(between, this.file, this.reading);
    for (const entry of this.#circuits) {
      const { line } = entry.forward;
      if (entry.name !== undefined) this.#claim(line, `circuit name ${JSON.stringify(entry.name)}`);
      this.#claimOn(line, entry.a, "port", entry.aPort);
      this.#claimOn(line, entry.b, "port", entry.bPort);
      this.#claimOn(line, entry.a, "interface", entry.aInterface);
      this.#claimOn(line, entry.b, "interface", entry.bInterface);
    }
  }

  build(): Network {
    const { defaultCapacityMbps } = this.reading.options;
    if (this.#switches.size === 0) throw faultAt(this.file, 1, "the network has no switches");
    if (this.#selfLoops > 0) this.#note(`links from a switch to itself, dropped: ${this.#selfLoops}`);
    if (this.#renamed > 0) this.#note(`repeated node labels, renamed to LABEL@ID: ${this.#renamed}`);
    this.#reportMissingCapacities(defaultCapacityMbps);
    this.#noteOneWayLinks();

    const names = this.#circuitNames();
    const links = this.#circuits.flatMap((entry, position): Link[] => {
      const link = (from: "a" | "b", to: "a" | "b", direction: Direction): Link => ({
        from: entry[from],
        to: entry[to],
        capacityMbps: this.#checkCapacity(direction.line, direction.capacityMbps ?? defaultCapacityMbps ?? 0),
        circuit: names[position],
        delayMs: this.#checkDelay(direction),
        fromPort: entry[`${from}Port`],
        toPort: entry[`${to}Port`],
        fromInterface: entry[`${from}Interface`],
        toInterface: entry[`${to}Interface`],
        encapsulation: from === "a" ? entry.encapsulation : entry.encapsulation && reversed(entry.encapsulation),
        unavailability: entry.unavailability,
        cost: entry.cost,
      });
      const there = link("a", "b", entry.forward);
      return entry.reverse ? [there, link("b", "a", entry.reverse)] : [there];
    });
    return this.#withProtection({ name: this.name, switches: [...this.#switches.values()], links }, names);
  }

  #withProtection(network: Network, circuitNames: readonly string[]): Network {
    this.#circuits.forEach(({ forward, reverse }, position) => {
      for (const label of new Set([...(forward.risks ?? []), ...(reverse?.risks ?? [])]))
        this.#riskLabels.push({ ...label, list: "circuits", member: circuitNames[position] });
    });
    const labels = this.#riskLabels.concat(this.listedRisks?.(network) ?? []);
    const risks = this.declaredRisks?.(network) ?? risksFromLabels(labels, network, this.#note);
    const switches = this.protectsSwitches;
    return switches || risks.length > 0 ? { ...network, protection: { risks, switches } } : network;
  }

  #noteOneWayLinks(): void {
    const oneWay = this.#circuits.filter(({ reverse }) => !reverse).length;
    if (oneWay > 0)
      this.#note(
        `one-way links: ${oneWay} of ${count(this.#circuits.length, "circuit")}` +
          (oneWay === this.#circuits.length ? "; if each is a two-way circuit, give --each-row circuit" : ""),
      );
  }

  #reportMissingCapacities(defaultCapacityMbps: number | undefined): void {
    const lacking = this.#circuits.flatMap(
      ({ forward, reverse = forward }) => [forward, reverse].find((each) => each.capacityMbps === undefined) ?? [],
    );
    if (lacking.length === 0) return;
    const [{ line, hint }] = lacking;
    if (defaultCapacityMbps === undefined)
      throw faultAt(
        this.file,
        line,
        `this link has no capacity (${lacking.length} of ${this.#circuits.length} lack one)${hint ? `: ${hint}` : ""}; add it, or give --capacity`,
      );
    this.#note(
      `circuits with no capacity, given ${defaultCapacityMbps} Mbit/s: ${lacking.length}${hint?.includes("--columns") ? `; ${hint}` : ""}`,
    );
  }

  #checkCapacity(line: number, capacityMbps: number): number {
    if (capacityMbps >= MIN_CAPACITY_MBPS && capacityMbps <= MAX_RATE_MBPS) return capacityMbps;
    throw faultAt(this.file, line, `a capacity must be from 1 bit/s to 1 Ebit/s, not ${capacityMbps} Mbit/s`);
  }

  #checkDelay({ line, delayMs }: Direction): number | undefined {
    if (delayMs === undefined || (delayMs >= 0 && delayMs <= MAX_DELAY_MS)) return delayMs;
    throw faultAt(this.file, line, `a delay must be from 0 to ${MAX_DELAY_MS} ms, not ${delayMs} ms`);
  }

  /** `a--b`, then `a--b#2` and so on between the same two switches, whichever way round they are written. */
  #circuitNames(): string[] {
    const taken = new Set(this.#circuits.map(({ name }) => name));
    const seenBetween = new Map<string, number>();
    return this.#circuits.map(({ a, b, name }) => {
      const pair = a < b ? `${a}\n${b}` : `${b}\n${a}`;
      let ordinal = (seenBetween.get(pair) ?? 0) + 1;
      const candidate = (): string => `${a}--${b}${ordinal > 1 ? `#${ordinal}` : ""}`;
      while (name === undefined && taken.has(candidate())) ordinal++;
      seenBetween.set(pair, ordinal);
      taken.add(name ?? candidate());
      return name ?? candidate();
    });
  }

  #claimOn(line: number, switchName: string, kind: "port" | "interface", id: number | string | undefined): void {
    if (id !== undefined) this.#claim(line, `${kind} ${JSON.stringify(id)} of ${JSON.stringify(switchName)}`);
  }

  #claim(line: number, what: string): void {
    const firstLine = this.#claimedAt.get(what);
    if (firstLine !== undefined) throw faultAt(this.file, line, `${what} is already used on line ${firstLine}`);
    this.#claimedAt.set(what, line);
  }
}
