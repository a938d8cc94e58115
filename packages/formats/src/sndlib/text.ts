// SNDlib's native format: named sections in brackets, with one record a line.
import { didYouMean, quoted } from "@sentinel/model";
import { checkDepth, checkRoomToParse } from "../limits.ts";
import type { Contents } from "../reader.ts";
import { faultAt, type Note, type Source } from "../source.ts";
import { tokensOf } from "../tokens.ts";
import { contentsOf, type Pair } from "./instance.ts";

const SECTIONS = ["META", "NODES", "LINKS", "DEMANDS", "ADMISSIBLE_PATHS"];
const TOKEN = /#.*|[()]|[^\s()]+/g;

/** The tokens of one line directly inside a section, and of any bracket that opens on it. */
interface Row {
  readonly line: number;
  readonly tokens: string[];
}

function sectionsOf({ file, text }: Source): Map<string, Row[]> {
  const sections = new Map<string, Row[]>();
  let heading = { name: "", line: 0 };
  let rows: Row[] = [];
  let depth = 0;
  for (const { token, line } of tokensOf(text.replace(/^[ \t]*\?SNDlib.*/im, ""), TOKEN)) {
    const row = rows.at(-1);
    if (depth === 0 && token !== "(") {
      heading = { name: token.toUpperCase(), line };
      if (!SECTIONS.includes(heading.name))
        throw faultAt(file, line, `expected a section, found ${quoted(token)}${didYouMean(token, SECTIONS)}`);
      if (sections.has(heading.name)) throw faultAt(file, line, `there is a ${heading.name} section already`);
      sections.set(heading.name, (rows = []));
    } else if (depth === 0 || (depth === 1 && token === ")")) {
      depth = 1 - depth;
    } else {
      if (row && (depth > 1 || row.line === line)) row.tokens.push(token);
      else rows.push({ line, tokens: [token] });
      depth += token === "(" ? 1 : token === ")" ? -1 : 0;
      checkDepth(file, line, depth);
    }
  }
  if (depth > 0) throw faultAt(file, heading.line, `the ${heading.name} section is not closed; is the file cut short?`);
  return sections;
}

export function openSndlibText(source: Source, note: Note): Contents {
  checkRoomToParse(source, 30);
  const sections = sectionsOf(source);
  const misshapen = ({ line, tokens }: Row, shape: string): Error =>
    faultAt(source.file, line, `expected "${shape}", found ${quoted(tokens.join(" "))}`);
  const pairsIn = (section: string, amountAt: number, rest: string): Pair[] | undefined =>
    sections.get(section)?.map((row) => {
      const { line, tokens } = row;
      const isOneRecord = tokens.filter((token) => token === "(").length <= (section === "LINKS" ? 2 : 1);
      if (tokens[1] !== "(" || tokens[4] !== ")" || tokens.length <= amountAt || !isOneRecord)
        throw misshapen(row, `id ( source target ) ${rest}`);
      return { line, source: tokens[2], target: tokens[3], amount: tokens[amountAt] };
    });

  const nodes = (sections.get("NODES") ?? []).map((row) => {
    const [id, open, x = "", y = "", close] = row.tokens;
    if (row.tokens.length > 1 && (row.tokens.length !== 5 || open !== "(" || close !== ")"))
      throw misshapen(row, "id ( longitude latitude )");
    return { line: row.line, id, x, y };
  });
  const [unit] = (sections.get("META") ?? []).flatMap(({ line, tokens }) => {
    const text = /^unit\s*=\s*(\S+)/i.exec(tokens.join(" "))?.[1];
    return text === undefined ? [] : { line, text };
  });
  const links = pairsIn("LINKS", 5, "capacity ...") ?? [];
  const demands = pairsIn("DEMANDS", 6, "routing-unit value ...");
  if (sections.get("ADMISSIBLE_PATHS")?.length) note("SNDlib's admissible paths are not used");
  return contentsOf({ file: source.file, unit, nodes, links, demands });
}
