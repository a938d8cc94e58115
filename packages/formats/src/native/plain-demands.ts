// A short cut past the YAML parser, which takes ten times as long over a large matrix.
import { isName } from "@sentinel/model";
import { parseRateMbps } from "../quantities.ts";
import { lineAt } from "../source.ts";

/** Ranges stand in for the letters of all scripts, as `\p{L}` takes milliseconds to compile. */
const LETTER = String.raw`\w\xaa-\u1fff\u3040-\ud7ff`;
const WORD = `[${LETTER}][${LETTER}.+/-]*`;
const SCALAR = String.raw`("[^"\\\0-\x1f]*"|'[^'\0-\x1f]*'|${WORD}(?: +${WORD}){0,9})`;
/** With any comment, and any empty lines after it. */
const LINE_END = String.raw`(?: +(?:#.*)?)?(?:\n|$)(?: *(?:#.*)?\n){0,9}`;
const YAML_START = new RegExp(String.raw`(?:^|\n)demands:${LINE_END}(?=( *)- )`);
const JSON_START = /"demands" ?: ?\[[ \t\n]*(?=\{)/;
/** Long enough for any demand that people write. */
const FIRST_DEMAND_LENGTH = 1000;

export interface PlainDemand {
  readonly line: number;
  readonly from: string;
  readonly to: string;
  /** In Mbit/s, or as text if it may be a bare number, whose unit is the user's to give. */
  readonly rate: number | string;
}

export interface PlainDemands {
  /** The text without these demands. All else is on the line where it was. */
  readonly rest: string;
  readonly demands: readonly PlainDemand[];
  /** How many lines below the start of a demand its keys stand. */
  readonly linesTo: { readonly from: number; readonly to: number };
}

/** One way to write the items of a list. */
interface Layout {
  /** Of a whole item, up to where the next one starts or the list ends. */
  readonly pattern: string;
  /** How many lines below the start of an item its first, second and third key stand. */
  readonly keyLines: readonly number[];
}

const members = (keys: readonly string[], between: string, afterQuotedKey = " *"): string =>
  keys.map((key) => `(?:${key}: +|"${key}":${afterQuotedKey})${SCALAR}`).join(between);

function yamlLayouts(keys: readonly string[], indent: string): Layout[] {
  const end = String.raw`${LINE_END}(?=${indent}- |[a-zA-Z]+:\s|[ \n]*$)`;
  return [
    { pattern: String.raw`${indent}- +\{ *${members(keys, " *, *")} *\}${end}`, keyLines: [0, 0, 0] },
    { pattern: `${indent}- ${members(keys, `\\n${indent}  `, " +")}${end}`, keyLines: [0, 1, 2] },
  ];
}

function jsonLayouts(keys: readonly string[]): Layout[] {
  const [end, newLine] = [String.raw`(?:,[ \t\n]*(?=\{)|(?=[ \t\n]*\]))`, String.raw`\n[ \t]+`];
  return [
    { pattern: String.raw`\{ *${members(keys, " *, *")} *\}${end}`, keyLines: [0, 0, 0] },
    { pattern: String.raw`\{${newLine}${members(keys, `,${newLine}`)}${newLine}\}${end}`, keyLines: [1, 2, 3] },
  ];
}

/** Whether the text stops just inside a list that is a member of the outermost object. */
function opensTopList(head: string): boolean {
  try {
    JSON.parse(`${head}]}`);
    return true;
  } catch {
    return false;
  }
}

function findList(text: string): { start: number; layoutsFor: (keys: readonly string[]) => Layout[] } | undefined {
  const isJson = /^\s*\{/.test(text);
  const found = (isJson ? JSON_START : YAML_START).exec(text);
  if (!found) return undefined;
  const start = found.index + found[0].length;
  if (!isJson) return { start, layoutsFor: (keys) => yamlLayouts(keys, found[1]) };
  return opensTopList(text.slice(0, start)) ? { start, layoutsFor: jsonLayouts } : undefined;
}

const unquoted = (scalar: string): string =>
  (scalar[0] === '"' || scalar[0] === "'" ? scalar.slice(1, -1) : scalar).trim();

function takeItems(text: string, start: number, keys: readonly string[], { pattern, keyLines }: Layout): PlainDemands {
  const item = new RegExp(pattern, "y");
  const [fromAt, toAt, rateAt] = ["from", "to", "rate"].map((key) => keys.indexOf(key));
  const names = new Map<string, string>();
  const nameIn = (scalar: string): string | undefined => {
    let name = names.get(scalar);
    if (name === undefined && isName(unquoted(scalar))) names.set(scalar, (name = unquoted(scalar)));
    return name;
  };

  const demands: PlainDemand[] = [];
  const firstLine = lineAt(text, start);
  let [offset, line, lineEnd] = [start, firstLine, text.indexOf("\n", start)];
  item.lastIndex = start;
  for (let values = item.exec(text); values; values = item.exec(text)) {
    const from = nameIn(values[fromAt + 1]);
    const to = nameIn(values[toAt + 1]);
    const rate = unquoted(values[rateAt + 1]);
    const rateMbps = parseRateMbps(rate);
    if (from === undefined || to === undefined || rateMbps === undefined) break;
    const endsInUnit = rate[rate.length - 1] > "9";
    demands.push({ line, from, to, rate: endsInUnit ? rateMbps : rate });
    offset = item.lastIndex;
    for (; lineEnd >= 0 && lineEnd < offset; lineEnd = text.indexOf("\n", lineEnd + 1)) line++;
  }
  // In JSON, what follows may have been indented.
  const blank = "\n".repeat(line - firstLine) + (text[offset - 1] === "\n" ? "" : " ");
  return {
    rest: text.slice(0, start) + blank + text.slice(offset),
    demands,
    linesTo: { from: keyLines[fromAt], to: keyLines[toAt] },
  };
}

/**
 * Takes demands off the front of a file's list, for as long as they have just two names and a rate, laid out as in the
 * first. From the first that is otherwise, a mistake included, they are left to the parser.
 */
export function takePlainDemands(text: string): PlainDemands {
  const list = findList(text);
  if (list) {
    const first = text.slice(list.start, list.start + FIRST_DEMAND_LENGTH);
    const keys = [...new Set(first.match(/\b(?:from|to|rate)(?="?:)/g))];
    for (const layout of keys.length === 3 ? list.layoutsFor(keys) : []) {
      const taken = takeItems(text, list.start, keys, layout);
      if (taken.demands.length > 0) return taken;
    }
  }
  return { rest: text, demands: [], linesTo: { from: 0, to: 0 } };
}
