// YAML, or JSON as a kind of it, as a tree whose every value has its line and every scalar is text.
import { quoted } from "@sentinel/model";
import { EVENT_ID, getScalarValue, parseEvents, YAMLException, type Event } from "js-yaml";
import type { Entry } from "../graphs/tree.ts";
import { checkDepth, checkRoomToParse, MAX_DEPTH } from "../limits.ts";
import { faultAt, lineAt, type Source } from "../source.ts";

/** Aliases may add this many values to a file, and as many again for each character of it. */
const MOST_ADDED = 100_000;

type Value = Pick<Entry, "value" | "isList">;

const syntaxFault = (file: string, line: number, cause: string): Error =>
  faultAt(file, line, `not valid YAML or JSON: ${cause}`);

function eventsOf({ file, text }: Source): Event[] {
  try {
    return parseEvents(text, { maxDepth: MAX_DEPTH });
  } catch (error) {
    if (!(error instanceof YAMLException)) throw error;
    const line = lineAt(text, Math.min(error.mark?.position ?? 0, text.trimEnd().length));
    if (error.reason.includes("maxDepth")) checkDepth(file, line, Infinity);
    throw syntaxFault(file, line, error.reason);
  }
}

/** The library can compose values itself, but they would have no lines, and it does not count what aliases add. */
class Composer {
  readonly #source: Source;
  readonly #events: Event[];
  /** An anchor has no value until its end, so an alias inside it finds none. */
  readonly #anchors = new Map<string, (Value & { size: number }) | undefined>();
  #next = 1;
  #line = 1;
  #lineEnd: number;
  /** How many values the events so far stand for, and how many of those come from aliases. */
  #size = 0;
  #added = 0;

  constructor(source: Source) {
    this.#source = source;
    this.#events = eventsOf(source);
    this.#lineEnd = source.text.indexOf("\n");
  }

  root(): Entry {
    if (this.#events.length === 0) return { key: "", line: 1, value: "" };
    const root = this.#entry("");
    if (this.#next + 1 < this.#events.length) {
      this.#next += 2;
      throw this.#fault(this.#entry("").line, "more than one document");
    }
    return root;
  }

  #fault(line: number, cause: string): Error {
    return syntaxFault(this.#source.file, line, cause);
  }

  /** Offsets only rise, but for the -1 of an empty value. */
  #lineOf(offset: number): number {
    const { text } = this.#source;
    for (; this.#lineEnd >= 0 && this.#lineEnd < offset; this.#lineEnd = text.indexOf("\n", this.#lineEnd + 1))
      this.#line++;
    return this.#line;
  }

  /** In a mapping, `keyLine` is the line of the entry. */
  #entry(key: string, keyLine?: number): Entry {
    const { text } = this.#source;
    const event = this.#events[this.#next++];
    if (!("anchorStart" in event)) throw this.#fault(this.#line, "a value is missing");
    const anchor = event.anchorStart < 0 ? undefined : text.slice(event.anchorStart, event.anchorEnd);
    const ownLine = this.#lineOf(
      "start" in event ? event.start : "valueStart" in event ? event.valueStart : event.anchorStart,
    );
    const line = keyLine ?? ownLine;
    if (event.type === EVENT_ID.ALIAS) return { ...this.#aliased(anchor ?? ""), key, line };

    if (anchor !== undefined) this.#anchors.set(anchor, undefined);
    const before = this.#size++;
    const isList = event.type === EVENT_ID.SEQUENCE;
    const value =
      event.type === EVENT_ID.SCALAR ? getScalarValue(text, event) : isList ? this.#items() : this.#members();
    if (typeof value === "string") this.#size += value.length >> 6;
    if (anchor !== undefined) this.#anchors.set(anchor, { value, isList, size: this.#size - before });
    return { key, line, value, isList };
  }

  #aliased(name: string): Value {
    const found = this.#anchors.get(name);
    if (!found) throw this.#fault(this.#line, `the alias *${name} has no finished anchor before it`);
    this.#size += found.size;
    this.#added += found.size;
    if (this.#added > MOST_ADDED + this.#source.text.length)
      throw this.#fault(this.#line, "its aliases make it too large");
    return found;
  }

  #hasMore(): boolean {
    if (this.#events[this.#next].type !== EVENT_ID.POP) return true;
    this.#next++;
    return false;
  }

  #items(): Entry[] {
    const items: Entry[] = [];
    while (this.#hasMore()) items.push(this.#entry(String(items.length)));
    return items;
  }

  #members(): Entry[] {
    const members = new Map<string, Entry>();
    while (this.#hasMore()) {
      const { value: key, line } = this.#entry("");
      if (typeof key !== "string") throw this.#fault(line, "a key must be text");
      if (members.has(key)) throw this.#fault(line, `the key ${quoted(key)} is given twice`);
      members.set(key, this.#entry(key, line));
    }
    const merge = members.get("<<");
    members.delete("<<");
    for (const { value, isList, line } of merge?.isList && typeof merge.value === "object"
      ? merge.value
      : merge
        ? [merge]
        : []) {
      if (typeof value === "string" || isList) throw this.#fault(line, "only mappings can be merged");
      for (const member of value) if (!members.has(member.key)) members.set(member.key, member);
    }
    return [...members.values()];
  }
}

export function parseYaml(source: Source): Entry {
  checkRoomToParse(source, 80);
  // People close a bracket directly under its key, and align with tabs. The library takes either for bad indentation.
  const text = source.text
    .replaceAll("\t", " ")
    .replace(/^(?= *[\]}])/gm, " ")
    .replace(/^(\s*\n)? +(?=\{)/, "$1");
  return new Composer({ ...source, text }).root();
}
