import { parseDelayMs, parseRateMbps } from "../quantities.ts";

const ENDS = ["node", "site", "switch", "router", "end", "endpoint", "device", "city", "pop", "side", "host"];
/** `a`, `node a`, `a end` and so on. */
const atEitherSide = (...words: string[]): string[] =>
  words.flatMap((word) => [word, ...ENDS.flatMap((end) => [end + word, word + end])]);

/** What a column may be called, in lower case and without spaces or marks. The first is its own name. */
export const HEADINGS = {
  from: [...atEitherSide("from", "source", "src", "origin", "ingress", "start", "a"), ...ENDS.map((end) => `${end}1`)],
  to: [
    ...atEitherSide("to", "target", "destination", "dest", "dst", "egress", "b", "z"),
    ...["end", "sink", ...ENDS.map((end) => `${end}2`)],
  ],
  capacity: ["capacity", "cap", "speed", "linkspeed", "linkcapacity", "linerate", "portspeed"],
  rate: ["rate", "demand", "traffic", "volume", "load", "throughput", "flow", "trafficrate", "demandvalue"],
  /** A capacity among links, and a rate among demands. */
  bandwidth: ["bandwidth", "bw", "bitrate", "value", "amount", ""],
  reverseCapacity: ["reversecapacity", "reversebandwidth", "reversespeed"],
  delay: ["delay", "latency"],
  name: ["name", "circuit", "circuitname", "circuitid", "linkname"],
  oneWay: ["oneway", "directed", "unidirectional"],
} as const;

export type Role = keyof typeof HEADINGS;

const ROLES = new Map(Object.entries(HEADINGS).flatMap(([role, names]) => names.map((name) => [name, role as Role])));
const BRACKETED = /[([]\s*(?:in\s+)?([^()[\]]*?)\s*[)\]]/;
const UNIT =
  /(?:^|[\s_,/-]|(?<=[a-z])(?=[A-Z]))(?:in[\s_])?([kKmMgGtT]?(?:[bB](?:ps|PS)|[bB]\/[sS]|(?:bit|Bit|BIT)[sS]?(?:\/[sS](?:ec)?)?)|ms|us|µs)$/;

export interface Heading {
  readonly text: string;
  readonly role: Role | undefined;
  /** Of its bare numbers, as it is written there. */
  readonly unit: string | undefined;
}

export const isRateUnit = (unit: string): boolean => parseRateMbps(`1 ${unit}`) !== undefined;
export const isTimeUnit = (unit: string): boolean => parseDelayMs(`1 ${unit}`) !== undefined;

/** From such as `Capacity (Gbps)`, `rate_mbps` or `A end`. */
export function headingOf(cell: string): Heading {
  const text = cell.slice(0, 80);
  const marked = BRACKETED.exec(text) ?? UNIT.exec(text);
  const unit = marked?.[1] === "" ? undefined : marked?.[1];
  const word = (marked ? text.replace(marked[0], "") : text).toLowerCase().replace(/[^\p{L}\d]/gu, "");
  const isOnlyUnit = unit !== undefined && isRateUnit(unit);
  return { text, role: word !== "" || isOnlyUnit ? ROLES.get(word) : undefined, unit };
}

/** The unit that a title or the corner of a matrix names, as in "Traffic in Gbit/s". */
export function rateUnitIn(text: string): string | undefined {
  return /(?<![\d\p{L}]|\d\s)[kmgt]?(?:bps|b\/s|bits?\/s)(?!\p{L})/iu.exec(text)?.[0];
}
