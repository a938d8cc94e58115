// What the attributes of an edge say of its link.
import { didYouMean, quoted } from "@sentinel/model";
import { wayIn, type Way } from "../directions.ts";
import { figureReader, unavailabilityFrom, type FigureRole } from "../figures.ts";
import type { Heading, Role } from "../headings.ts";
import type { Direction } from "../network-builder.ts";
import { isMissing, parseDelayMs, parseNumber, parseRateMbps } from "../quantities.ts";
import type { Reading } from "../reading.ts";
import { riskKindOf, type RiskLabel } from "../risk-labels.ts";
import { faultAt } from "../source.ts";
import { isInService, StatusFilter } from "../status.ts";
import { isTimeUnit, type RateReader } from "../units.ts";
import type { AttributedGraph, Attributes, GraphEdge } from "./graph.ts";
import { unitOfGraph } from "./units.ts";

/** In order of preference. The Topology Zoo's raw speed is in bit/s. */
const CAPACITY_WORDS = ["linkspeedraw", "capacity", "bandwidth", "bw", "speed"];
/** In a drawing these are the width of a line. */
const NO_CAPACITY_WORDS = ["value", "amount", ""];
/** The parts of a key that say only where its value lies: `data.capacity.value`, `srlg.0.name`, `srlg#4`. */
const NESTING = /^(?:data|attributes|attrs|properties|vars|labels)\.|#\d+$|(?:\.(?:\d+|id|name|value))+(?:#\d+)?$/g;

interface Attribute extends Heading {
  readonly key: string;
  readonly value: string;
}

/** Reads the edges of one graph. */
export class EdgeReader {
  readonly statuses: StatusFilter;
  readonly #file: string;
  readonly #usualUnit: string | undefined;
  readonly #reading: Reading;
  readonly #graphUnits: { readonly capacity: string | undefined; readonly delay: string | undefined };
  readonly #headings = new Map<string, Heading>();
  readonly #rateReaders = new Map<string, RateReader>();
  readonly #figureReaders = new Map<string, ReturnType<typeof figureReader>>();
  /** Each edge is asked for several things in a row. */
  #last: { attributes?: Attributes; known: Attribute[] } = { known: [] };

  constructor({ file, attributes: own, usualUnit }: AttributedGraph, reading: Reading) {
    this.#file = file;
    this.#usualUnit = usualUnit;
    this.#reading = reading;
    this.#graphUnits = { capacity: unitOfGraph(own, "capacity"), delay: unitOfGraph(own, "delay") };
    this.statuses = new StatusFilter(file, reading);
  }

  risksIn(attributes: Attributes): RiskLabel[] {
    return this.#find(attributes, "risk").map(({ word, value }) => ({ kind: riskKindOf(word) ?? "risk", text: value }));
  }

  unavailabilityIn(attributes: Attributes): number | undefined {
    return unavailabilityFrom((role) => this.#figureIn(attributes, role), this.#file, this.#reading.note);
  }

  costIn(attributes: Attributes): number | undefined {
    return this.#figureIn(attributes, "cost");
  }

  /** Of a node, only a status that is known counts. */
  isInService(line: number, attributes: Attributes, isNode = false): boolean {
    return this.#find(attributes, "status", "outOfService").every((status) => {
      const mustBeKnown = !isNode && (status.rank < 0 || status.word.endsWith("status"));
      return (
        (!mustBeKnown && isInService(status.value) === undefined) || this.statuses.keeps(line, status, status.value)
      );
    });
  }

  wayOf({ line, attributes, way }: GraphEdge): Way | undefined {
    const fault = (cause: string): Error => faultAt(this.#file, line, cause);
    const said = this.#find(attributes, "direction", "oneWay", "twoWay", "type").map((each) =>
      wayIn(each, each.value, fault),
    );
    return said.find((each) => each !== undefined) ?? way;
  }

  interfacesOf({ attributes }: GraphEdge): { aInterface?: string; bInterface?: string } {
    const [a, b] = [this.#find(attributes, "fromInterface").at(0), this.#find(attributes, "toInterface").at(0)];
    return { aInterface: a?.value, bInterface: b?.value };
  }

  directionsOf(edge: GraphEdge): { forward: Direction; reverse?: Direction } {
    const { line, attributes } = edge;
    const capacityMbps = this.#rateOf(edge, this.#capacityIn(attributes)) ?? this.#rateInLabel(attributes);
    const hint = capacityMbps === undefined ? hintFor(attributes) : undefined;
    const risks = this.risksIn(attributes);
    const forward = {
      line,
      capacityMbps,
      delayMs: this.#delayOf(edge),
      risks: risks.length > 0 ? risks : undefined,
      hint,
    };
    const back = this.#rateOf(edge, this.#find(attributes, "reverseCapacity").at(0));
    return { forward, reverse: back === undefined ? undefined : { ...forward, capacityMbps: back } };
  }

  /** In a graph, a plain `cost` is a routing metric and a `probability` may be anything, unless the user says otherwise. */
  #figureIn(attributes: Attributes, role: FigureRole): number | undefined {
    const found = this.#find(attributes, role).find(({ rank }) => rank <= 0);
    if (!found) return undefined;
    const read = this.#figureReaders.get(found.key) ?? figureReader(role, found, this.#file, this.#reading.note);
    this.#figureReaders.set(found.key, read);
    return read(found.value);
  }

  /** Those that have a value. */
  #find(attributes: Attributes, ...roles: Role[]): Attribute[] {
    if (this.#last.attributes !== attributes) this.#last = { attributes, known: this.#knownAmong(attributes) };
    return this.#last.known.filter(({ role }) => role && roles.includes(role));
  }

  #knownAmong(attributes: Attributes): Attribute[] {
    const known: Attribute[] = [];
    for (const [key, written] of attributes) {
      let heading = this.#headings.get(key);
      if (!heading) this.#headings.set(key, (heading = this.#headingOf(key)));
      const { text, word, role, rank, unit } = heading;
      if (role === undefined || role === "from" || role === "to") continue;
      const value = written.trim();
      // Among GML's repeated keys the last counts, except in a list of risks. DOT's dir=none is a value.
      const isOverridden = key.includes("#") && role !== "risk";
      const isBlank = (isMissing(value) && role !== "direction") || /^[+-]?inf(?:inity)?$/i.test(value);
      if (!isOverridden && !isBlank) known.push({ text, word, role, rank, unit, key, value });
    }
    return known;
  }

  #headingOf(key: string): Heading {
    const heading = this.#reading.headings.of(key.replace(NESTING, ""));
    if (heading.rank < 0) return heading;
    if (heading.word === "linkspeedraw") return { ...heading, role: "capacity" };
    return NO_CAPACITY_WORDS.includes(heading.word) ? { ...heading, role: undefined } : heading;
  }

  #capacityIn(attributes: Attributes): Attribute | undefined {
    const order = ({ word, rank }: Attribute): number =>
      rank < 0 ? -1 : CAPACITY_WORDS.includes(word) ? CAPACITY_WORDS.indexOf(word) : CAPACITY_WORDS.length + rank;
    // The Zoo's LinkSpeed may be a range.
    return this.#find(attributes, "capacity", "bandwidth")
      .filter(({ word, value }) => word !== "linkspeed" || parseRateMbps(value) !== undefined)
      .sort((a, b) => order(a) - order(b))
      .at(0);
  }

  #rateOf({ line, attributes }: GraphEdge, found: Attribute | undefined): number | undefined {
    if (!found) return undefined;
    const { key, word, value } = found;
    const isRaw = word === "linkspeedraw";
    const stated = isRaw ? undefined : (found.unit ?? unitOfGraph(attributes, "capacity") ?? this.#graphUnits.capacity);
    const read =
      this.#rateReaders.get(`${key} ${stated}`) ??
      this.#reading.capacities.reader({
        where: isRaw ? "LinkSpeedRaw" : quoted(key),
        stated,
        usual: isRaw ? "bit/s" : this.#usualUnit,
        fault: (cause) => faultAt(this.#file, line, cause),
      });
    this.#rateReaders.set(`${key} ${stated}`, read);
    const rate = read(value);
    if (rate !== undefined) return rate;
    throw faultAt(this.#file, line, `${key} must be a rate in bits such as 10 Gbps, not ${quoted(value)}`);
  }

  /** A drawing has nowhere else to put it. A bare number may be a cost, and E1 the name of an edge. */
  #rateInLabel(attributes: Attributes): number | undefined {
    const label = attributes.get("label")?.trim() ?? "";
    const rate = /^(?:\d.*(?:G|[bB]ps|\/s|E|bit|Gb)|(?:STM|OC).*)$/.test(label) ? parseRateMbps(label) : undefined;
    if (rate !== undefined)
      this.#reading.note("a link with no capacity, whose whole label is a rate, has that capacity");
    return rate;
  }

  #delayOf({ line, attributes }: GraphEdge): number | undefined {
    const found = this.#find(attributes, "delay")
      .sort((a, b) => a.rank - b.rank || a.word.localeCompare(b.word))
      .at(0);
    if (!found) return undefined;
    const { key, value } = found;
    const isBare = parseNumber(value) !== undefined;
    const unit = found.unit ?? unitOfGraph(attributes, "delay") ?? this.#graphUnits.delay ?? "ms";
    if (isBare && !isTimeUnit(unit))
      throw faultAt(this.#file, line, `the unit of ${key} must be s, ms, us or ns, not ${quoted(unit)}`);
    if (isBare) this.#reading.note(`numbers with no unit in ${quoted(key)} are taken as ${unit}`);
    const delay = parseDelayMs(isBare ? `${value} ${unit}` : value);
    if (delay !== undefined) return delay;
    throw faultAt(this.#file, line, `${key} must be a time such as 1.5 ms, not ${quoted(value)}`);
  }
}

/** A label may be free text, such as "1-20Gbps" or "OC3, planned", so it is only shown. */
function hintFor(attributes: Attributes): string | undefined {
  const misspelt = [...attributes.keys()].find((key) => key.length > 5 && didYouMean(key, ["capacity"]) !== "");
  if (misspelt !== undefined && misspelt !== "capacity") return `it has ${quoted(misspelt)} (did you mean "capacity"?)`;
  const label = (attributes.get("linklabel") ?? attributes.get("label"))?.trim();
  if (label) return `its label says ${quoted(label)}`;
  const other = [...attributes.keys()].find(
    (key) => key !== "capacity" && /cap|band|speed|rate|bps|weight|value/.test(key),
  );
  return other && `if it is in ${quoted(other)}, give --columns ${quoted(`capacity=${other}`)}`;
}
