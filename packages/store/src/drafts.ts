// A hash that is written early, under a key of its own, so that the commit that makes it count has only to rename it.
// A draft does nothing but save time: it may be replaced or expire, and its writer must then manage without.
import { randomUUID } from "node:crypto";
import type { Command, Condition, Database } from "@sentinel/runtime";

const DRAFT_SECONDS = 60;

export interface Draft {
  readonly key: string;
  /** Tells it from a later draft under the same key. */
  readonly mark: string;
}

/** The conditions and commands of a commit, or of a part of one. */
export interface Change {
  readonly conditions: readonly Condition[];
  readonly commands: readonly Command[];
}

/** `commands` fill the hash at `key`, which takes the place of any earlier draft. */
export async function writeDraft(database: Database, key: string, commands: readonly Command[]): Promise<Draft> {
  const mark = randomUUID();
  await database.write([["DEL", key], ...commands, ["HSET", key, "mark", mark], ["EXPIRE", key, DRAFT_SECONDS]]);
  return { key, mark };
}

/** Makes the draft the hash at `target`, if it is still there. */
export const adopting = ({ key, mark }: Draft, target: string): Change => ({
  conditions: [[key, "mark", mark]],
  commands: [
    ["RENAME", key, target],
    ["HDEL", target, "mark"],
    ["PERSIST", target],
  ],
});
