import { quoted } from "@sentinel/model";
import { paired, pairedIfMirrored } from "../arcs.ts";
import type { CircuitEntry, NetworkBuilder } from "../network-builder.ts";
import type { Note } from "../source.ts";
import { Columns, type Column } from "./columns.ts";
import { SwitchNames } from "./switch-names.ts";
import type { Row, Table } from "./table.ts";

export function readLinks(table: Table, builder: NetworkBuilder, note: Note): void {
  const columns = new Columns(table);
  const [capacity, reverseCapacity] = [columns.find("capacity", "bandwidth"), columns.find("reverseCapacity")];
  const [delay, name, oneWay] = [columns.find("delay"), columns.find("name"), columns.find("oneWay")];
  if (!capacity) columns.refuseMisspelt("capacity");
  table.learnNumbersFrom([capacity, reverseCapacity, delay].flatMap((column) => column?.position ?? []));
  const numbersIn = (column: Column | undefined, kind: "rates" | "delays"): ((row: Row) => number | undefined) => {
    if (!column) return () => undefined;
    const read = table[kind](column);
    return (row) => read(row, column.position);
  };
  const [capacityIn, reverseIn] = [numbersIn(capacity, "rates"), numbersIn(reverseCapacity, "rates")];
  const delayIn = numbersIn(delay, "delays");
  const risksIn = columns.risks();

  const names = new SwitchNames(builder, note);
  const circuits = Array.from(columns.ends(note), ({ row, from, to }): CircuitEntry => {
    const { line, cells } = row;
    const forward = { line, capacityMbps: capacityIn(row), delayMs: delayIn(row), risks: risksIn(row) };
    const reverse = { ...forward, capacityMbps: reverseIn(row) ?? forward.capacityMbps };
    const own = name && cells.at(name.position);
    return {
      a: names.of(line, from),
      b: names.of(line, to),
      name: own === "" ? undefined : own,
      forward,
      reverse: oneWay && isTrue(table, row, oneWay) ? undefined : reverse,
    };
  });
  names.noteLikelySlips();
  if (!oneWay && pairedIfMirrored(circuits))
    note(
      'each row is a two-way circuit, though every pair is listed both ways; for directions, add a column "directed" of "yes"',
    );
  for (const circuit of paired(circuits)) builder.addCircuit(circuit);
}

function isTrue(table: Table, row: Row, { position, text }: Column): boolean {
  const cell = row.cells.at(position) ?? "";
  if (/^(?:true|yes|y|1|x)$/i.test(cell)) return true;
  if (/^(?:false|no|n|0|)$/i.test(cell)) return false;
  throw table.fault(row, `${text} must be yes or no, not ${quoted(cell)}`);
}
