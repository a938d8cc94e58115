import { isMap, isNode, isScalar, isSeq, LineCounter, parseDocument, visit, type Document } from "yaml";
import type * as z from "zod";
import { faultAt, type Source } from "../source.ts";
import { nativeFile, type NativeFile } from "./schema.ts";

/** Ample for an anchor that every link uses, and far too few for aliases nested to blow up. */
const MAX_ALIAS_USES = 100_000;

/** Keys and list positions, from the top of the file down. */
export type Path = readonly PropertyKey[];

/** A native file, YAML or JSON, whose shape is checked and whose entries can be traced to their lines. */
export class NativeDocument {
  readonly content: NativeFile;
  readonly #file: string;
  readonly #lines = new LineCounter();
  readonly #yaml: Document;

  constructor({ file, text }: Source) {
    this.#file = file;
    this.#yaml = parseDocument(text, {
      schema: "failsafe",
      merge: true,
      stringKeys: true,
      prettyErrors: false,
      lineCounter: this.#lines,
    });
    const syntaxError = this.#yaml.errors.at(0);
    if (syntaxError) {
      const cause = syntaxError.code === "MULTIPLE_DOCS" ? "more than one document" : syntaxError.message;
      throw faultAt(file, this.#lines.linePos(syntaxError.pos[0]).line, `not valid YAML or JSON: ${cause}`);
    }
    if (!isMap(this.#yaml.contents))
      throw this.fault([], "neither a native file (a mapping with links or demands) nor a REPETITA one");

    const result = nativeFile.safeParse(this.#expandAliases(), { reportInput: true });
    if (!result.success) throw this.#explain(result.error.issues);
    this.content = result.data;
  }

  /** The line of the entry at `path`, or of the nearest entry around it if it is missing. */
  lineOf(path: Path): number {
    let node: unknown = this.#yaml.contents;
    let offset = 0;
    for (const step of path) {
      const pair = isMap(node) ? node.items.find(({ key }) => isScalar(key) && key.value === step) : undefined;
      node = isSeq(node) ? node.items[Number(step)] : pair?.value;
      const marker = pair?.key ?? node;
      if (isNode(marker) && marker.range) offset = marker.range[0];
    }
    return this.#lines.linePos(offset).line;
  }

  fault(path: Path, cause: string): Error {
    return faultAt(this.#file, this.lineOf(path), cause);
  }

  #expandAliases(): unknown {
    try {
      return this.#yaml.toJS({ maxAliasCount: MAX_ALIAS_USES });
    } catch (error) {
      let offset = 0;
      visit(this.#yaml, {
        Alias: (_, alias) => {
          offset = alias.range?.[0] ?? 0;
          return alias.resolve(this.#yaml) ? undefined : visit.BREAK;
        },
      });
      throw faultAt(this.#file, this.#lines.linePos(offset).line, `not valid YAML: ${(error as Error).message}`);
    }
  }

  #explain(issues: readonly z.core.$ZodIssue[]): Error {
    // A misspelt key also makes the right one look missing, so it is the better explanation.
    const issue =
      issues.find(({ path }) => path[0] === "formatVersion") ??
      issues.find(({ code }) => code === "unrecognized_keys") ??
      issues[0];
    const path = issue.code === "unrecognized_keys" ? [...issue.path, issue.keys[0]] : issue.path;
    const key = JSON.stringify(path.findLast((step) => typeof step === "string"));
    const subject = typeof path.at(-1) === "number" ? `an entry of ${key}` : key;
    const isMissing = issue.code === "invalid_type" && issue.input === undefined;
    return this.fault(path, `${subject} ${isMissing ? "is missing" : issue.message}`);
  }
}
