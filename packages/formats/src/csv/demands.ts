// A table with a demand in each row.
import { quoted } from "@sentinel/model";
import type { Network } from "@sentinel/proto";
import type { DemandBuilder } from "../demand-builder.ts";
import type { Contents } from "../reader.ts";
import { cellIn, Columns, type Column, type RowWithEnds } from "./columns.ts";
import type { Row } from "./rows.ts";
import { switchFinder } from "./switch-names.ts";
import type { Table } from "./table.ts";
import { byTime, isTime, timeColumns } from "./times.ts";

interface Period {
  readonly name: string;
  readonly rows: readonly RowWithEnds[];
  readonly rate: Column;
}

/** One column of rates, or one for each time. */
function rateColumns(columns: Columns): Column[] {
  const rate = columns.find("rate", "bandwidth");
  if (rate) return [rate];
  const periods = columns.all.filter(({ role, text }) => role === undefined && isTime(text));
  return periods.length > 0 ? columns.use(periods) : [columns.require("rate")];
}

function hasRepeatedPair({ rows }: Table, columns: Columns): boolean {
  const ends = [columns.find("from"), columns.find("to")];
  return new Set(rows.map((row) => ends.map((end) => cellIn(row, end)).join("\n"))).size < rows.length;
}

export function demandRows(table: Table, network: Network): Omit<Contents, "format"> {
  const columns = new Columns(table);
  const [rates, reverse] = [rateColumns(columns), columns.find("reverseRate")];
  const measured = reverse ? [...rates, reverse] : rates;
  table.learnNumbersFrom(measured.map(({ position }) => position));
  const readers = measured.map((column) => {
    const measure = columns.measure({
      ...column,
      unit: column.unit ?? (column === reverse ? rates[0].unit : undefined),
    });
    return table.rates(table.reading.demands, rates.length > 1 ? { ...measure, text: "the rates" } : measure);
  });
  const wayOf = columns.ways();
  const hasUnknownColumns = columns.all.some(({ role }) => role === undefined);
  const times = timeColumns(columns, hasUnknownColumns && hasRepeatedPair(table, columns));
  const all = columns.ends();
  const periods = (times.length > 0 && all.length > 0 ? byTime(all, times) : [["", all] as const]).flatMap(
    ([time, rows]) =>
      rates.map((rate): Period => ({ name: rates.length > 1 ? `${time} ${rate.text}`.trim() : time, rows, rate })),
  );

  const find = switchFinder(network);
  const read = (builder: DemandBuilder, { rows, rate }: Period): void => {
    builder.file = table.file;
    const add = (row: Row, ingress: number, egress: number, column: Column): void => {
      const rateMbps = readers[measured.indexOf(column)](row, column.position);
      if (rateMbps === undefined) builder.addMissing(ingress, egress);
      else builder.add(row.line, ingress, egress, rateMbps);
    };
    rows.forEach(({ row, from, to }) => {
      const a = builder.locate(row.line, find(from) ?? from);
      const b = builder.locate(row.line, find(to) ?? to);
      if (periods.length === 1 && cellIn(row, rate) === "")
        throw table.fault(row, `this row has nothing under ${quoted(rate.text)}`);
      const way = wayOf(row);
      if (way === "backward") add(row, b, a, rate);
      else add(row, a, b, rate);
      if (reverse && cellIn(row, reverse) !== "") add(row, b, a, reverse);
      else if (way === "both") add(row, b, a, rate);
    });
  };
  return {
    matrixCount: periods.length,
    matrixNames: periods.map(({ name }) => name),
    needsChoice: true,
    demands: (builder, at) => read(builder, periods[at]),
  };
}
