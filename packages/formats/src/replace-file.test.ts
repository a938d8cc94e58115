import { chmodSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync } from "node:fs";
import { expect, test } from "vitest";
import { scratch } from "../../../test/support/scratch.ts";
import { checkOutput, replaceFile } from "./replace-file.ts";

test("a write that fails halfway leaves the old file and nothing else", async () => {
  const file = scratch();
  function* failing() {
    yield "half of the new";
    throw Object.assign(new Error("no space"), { code: "ENOSPC" });
  }
  await expect(replaceFile(file("plan", "old"), failing())).rejects.toThrow(/plan: cannot write: the disk is full/);
  expect(readFileSync(file("plan"), "utf8")).toBe("old");
  expect(readdirSync(file(""))).toEqual(["plan"]);
});

test("a replaced file keeps its permissions and the links to it", async () => {
  const file = scratch();
  chmodSync(file("plan", "old"), 0o600);
  symlinkSync(file("plan"), file("current"));
  await replaceFile(file("current"), ["n", "ew"]);
  expect(readFileSync(file("plan"), "utf8")).toBe("new");
  expect(statSync(file("plan")).mode & 0o777).toBe(0o600);
  expect(lstatSync(file("current")).isSymbolicLink()).toBe(true);
});

test("an output that is a folder, or an input under another name, is refused", async () => {
  const file = scratch();
  symlinkSync(file("network", "links:"), file("alias"));
  await expect(checkOutput(file("alias"), [file("network")])).rejects.toThrow(/also an input/);
  await expect(checkOutput(file(""), [])).rejects.toThrow(/it is a folder/);
});
