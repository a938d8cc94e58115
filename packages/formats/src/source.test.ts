import { expect, test } from "vitest";
import { decode } from "./source.ts";

const TEXT = "name: Zürich €\nlinks:\n";

test.each([
  ["UTF-8 with a byte-order mark", Buffer.from(`\ufeff${TEXT}`)],
  ["CRLF", Buffer.from(TEXT.replaceAll("\n", "\r\n"))],
  ["CR", Buffer.from(TEXT.replaceAll("\n", "\r"))],
  ["UTF-16LE", Buffer.from(`\ufeff${TEXT}`, "utf16le")],
  ["UTF-16BE", Buffer.from(`\ufeff${TEXT}`, "utf16le").swap16()],
  ["UTF-16LE without a mark", Buffer.from(TEXT, "utf16le")],
])("reads %s", (_, bytes) => expect(decode("f", bytes).text).toBe(TEXT));

test("reads Windows-1252, and says so", () => {
  const notes = [];
  expect(decode("f", Buffer.from(TEXT.replace("€", "\x80"), "latin1"), (note) => notes.push(note)).text).toBe(TEXT);
  expect(notes).toEqual(["f is not UTF-8 and was read as Windows-1252"]);
});

test("refuses an empty or a binary file", () => {
  expect(() => decode("f", Buffer.from(" \n"))).toThrow("f:1: the file is empty");
  expect(() => decode("f", Buffer.from([0x1f, 0x8b, 8, 0]))).toThrow("f:1: not a text file");
});
