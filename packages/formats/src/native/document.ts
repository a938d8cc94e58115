import { entriesIn, type Entry } from "../graphs/tree.ts";
import { faultAt, type Source } from "../source.ts";
import { nativeFile, type NativeFile } from "./schema.ts";
import type { Issue, Path } from "./shape.ts";
import { parseYaml } from "./yaml.ts";

function plainValueOf({ value, isList }: Entry): unknown {
  if (typeof value === "string") return value;
  return isList ? value.map(plainValueOf) : Object.fromEntries(value.map((entry) => [entry.key, plainValueOf(entry)]));
}

/** A native file, YAML or JSON, whose shape is checked and whose entries can be traced to their lines. */
export class NativeDocument {
  readonly content: NativeFile;
  readonly #file: string;
  readonly #root: Entry;

  constructor(source: Source) {
    this.#file = source.file;
    this.#root = parseYaml(source);
    if (typeof this.#root.value === "string" || this.#root.isList)
      throw faultAt(source.file, 1, "not a known format: `sentinel inspect --help` lists them");
    const issues: Issue[] = [];
    this.content = nativeFile(plainValueOf(this.#root), { path: [], issues });
    if (issues.length > 0) throw this.#explain(issues);
  }

  /** The line of the entry at `path`, or of the nearest entry around it if it is missing. */
  lineOf(path: Path): number {
    let [entry, line]: [Entry | undefined, number] = [this.#root, 1];
    for (const step of path) {
      const inner: Entry[] = entriesIn(entry);
      entry = entry?.isList ? inner.at(Number(step)) : inner.find(({ key }) => key === step);
      line = entry?.line ?? line;
    }
    return line;
  }

  fault(path: Path, cause: string): Error {
    return faultAt(this.#file, this.lineOf(path), cause);
  }

  #explain(issues: readonly Issue[]): Error {
    // A misspelt key also makes the right one look missing, so it is the better explanation.
    const { path, cause } =
      issues.find((issue) => issue.path[0] === "formatVersion") ??
      issues.find((issue) => issue.isUnknownKey) ??
      issues[0];
    const key = JSON.stringify(path.findLast((step) => typeof step === "string"));
    const subject = typeof path.at(-1) === "number" ? `an entry of ${key}` : key;
    return this.fault(path, `${subject} ${cause}`);
  }
}
