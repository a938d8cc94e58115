import { expect, test } from "vitest";
import { ProgressBar } from "./progress-bar.ts";

function drawnOn(terminal) {
  const written = [];
  const bar = new ProgressBar({ ...terminal, write: (text) => written.push(text) });
  bar.show("Planning", 1, 3);
  bar.show("Planning", 3, 3);
  bar.clear();
  return written;
}

test("a terminal gets one line, redrawn and then erased", () => {
  expect(drawnOn({ isTTY: true, columns: 80 })).toEqual([
    `\r\x1b[KPlanning [${"#".repeat(10)}${".".repeat(20)}] 1/3`,
    `\r\x1b[KPlanning [${"#".repeat(30)}] 3/3`,
    "\r\x1b[K",
  ]);
});

test("the line never wraps", () => expect(drawnOn({ isTTY: true, columns: 12 })[0]).toBe("\r\x1b[KPlanning [#"));

test("a pipe gets nothing", () => expect(drawnOn({})).toEqual([]));
