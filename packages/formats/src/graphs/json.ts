import { printParseErrorCode, visit } from "jsonc-parser";
import { checkDepth, checkRoomToParse } from "../limits.ts";
import { faultAt, type Source } from "../source.ts";
import type { Entry } from "./tree.ts";

/** Python writes these although JSON has no such values. Each stands for a value that is not known. */
const NOT_FINITE = /(?<=[:,[]\s{0,80})(?:NaN|-?Infinity)(?=\s*[,\]}])/g;

export function parseJson(source: Source): Entry {
  checkRoomToParse(source, 45);
  const text = source.text.replace(NOT_FINITE, "null");
  const open: Entry[][] = [[]];
  let key: string | undefined;
  const add = (line: number, value: Entry["value"], isText = false): void => {
    const siblings = open[open.length - 1];
    siblings.push({ key: key ?? String(siblings.length), line: line + 1, value, isText });
    key = undefined;
    if (typeof value === "object") checkDepth(source.file, line + 1, open.push(value) - 1);
  };
  const begin = (_offset: number, _length: number, line: number): void => add(line, []);
  const end = (): void => void open.pop();
  visit(
    text,
    {
      onObjectBegin: begin,
      onArrayBegin: begin,
      onObjectEnd: end,
      onArrayEnd: end,
      onObjectProperty: (name) => void (key = name),
      onLiteralValue: (value: unknown, offset, length, line) =>
        add(
          line,
          typeof value === "string" ? value : value === null ? "" : text.slice(offset, offset + length),
          typeof value === "string",
        ),
      onError: (code, _offset, _length, line) => {
        const cause = printParseErrorCode(code).replace(/\B[A-Z]/g, " $&");
        throw faultAt(source.file, line + 1, `not valid JSON: ${cause.toLowerCase()}`);
      },
    },
    { allowTrailingComma: true },
  );
  return open[0][0];
}
