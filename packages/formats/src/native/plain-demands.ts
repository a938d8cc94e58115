// A short cut past the YAML parser, which takes several times as long over a large matrix.
import { isName } from "@sentinel/model";
import { parseRateMbps } from "../quantities.ts";

const SCALAR = String.raw`("[^"\\]*"|[\p{L}\d_][\p{L}\d_.+/ -]*)`;
const member = (key: string): string => String.raw` *(?:${key}: |"${key}":) *${SCALAR} *`;
const ENTRY = String.raw`\{${member("from")},${member("to")},${member("rate")}\}`;

/** How a list of demands starts, what each of its lines is, and what may follow it. */
const STYLES = [
  { start: /^demands:\n/m, item: new RegExp(`^  - ${ENTRY}$`, "u"), last: undefined, end: /\s*$/y },
  {
    start: /^ {2}"demands": \[\n/m,
    item: new RegExp(`^    ${ENTRY},$`, "u"),
    last: new RegExp(`^    ${ENTRY}$`, "u"),
    end: /\s*\]\s*\}\s*$/y,
  },
];

export interface PlainDemand {
  readonly line: number;
  readonly from: string;
  readonly to: string;
  readonly rate: string;
}

/**
 * Takes the demands out of a file that ends in them, one a line, as `sentinel convert` writes it. Anything else, a
 * mistake included, leaves the whole text to the parser.
 */
export function takePlainDemands(text: string): { rest: string; demands: PlainDemand[] } {
  for (const { start, item, last, end } of STYLES) {
    const found = start.exec(text);
    if (!found) continue;
    const head = text.slice(0, found.index + found[0].length);
    const firstLine = head.split("\n").length;
    const demands: PlainDemand[] = [];
    let offset = head.length;
    for (let isLast = false; !isLast;) {
      const content = text.slice(offset, Math.max(offset, text.indexOf("\n", offset)));
      isLast = !item.test(content);
      const values = (isLast ? last : item)?.exec(content)?.slice(1);
      if (!values) break;
      const [from, to, rate] = values.map((value) => value.replace(/^"|"$/g, "").trim());
      if (parseRateMbps(rate) === undefined || !isName(from) || !isName(to)) break;
      demands.push({ line: firstLine + demands.length, from, to, rate });
      offset += content.length + 1;
    }
    end.lastIndex = offset;
    if (end.test(text)) return { rest: head + text.slice(offset), demands };
  }
  return { rest: text, demands: [] };
}
