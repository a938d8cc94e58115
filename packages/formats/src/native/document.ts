import { Composer, isMap, isNode, isScalar, isSeq, Lexer, LineCounter, Parser, type CST, type Document } from "yaml";
import type * as z from "zod";
import { checkDepth, checkRoomToParse } from "../limits.ts";
import { faultAt, type Source } from "../source.ts";
import { resolveAliases } from "./aliases.ts";
import { nativeFile, type NativeFile } from "./schema.ts";

/** Keys and list positions, from the top of the file down. */
export type Path = readonly PropertyKey[];

/** A native file, YAML or JSON, whose shape is checked and whose entries can be traced to their lines. */
export class NativeDocument {
  readonly content: NativeFile;
  readonly #file: string;
  readonly #lines = new LineCounter();
  readonly #yaml: Document;

  constructor(source: Source) {
    checkRoomToParse(source, 150);
    const { file, text } = source;
    this.#file = file;
    const syntaxFault = (offset: number, cause: string): Error =>
      faultAt(file, this.#lines.linePos(offset).line, `not valid YAML or JSON: ${cause}`);
    const composer = new Composer({ schema: "failsafe", merge: true, stringKeys: true, uniqueKeys: false });
    const [yaml, ...others] = composer.compose(this.#tokens(text), true, text.length);
    this.#yaml = yaml;
    if (yaml.errors.length > 0 && (isMap(yaml.contents) || isSeq(yaml.contents)))
      throw syntaxFault(yaml.errors[0].pos[0], yaml.errors[0].message);
    if (others.length > 0) throw syntaxFault(others[0].range[0], "more than one document");
    if (!isMap(yaml.contents))
      throw this.fault([], "not a known format: native, GraphML, GML, SNDlib, DOT, node-link JSON, REPETITA or CSV");
    resolveAliases(yaml.contents, text.length, ({ range }, cause) => syntaxFault(range?.[0] ?? 0, cause));

    const result = nativeFile.safeParse(this.#toPlainValues(), { reportInput: true });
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

  /** Token by token, so that a file that nests without end is refused before it takes the stack and much memory. */
  *#tokens(text: string): Generator<CST.Token> {
    const parser = new Parser(this.#lines.addNewLine);
    this.#lines.addNewLine(0);
    for (const lexeme of new Lexer().lex(text)) {
      yield* parser.next(lexeme);
      checkDepth(this.#file, this.#lines.lineStarts.length, parser.stack.length);
    }
    yield* parser.end();
  }

  #toPlainValues(): unknown {
    try {
      return this.#yaml.toJS();
    } catch (error) {
      throw faultAt(this.#file, 1, `not valid YAML: ${(error as Error).message}`);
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
