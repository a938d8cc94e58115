// Risks as tables and graphs give them: each link carries the names of the risks that it is in.
import { listOf } from "@sentinel/model";
import type { Network, Risk } from "@sentinel/proto";
import type { Note } from "./source.ts";
import { tidyName } from "./tidy-name.ts";

const RISK_KEY =
  /^(?:fib(?:re|er)|cable|link|circuit|physical|shared)?(?:(srlg|risk|duct|conduit)|sharedrisk(?:link)?|srg)s?(?:group|id|name|list|value|number|no|code|ref|membership)?s?(?:ids?)?\d*$/;
const PLACEHOLDER = /^(?:[-–—?.]*|none|n\/?a|#n\/a|nan|null|nil|tbd|tbc|unknown|_networkx_list_start)$/i;
const RATING = /^(?:(?:very )?(?:low|high)|med(?:ium)?|moderate|critical|severe|minor|major|yes|no|true|false)$/i;
const PROBABILITY = /^(?:0?[.,]\d+|[\d.]+e-\d+|[\d.,]+ ?%)$/i;

/** A cell or an attribute that names risks. */
export interface RiskLabel {
  /** What `riskKindOf` made of its heading or key. */
  readonly kind: string;
  readonly text: string;
}

/** A label, and the circuit or switch that carries it. */
export interface LabelledMember extends RiskLabel {
  readonly list: "circuits" | "switches";
  /** Absent from a row that only describes its risk. */
  readonly member?: string;
  /** From a list of risks, where the text is one name whatever it holds. */
  readonly isWhole?: boolean;
  readonly unavailability?: number;
}

interface Gathered {
  readonly kind: string;
  readonly name: string;
  readonly circuits: Set<string>;
  readonly switches: Set<string>;
  unavailability?: number;
}

/** "srlg", "risk", "duct" or "conduit", for a heading or key such as `SRLG IDs` or `duct_2`. */
export function riskKindOf(key: string): string | undefined {
  const match = RISK_KEY.exec(key.toLowerCase().replace(/[^a-z\d]/g, ""));
  return match ? (match.at(1) ?? "srlg") : undefined;
}

/** One duct under two spellings would be two risks, each of which the network might survive. */
const folded = (name: string): string => name.normalize("NFKC").toLowerCase().replace(/\.$/, "");

/** A list may be written as Python or JSON prints it, and a whole number as a float. */
const partsOf = (text: string): string[] =>
  text
    .replace(/^\s*[[({](.*)[\])}]\s*$/s, "$1")
    .split(/[,;|\n]/)
    .map((part) => tidyName(part).replace(/^(["'])(.*)\1$/, "$2"))
    .map((part) => part.replace(/^(\d+)\.0$/, "$1"))
    .filter((part) => !PLACEHOLDER.test(part));

/** `fjord duct` is one name. `101 102` is two, and so is `north/south` where each also stands alone. */
function wordsOf(part: string, standingAlone: ReadonlySet<string>, wholeNames: ReadonlySet<string>): string[] {
  if (wholeNames.has(folded(part))) return [part];
  const words = part.split(/[ /+&]+/).filter((word) => word !== "");
  return words.every((word) => /\d/.test(word) || standingAlone.has(folded(word))) ? words : [part];
}

/** Without those that say how likely a failure is, which would make one risk of all circuits rated "low". */
function withoutRatings(labels: readonly LabelledMember[], note: Note): LabelledMember[] {
  const withOdds = new Set(labels.filter(({ text }) => PROBABILITY.test(text.trim())).map(({ kind }) => kind));
  return labels.filter(({ kind, text, isWhole }) => {
    const isFigure = kind === "risk" && withOdds.has(kind) && /^[\d.,e% -]+$/i.test(text);
    if (isWhole || (!isFigure && !RATING.test(text.trim()))) return true;
    note(`ratings under "${kind}", such as "high" or 0.1, name no shared risk and are not used`);
    return false;
  });
}

export function risksFromLabels(all: readonly LabelledMember[], { switches, links }: Network, note: Note): Risk[] {
  const labels = withoutRatings(all, note).map((label) => ({
    ...label,
    parts: label.isWhole ? [label.text] : partsOf(label.text),
  }));
  if (labels.length === 0) return [];
  const standingAlone = new Set(labels.flatMap(({ parts }) => parts.map(folded)));
  const found = new Map<string, Gathered>();
  const wholeNames = new Set(labels.filter(({ isWhole }) => isWhole).map(({ text }) => folded(text)));
  for (const { kind, parts, list, member, unavailability } of labels)
    for (const name of parts.flatMap((part) => wordsOf(part, standingAlone, wholeNames))) {
      // Duct 1 is not conduit 1.
      const key = /^\d+$/.test(name) && !wholeNames.has(name) ? `${kind}\n${name}` : folded(name);
      const risk = found.get(key) ?? { kind, name, circuits: new Set(), switches: new Set() };
      found.set(key, risk);
      if (member !== undefined) risk[list].add(member);
      risk.unavailability ??= unavailability;
    }

  const taken = new Set([...switches.map(({ name }) => name), ...links.map(({ circuit }) => circuit)]);
  const given = new Set([...found.values()].map(({ name }) => name));
  const renamed: string[] = [];
  const withMembers = [...found.values()].filter((risk) => risk.circuits.size + risk.switches.size > 0);
  if (withMembers.length < found.size)
    note(`risks with no circuit or switch, left out: ${found.size - withMembers.length}`);
  const risks = withMembers.map(({ unavailability, ...risk }) => {
    let { name } = risk;
    while (taken.has(name) || (name !== risk.name && given.has(name))) name = `${risk.kind}-${name}`;
    taken.add(name);
    if (name !== risk.name) renamed.push(`${risk.name} to ${name}`);
    return { name, circuits: [...risk.circuits], switches: [...risk.switches], unavailability };
  });
  if (renamed.length > 0) note(`risks whose names were already taken, renamed: ${listOf(renamed, 3)}`);
  return risks;
}
