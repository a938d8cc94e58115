import { listOf, quoted } from "@sentinel/model";
import type { ListedLink } from "../directions.ts";
import type { NetworkBuilder } from "../network-builder.ts";
import { parseRateMbps } from "../quantities.ts";
import { cellIn, Columns, textIn, type Column, type RowWithEnds } from "./columns.ts";
import { costsIn, unavailabilitiesIn } from "./figures.ts";
import type { Row } from "./rows.ts";
import { SwitchNames } from "./switch-names.ts";
import type { Table } from "./table.ts";
import { timeColumns } from "./times.ts";

/** `way` is what a row is if it does not say. */
export function readLinks(table: Table, builder: NetworkBuilder, way?: ListedLink["way"]): void {
  const { reading } = table;
  const columns = new Columns(table);
  const [capacity, reverseCapacity] = [
    columns.find("capacity", "bandwidth", "commitRate"),
    columns.find("reverseCapacity"),
  ];
  const [delay, name, pair] = [columns.find("delay"), columns.find("name"), columns.find("pair")];
  if (!capacity) columns.refuseMisspelt("capacity");
  table.learnNumbersFrom([capacity, reverseCapacity, delay].flatMap((column) => column?.position ?? []));
  const numbersIn = (column: Column | undefined): ((row: Row) => number | undefined) => {
    if (!column) return () => undefined;
    const measure = columns.measure(
      column === reverseCapacity ? { ...column, unit: column.unit ?? capacity?.unit } : column,
    );
    const usual = column.word === "commitrate" ? "kbit/s" : undefined;
    const read = column === delay ? table.delays(measure) : table.rates(reading.capacities, measure, usual);
    return (row) => read(row, column.position);
  };
  const [capacityIn, reverseIn, delayIn] = [capacity, reverseCapacity, delay].map(numbersIn);
  const [risksIn, wayOf] = [columns.risks(), columns.ways()];
  const [unavailabilityIn, costIn] = [unavailabilitiesIn(table, columns), costsIn(table, columns)];
  // Beside a device, NetBox's termination is an interface. Alone, it is the site where a circuit ends.
  const [aInterface, bInterface] = (["from", "to"] as const).map((end) =>
    columns.find(end) ? columns.find(`${end}Interface`, `${end}Termination`) : undefined,
  );
  const portTypes = columns.every(["portType"]);
  const isNetBox = columns.all.some(
    ({ role }) => role === "portType" || role === "commitRate" || role?.endsWith("Termination"),
  );

  const rows = withoutOtherCables(columns.ends(isNetBox), portTypes, table);
  refuseSnapshots(rows, timeColumns(columns, false), table);
  const hint = capacity ? undefined : hintFor(columns);
  const isNamedAsCircuit = name && /circuit|cid/.test(name.word);
  const names = new SwitchNames(builder, reading.note);
  const links = rows.map(({ row, from, to }): ListedLink => {
    const { line } = row;
    const forward = { line, capacityMbps: capacityIn(row), delayMs: delayIn(row), risks: risksIn(row), hint };
    const [said, back] = [wayOf(row) ?? (isNetBox ? "both" : way), reverseIn(row)];
    const isOneWay = said === "forward" || said === "backward";
    return {
      a: names.of(line, from),
      b: names.of(line, to),
      name: textIn(row, name),
      isNamedAsCircuit,
      pairId: textIn(row, pair),
      aInterface: textIn(row, aInterface),
      bInterface: textIn(row, bInterface),
      unavailability: unavailabilityIn(row),
      cost: costIn(row),
      way: said,
      forward,
      reverse: back === undefined || isOneWay ? undefined : { ...forward, capacityMbps: back },
    };
  });
  names.noteLikelySlips();
  builder.addLinks(links);
}

/** NetBox lists power and console cables with the rest. */
function withoutOtherCables(
  rows: RowWithEnds[],
  portTypes: readonly Column[],
  { file, reading }: Table,
): RowWithEnds[] {
  const endsIn = (kind: RegExp, { row }: RowWithEnds): boolean =>
    portTypes.some((column) => kind.test(cellIn(row, column)));
  const kept = rows.filter((each) => !endsIn(/power|console/i, each));
  if (kept.length < rows.length)
    reading.note(`power and console cables of ${file}, left out: ${rows.length - kept.length}`);
  if (kept.some((each) => endsIn(/(?:front|rear) ?port/i, each)))
    reading.note(`cables of ${file} end at patch panels, which are taken as switches`);
  return kept;
}

/** The same links at several times would pass for parallel circuits. */
function refuseSnapshots(rows: readonly RowWithEnds[], times: readonly Column[], table: Table): void {
  if (times.length === 0) return;
  const firstTimes = new Map<string, string>();
  const again = rows.filter(({ row, from, to }) => {
    const [ends, time] = [`${from}\n${to}`, times.map((column) => cellIn(row, column)).join()];
    if (!firstTimes.has(ends)) firstTimes.set(ends, time);
    return firstTimes.get(ends) !== time;
  });
  if (3 * again.length >= rows.length && again.length > 0)
    throw table.fault(
      again[0].row,
      `links come again under another ${quoted(times[0].text)}; keep the rows of one time, or if they are parallel circuits give --columns ${quoted(`ignore=${times[0].text}`)}`,
    );
}

function hintFor(columns: Columns): string | undefined {
  const isRates = (values: readonly string[]): boolean =>
    values.length > 0 && values.every((value) => parseRateMbps(value) !== undefined);
  const candidates = columns.unused().filter((column) => isRates(columns.valuesIn(column)));
  if (candidates.length === 0) return undefined;
  return `--columns capacity=HEADING takes it from ${listOf(
    candidates.map(({ text }) => quoted(text)),
    3,
  )}`;
}
