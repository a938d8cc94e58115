// Checks of a tree of texts against the shape that it should have. A schema library takes longer to load than to plan.
import { didYouMean } from "@sentinel/model";

/** Keys and list positions, from the top of the file down. */
export type Path = readonly PropertyKey[];

export interface Issue {
  readonly path: Path;
  /** What follows the key in a message, such as "is missing". */
  readonly cause: string;
  readonly isUnknownKey?: boolean;
}

/** Where a check is, and what it has found wrong so far. */
export interface Checking {
  readonly path: PropertyKey[];
  readonly issues: Issue[];
}

/** Converts a value. What it returns means nothing if it adds an issue. */
export type Shape<Value> = (input: unknown, checking: Checking) => Value;
export type ValueOf<Of> = Of extends Shape<infer Value> ? Value : never;

type Optional<Value> = Shape<Value> & { readonly isOptional: true };
type Members = Record<string, Shape<unknown>>;
type OptionalKey<Of> = { [Key in keyof Of]: Of[Key] extends Optional<unknown> ? Key : never }[keyof Of];
type Mapping<Of extends Members> = { [Key in Exclude<keyof Of, OptionalKey<Of>>]: ValueOf<Of[Key]> } & {
  [Key in OptionalKey<Of>]?: ValueOf<Of[Key]>;
};

function refuse({ path, issues }: Checking, cause: string): never {
  issues.push({ path: [...path], cause });
  return undefined as never;
}

function checkAt<Value>(step: PropertyKey, shape: Shape<Value>, input: unknown, checking: Checking): Value {
  checking.path.push(step);
  const value = input === undefined ? refuse(checking, "is missing") : shape(input, checking);
  checking.path.pop();
  return value;
}

/** Of a member that a mapping may lack. */
export const optional = <Value>(shape: Shape<Value>): Optional<Value> =>
  Object.assign((input: unknown, checking: Checking) => shape(input, checking), { isOptional: true } as const);

/** For a value that has a short form, which `expand` spells out. */
export const expanded =
  <Value>(expand: (input: unknown) => unknown, shape: Shape<Value>): Shape<Value> =>
  (input, checking) =>
    shape(expand(input), checking);

export function scalar<Value>(expected: string, parse: (text: string) => Value | undefined): Shape<Value> {
  return (input, checking) => {
    if (typeof input !== "string") return refuse(checking, `must be ${expected}`);
    const value = parse(input.trim());
    if (value !== undefined) return value;
    return refuse(checking, `must be ${expected}, not ${JSON.stringify(input.slice(0, 60))}`);
  };
}

/** A key with nothing after it is an empty list. */
export function list<Item>(item: Shape<Item>): Shape<Item[]> {
  return (input, checking) => {
    if (input === "" || input === "null" || input === "~") return [];
    if (!Array.isArray(input)) return refuse(checking, "must be a list");
    return input.map((each, position) => checkAt(position, item, each, checking));
  };
}

function hintFor(unknownKey: string, keys: readonly string[]): string {
  // In { capacity: 1,000 Mbps }, YAML ends the value at the comma and takes the rest for a key.
  if (/^\d/.test(unknownKey)) return "; a value with a comma needs quotes";
  return didYouMean(unknownKey, keys) || ` (known: ${keys.join(", ")})`;
}

/** The result has its keys in the order of `members`. */
export function mapping<Of extends Members>(members: Of): Shape<Mapping<Of>> {
  const keys = Object.keys(members);
  const required = new Set(keys.filter((key) => !("isOptional" in members[key])));
  return (input, checking) => {
    if (typeof input !== "object" || Array.isArray(input))
      return refuse(checking, `must be a mapping with keys among ${keys.join(", ")}`);
    const given = input as Record<string, unknown>;
    const result: Record<string, unknown> = {};
    for (const key of keys)
      if (given[key] !== undefined || required.has(key)) result[key] = checkAt(key, members[key], given[key], checking);
    const unknownKey = Object.keys(given).find((key) => !Object.hasOwn(members, key));
    if (unknownKey !== undefined) {
      const cause = `is not a known key${hintFor(unknownKey, keys)}`;
      checking.issues.push({ path: [...checking.path, unknownKey], cause, isUnknownKey: true });
    }
    return result as Mapping<Of>;
  };
}
