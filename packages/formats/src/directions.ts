// Whether each link that a file lists is one direction or a whole circuit, and which directions belong together.
import { count, quoted } from "@sentinel/model";
import type { Heading } from "./headings.ts";
import type { CircuitEntry } from "./network-builder.ts";
import { isMissing, parseYesNo } from "./quantities.ts";
import type { Reading } from "./reading.ts";
import { faultAt } from "./source.ts";

/**
 * `forward` and `backward` are one direction, whose reverse may be listed too, and `alone` is one that has none. `both`
 * is a circuit. `undirected` is an edge with no arrow, which exports also write once from each end.
 */
export type Way = "forward" | "backward" | "alone" | "both" | "undirected";

/** A link as a file lists it. It has a `reverse` only if the file gives that other figures. */
export interface ListedLink extends CircuitEntry {
  /** Undefined if the file does not say. */
  readonly way?: Way;
  /** What only the two directions of one circuit share. */
  readonly pairId?: string;
  /** Its name is that of a circuit, so a link of another name should be no reverse of it. */
  readonly isNamedAsCircuit?: boolean;
}

const WAYS: [RegExp, Way][] = [
  [/^(?:both(?:ways)?|bi(?:di(?:r(?:ectional)?)?)?|twoway|2way|undirected|mutual|(?:full)?duplex|<=?>|↔)$/, "both"],
  [
    /^(?:forward|fwd|oneway|1way|uni(?:directional)?|directed|simplex|a(?:to|>|→)?[bz]|=?>|→|out(?:bound)?|tx)$/,
    "forward",
  ],
  [/^(?:back(?:ward)?|rev(?:erse)?|[bz](?:to|>|→)?a|<=?|←|in(?:bound)?|rx)$/, "backward"],
];

/** What a cell or an attribute says of direction. Undefined if nothing. */
export function wayIn(
  { role, text: heading }: Heading,
  text: string,
  fault: (cause: string) => Error,
): Way | undefined {
  const word = text.toLowerCase().replace(/[\s_-]/g, "");
  if (role === "oneWay" || role === "twoWay") {
    if (role === "twoWay" && isMissing(text)) return undefined;
    const isYes = text === "" ? false : parseYesNo(text);
    if (isYes === undefined) throw fault(`${heading} must be yes or no, not ${quoted(text)}`);
    return isYes === (role === "oneWay") ? "forward" : "both";
  }
  const way = WAYS.find(([pattern]) => pattern.test(word))?.[1];
  if (role === "type") return /direct|mutual|way$/.test(word) ? way : undefined;
  if (role !== "direction") return undefined;
  if (word === "none") return "undirected";
  if (way !== undefined || isMissing(text)) return way;
  throw fault(
    `${heading} must be both, forward or reverse, not ${quoted(text)}; if it is no direction, give --columns ${quoted(`ignore=${heading}`)}`,
  );
}

const idOf = ({ pairId, name }: ListedLink): string | undefined => pairId ?? name;
const isCabled = (link: ListedLink): boolean => link.aInterface !== undefined && link.bInterface !== undefined;
const unlessIdentified = (link: ListedLink, key: string): string | undefined =>
  isCabled(link) || link.pairId !== undefined ? undefined : key;

/** What a link and its reverse share, from the surest sign to the weakest, which leaves only their order. */
const SIGNS: ((link: ListedLink) => string | undefined)[] = [
  idOf,
  (link) =>
    isCabled(link) ? [`${link.a}\n${link.aInterface}`, `${link.b}\n${link.bInterface}`].sort().join() : undefined,
  (link) => (link.forward.risks?.length ? unlessIdentified(link, JSON.stringify(link.forward.risks)) : undefined),
  (link) => unlessIdentified(link, `${link.forward.capacityMbps}`),
  (link) => unlessIdentified(link, ""),
];

/** Each link that has a mirror, with that mirror. */
function mirrorsAmong(links: readonly ListedLink[]): Map<ListedLink, ListedLink> {
  const ends = new Set(links.map(({ a, b }) => `${a}\n${b}`));
  const candidates = links.filter(({ a, b }) => ends.has(`${b}\n${a}`));
  const mirrors = new Map<ListedLink, ListedLink>();
  for (const signOf of SIGNS) {
    if (mirrors.size === candidates.length) break;
    const waiting = new Map<string, { links: ListedLink[]; taken: number }>();
    for (const link of candidates) {
      const sign = mirrors.has(link) ? undefined : signOf(link);
      if (sign === undefined) continue;
      const opposite = waiting.get(`${link.b}\n${link.a}\n${sign}`);
      if (opposite && opposite.taken < opposite.links.length) {
        const mirror = opposite.links[opposite.taken++];
        mirrors.set(link, mirror).set(mirror, link);
        continue;
      }
      const key = `${link.a}\n${link.b}\n${sign}`;
      const same = waiting.get(key);
      if (same) same.links.push(link);
      else waiting.set(key, { links: [link], taken: 0 });
    }
  }
  return mirrors;
}

/** For links of which the file does not say it. */
function areDirections(links: readonly ListedLink[], file: string, { note }: Reading): boolean {
  const mirrors = mirrorsAmong(links);
  if (mirrors.size === 0) return false;
  const pairs = [...mirrors];
  const refusal = (link: ListedLink, cause: string): Error =>
    faultAt(
      file,
      link.forward.line,
      `${cause}; give --each-row direction if each is one direction, or --each-row circuit if each is a two-way circuit`,
    );

  const single = links.find((link) => !mirrors.has(link));
  if (!single) {
    const renamed = pairs.findLast(([link, mirror]) => link.isNamedAsCircuit && link.name !== mirror.name);
    if (renamed) throw refusal(renamed[0], "every link is listed both ways, but under the names of two circuits");
    note(
      "every link is listed once for each direction, so each such pair is one circuit; if not, give --each-row circuit",
    );
    return true;
  }
  // Where a graph says that it is undirected, only a mirror of the same capacity speaks against that.
  const telling = pairs.filter(
    ([link, mirror]) => link.way === undefined || link.forward.capacityMbps === mirror.forward.capacityMbps,
  );
  const share = `${mirrors.size} of ${count(links.length, "link")} are also listed the other way round`;
  if (2 * telling.length > links.length || pairs.some(([link, mirror]) => idOf(link) && idOf(link) === idOf(mirror)))
    throw refusal(single, `${share}, but not this one`);
  note(`${share}, and are taken as parallel circuits; if each is one direction, give --each-row direction`);
  return false;
}

function turnedRound(link: ListedLink): ListedLink {
  const { a, b, aInterface, bInterface } = link;
  return { ...link, a: b, b: a, aInterface: bInterface, bInterface: aInterface, way: "forward" };
}

/** A direction with no reverse stays a one-way link. No link may end where it starts. */
export function circuitsFrom(listed: readonly ListedLink[], file: string, reading: Reading): CircuitEntry[] {
  const { eachRow } = reading.options;
  const links = listed.map((link) => (link.way === "backward" ? turnedRound(link) : link));
  const isUnsaid = ({ way, reverse }: ListedLink): boolean => !reverse && (way === undefined || way === "undirected");
  const unsaidAreDirections = eachRow === undefined && areDirections(links.filter(isUnsaid), file, reading);
  const isDirection = (link: ListedLink): boolean => {
    if (eachRow !== undefined) return eachRow === "direction" && !link.reverse;
    return link.way === "forward" || (unsaidAreDirections && isUnsaid(link));
  };
  const isAllMirrored = (): boolean =>
    links.some(({ a, b }) => a === links[0].b && b === links[0].a) && mirrorsAmong(links).size === links.length;
  if (eachRow === undefined && links.every(({ way }) => way === "both") && isAllMirrored())
    reading.note("each link is a two-way circuit, though all are listed both ways; if not, give --each-row direction");

  const mirrors = mirrorsAmong(links.filter(isDirection));
  if (mirrors.size > 0 && !unsaidAreDirections)
    reading.note("directed links were paired with their reverses into circuits");
  const taken = new Set<ListedLink>();
  return links.flatMap((link): CircuitEntry | [] => {
    if (taken.has(link)) return [];
    const mirror = mirrors.get(link);
    if (!mirror) {
      const isOneWay = isDirection(link) || (link.way === "alone" && eachRow === undefined);
      return isOneWay || link.reverse ? link : { ...link, reverse: link.forward };
    }
    taken.add(mirror);
    // Spelt out, as V8 is slow to add keys to a copy.
    return {
      a: link.a,
      b: link.b,
      name: link.name ?? mirror.name,
      aPort: link.aPort ?? mirror.bPort,
      bPort: link.bPort ?? mirror.aPort,
      aInterface: link.aInterface ?? mirror.bInterface,
      bInterface: link.bInterface ?? mirror.aInterface,
      encapsulation: link.encapsulation,
      unavailability: link.unavailability ?? mirror.unavailability,
      cost: link.cost ?? mirror.cost,
      forward: link.forward,
      reverse: mirror.forward,
    };
  });
}
