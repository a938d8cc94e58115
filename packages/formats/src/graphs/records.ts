// Lists of records in JSON or YAML, as pandas and many scripts write them. Each is read as a table.
import { demandRows } from "../csv/demands.ts";
import { readLinks } from "../csv/links.ts";
import { contentsOfTable, Headers } from "../csv/read.ts";
import { rowOf } from "../csv/rows.ts";
import { Table } from "../csv/table.ts";
import type { Contents } from "../reader.ts";
import type { Reading } from "../reading.ts";
import { faultAt } from "../source.ts";
import { attributesOf, entriesIn, entriesNamed, textOf, type Entry } from "./tree.ts";
import { unitOfGraph } from "./units.ts";

/** `unit` is that of its bare rates, and `rename` gives the switch that a node's id stands for. */
export function tableOfRecords(
  file: string,
  list: Entry,
  reading: Reading,
  unit?: string,
  rename?: (id: string) => string,
): Table {
  const records = entriesIn(list);
  const keys = [...new Set(records.flatMap((record) => entriesIn(record).map(({ key }) => key)))];
  const header = { line: list.line, cells: keys };
  const headers = new Headers(reading);
  if (!headers.isOfList(keys)) {
    reading.headings.refuseUnmatched(["from", "to"]);
    throw faultAt(
      file,
      list.line,
      'each entry needs "from" and "to", or "source" and "target"; name other keys with --columns from=X,to=Y',
    );
  }
  const isEnd = keys.map((key) => headers.has([key], "from", "to"));
  const isRate = keys.map((key) => headers.has([key], "rate", "bandwidth"));
  const rows = records.flatMap((record) => {
    const values = new Map(entriesIn(record).map((entry) => [entry.key, textOf(entry)]));
    const cells = keys.map((key, at) => {
      const text = values.get(key);
      // A rate of null or NaN is missing, while one that is absent is a slip.
      if (text === "" && isRate[at]) return "NaN";
      return (text !== undefined && isEnd[at] ? rename?.(text) : undefined) ?? text ?? "";
    });
    return rowOf(record.line, cells) ?? [];
  });
  const title = { line: 1, cells: [unit ?? ""] };
  return new Table({ file, delimiter: ",", rows: [title, header, ...rows] }, 1, reading);
}

/** One list, or lists under `links` and `demands`. */
export function openRecords(file: string, root: Entry, reading: Reading, isForDemands: boolean): Contents {
  const own = attributesOf(root);
  const named = (...keys: string[]): Entry | undefined =>
    keys.flatMap((key) => entriesNamed(entriesIn(root), key)).at(0);
  const [links, demands] = [named("links", "edges", "circuits"), named("demands", "flows", "traffic")];
  if (!links && !demands) {
    const table = tableOfRecords(file, root, reading);
    if (!isForDemands) return { format: "records", ...contentsOfTable(table) };
    return {
      format: "records",
      withNetwork: ({ network }) => Promise.resolve({ format: "records", ...contentsOfTable(table, network) }),
    };
  }
  return {
    format: "records",
    network:
      links &&
      ((builder) => {
        const way = own.get("directed") === "true" ? "forward" : undefined;
        readLinks(tableOfRecords(file, links, reading, unitOfGraph(own, "capacity")), builder, way);
      }),
    withNetwork: ({ network }) => {
      const table =
        demands && entriesIn(demands).length > 0 && tableOfRecords(file, demands, reading, unitOfGraph(own, "demand"));
      return Promise.resolve({ format: "records", ...(table && demandRows(table, network)) });
    },
  };
}
