// What the heading of a column, or the key of an attribute, says that it holds.
import { didYouMean, quoted } from "@sentinel/model";
import { SentinelError } from "@sentinel/proto";
import type { ReadDemandsOptions } from "./options.ts";
import { riskKindOf } from "./risk-labels.ts";
import { tidyName } from "./tidy-name.ts";
import { isRateUnit } from "./units.ts";

const words = (text: string): string[] => text.split(" ");
const joined = (starts: readonly string[], ends: readonly string[]): string[] =>
  starts.flatMap((start) => ends.map((end) => start + end));
/** `node a`, `a node` and so on. */
const eitherOrder = (some: readonly string[], others: readonly string[]): string[] => [
  ...joined(some, others),
  ...joined(others, some),
];

const FROM = words("from source src origin ingress start a sidea aside aend local");
const TO = words("to target destination dest dst egress b z sideb sidez bside zside bend zend remote");
const DEVICES = words("node switch router end endpoint device host");
const PLACES = words("site city pop side location");
const INTERFACES = words("interface intf ifname interfacename");
const CAPACITIES = words("capacity bandwidth speed bw");
const RATES = words("rate demand traffic");

/** What a column may be called, in lower case and without spaces or marks. Later lists count if no earlier one does. */
const HEADINGS = {
  from: [
    [...FROM.filter((word) => word !== "local"), ...eitherOrder(FROM, DEVICES), ...joined(DEVICES, ["1"])],
    [...eitherOrder(FROM, PLACES), ...joined(PLACES, ["1"]), ...words("sourceid srcid fromid")],
  ],
  to: [
    [...TO.filter((word) => word !== "remote"), ...eitherOrder(TO, DEVICES), ...joined(DEVICES, ["2"]), "end", "sink"],
    [...eitherOrder(TO, PLACES), ...joined(PLACES, ["2"]), ...words("targetid destinationid dstid toid")],
  ],
  fromInterface: [[...eitherOrder(FROM, INTERFACES), "interface1", "sideaname"]],
  toInterface: [[...eitherOrder(TO, INTERFACES), "interface2", "sidebname"]],
  /** In NetBox, the interface of a cable and the site of a circuit. */
  fromTermination: [["terminationa"]],
  toTermination: [["terminationb", "terminationz"]],
  /** In NetBox, the kind of port that a cable ends in. */
  portType: [["sideatype", "sidebtype"]],
  capacity: [
    words("capacity cap speed linkspeed linkcapacity linerate portspeed"),
    joined(CAPACITIES, ["ab", "az", "atob", "atoz", "forward"]),
  ],
  rate: [
    words("rate demand traffic volume load throughput flow trafficrate demandvalue"),
    eitherOrder(words("peak avg average mean total offered busyhour forward ab az"), RATES),
  ],
  /** A capacity among links, and a rate among demands. */
  bandwidth: [
    ["bandwidth", "bw", "bitrate", "value", "amount", ""],
    joined(words("link circuit port interface total installed max maximum nominal"), CAPACITIES),
  ],
  /** NetBox's capacity of a circuit, in kbit/s. */
  commitRate: [["commitrate"]],
  reverseCapacity: [[...eitherOrder(["reverse"], CAPACITIES), ...joined(CAPACITIES, ["ba", "za", "btoa", "ztoa"])]],
  reverseRate: [eitherOrder(words("reverse return ba za"), RATES)],
  delay: [["delay", "latency"], words("linkdelay linklatency propagationdelay onewaydelay")],
  name: [words("name circuit circuitname circuitid linkname"), ["cid"]],
  /** What the two directions of a circuit share, where that is not its name. */
  pair: [["pairid"]],
  oneWay: [words("oneway isoneway directed isdirected unidirectional")],
  twoWay: [words("twoway undirected bidirectional isbidirectional bothways")],
  direction: [words("direction dir directionality")],
  /** Gephi's direction. Elsewhere it is the kind of circuit. */
  type: [["type"]],
  status: [
    [
      ...joined(["", ...words("link circuit cable oper operational admin service lifecycle")], ["status", "state"]),
      ...words("active enabled inservice isactive up"),
    ],
  ],
  outOfService: [words("disabled failed decommissioned inactive down")],
  time: [
    [
      ...words("time timestamp date datetime ts t epoch hour minute day weekday week month quarter year period"),
      ...words("interval slot timeslot step timestep starttime snapshot sample scenario matrix tm"),
    ],
  ],
  unit: [
    [...joined(["", ...CAPACITIES, ...RATES, "linkspeed", "delay", "latency"], ["unit", "units"]), "unit1", "uom"],
  ],
  unavailability: [["unavailability"], ["failureprobability", "probability"]],
  availability: [["availability"]],
  mtbf: [["mtbf", "mttf"]],
  mttr: [["mttr"]],
  cost: [words("costpergbps costpergbits upgradecost"), ["cost"]],
  risk: [],
  ignore: [],
} satisfies Record<string, string[][]>;

export type Role = keyof typeof HEADINGS;

let meanings: Map<string, { role: Role; rank: number }> | undefined;

/** The table is made on first use, as several formats have no headings. */
function meaningOf(word: string): { role: Role; rank: number } | undefined {
  if (!meanings) {
    meanings = new Map();
    for (const [role, lists] of Object.entries<string[][]>(HEADINGS))
      for (const [rank, names] of lists.entries()) {
        const meaning = { role: role as Role, rank };
        for (const name of names) meanings.set(name, meaning);
      }
  }
  return meanings.get(word);
}

const CHOOSABLE = words(
  "from to capacity reverseCapacity delay name rate reverseRate time direction status unit risk fromInterface toInterface unavailability availability mtbf mttr cost ignore",
);
const BRACKETED = /[([]\s*(?:in\s+)?([^()[\]]*?)\s*[)\]]/;
const UNIT =
  /(?:^|[\s_,/-]|(?<=[a-z])(?=[A-Z]))(?:in[\s_])?([kKmMgGtT]?(?:[bB](?:ps|PS)|[bB]\/[sS]|(?:bit|Bit|BIT)[sS]?(?:\/[sS](?:ec)?)?)|ms|us|µs)$/;
/** As in `capacitygbps`, `bw_gbit_s` and `delay_ns`, once the marks are gone. */
const JOINED_UNIT = /^(.+?)(?:in)?([kmgt]?(?:bps|bits?(?:persec)?|bytes?)|[kmgt]b?|[mun]s(?:ec)?|sec|s)$/;
const MEASURED: readonly (Role | undefined)[] = [
  "capacity",
  "rate",
  "bandwidth",
  "commitRate",
  "reverseCapacity",
  "reverseRate",
  "delay",
];

export interface Heading {
  readonly text: string;
  /** In lower case, and without its unit, spaces or marks. */
  readonly word: string;
  readonly role: Role | undefined;
  /** Of several columns with one role, the lowest counts. The user's choice is -1. */
  readonly rank: number;
  /** Of its bare numbers, as it is written there. */
  readonly unit: string | undefined;
}

const wordOf = (text: string): string => text.toLowerCase().replace(/[^\p{L}\d]/gu, "");

/** From such as `Capacity (Gbps)`, `rate_mbps` or `A end`. */
export function headingOf(cell: string): Heading {
  const text = cell.slice(0, 80);
  const marked = BRACKETED.exec(text) ?? UNIT.exec(text);
  const unit = marked?.[1] === "" ? undefined : marked?.[1];
  const word = wordOf(marked ? text.replace(marked[0], "") : text);
  const known = word !== "" || (unit !== undefined && isRateUnit(unit)) ? meaningOf(word) : undefined;
  if (known) return { text, word, unit, ...known };
  if (riskKindOf(word) !== undefined) return { text, word, unit, role: "risk", rank: 0 };

  const [, time, timeUnit] = /^(mtbf|mttf|mttr)(?:in)?([a-z]+)$/.exec(word) ?? [];
  if (time) return { text, word: time, unit: timeUnit, role: time === "mttr" ? "mttr" : "mtbf", rank: 0 };

  const [, stem = "", ending] = JOINED_UNIT.exec(word) ?? [];
  const measured = stem === "" ? undefined : meaningOf(stem);
  // "Rates" is no rate in seconds.
  if (measured && MEASURED.includes(measured.role) && (ending !== "s" || text.endsWith("_s")))
    return { text, word: stem, unit: ending, ...measured };
  return { text, word, unit, role: undefined, rank: 0 };
}

const keyOf = (heading: string): string => tidyName(heading).toLowerCase();

/** The meanings of headings, with those that the user chose by `--columns`. */
export class Headings {
  readonly #chosen = new Map<string, { role: Role; text: string }>();
  readonly #seen = new Map<string, Heading>();
  readonly #unmatched: Set<string>;

  constructor(columns: ReadDemandsOptions["columns"] = {}) {
    for (const [typed, headings] of Object.entries(columns)) {
      const role = Object.hasOwn(HEADINGS, typed) ? (typed as Role) : headingOf(typed).role;
      if (role === undefined) {
        const hint = didYouMean(typed, CHOOSABLE) || `; the roles are ${CHOOSABLE.join(", ")}`;
        throw new SentinelError("invalid-argument", `--columns: unknown role ${quoted(typed)}${hint}`);
      }
      for (const text of [headings].flat()) this.#chosen.set(keyOf(text), { role, text });
    }
    this.#unmatched = new Set(this.#chosen.keys());
  }

  of(cell: string): Heading {
    let heading = this.#seen.get(cell);
    if (heading) return heading;
    heading = headingOf(cell);
    const chosen = this.#chosen.get(keyOf(cell));
    if (chosen) heading = { ...heading, role: chosen.role, rank: -1 };
    this.#unmatched.delete(keyOf(cell));
    this.#seen.set(cell, heading);
    return heading;
  }

  /** A header of numbers from 1, if the user chose the two ends by number. */
  numbered(width: number): string[] | undefined {
    const numbers = Array.from({ length: width }, (_, position) => String(position + 1));
    const roles = numbers.map((number) => this.#chosen.get(number)?.role);
    return roles.includes("from") && roles.includes("to") ? numbers : undefined;
  }

  /** Refuses a heading that the user chose and no file has: of any role, or of these. */
  refuseUnmatched(roles?: readonly Role[]): void {
    for (const [key, { text, role }] of this.#chosen)
      if (this.#unmatched.has(key) && (roles?.includes(role) ?? true))
        throw new SentinelError(
          "invalid-argument",
          `--columns: no column or attribute is named ${quoted(text)}${didYouMean(text, this.#seen.keys())}`,
        );
  }
}
