// A table of risks: a row for each risk with a list of its members, or a row for each member.
import { circuitFinder, didYouMean, quoted } from "@sentinel/model";
import type { Network } from "@sentinel/proto";
import { cellIn, Columns, listIn, textIn, type Column } from "../csv/columns.ts";
import { unavailabilitiesIn } from "../csv/figures.ts";
import type { Headers } from "../csv/read.ts";
import type { Row } from "../csv/rows.ts";
import { switchFinder } from "../csv/switch-names.ts";
import type { Table } from "../csv/table.ts";
import { headingOf } from "../headings.ts";
import type { LabelledMember } from "../risk-labels.ts";

const NAME = /^(?:name|id|group|fib(?:re|er))$/;
const CIRCUITS = /^(?:affected|member)?(?:circuit|link|member)(?:name|id)?s?(?:affected)?\d*$/;
const SWITCHES = /^(?:switch|node|site|router|device)(?:e?s)?\d*$/;

/** On a sheet that is not named for risks, it takes a column that is. */
export function isRiskHeader(cells: readonly string[], headers: Headers, isMeant: boolean): boolean {
  const has = (pattern: RegExp): boolean => cells.some((cell) => pattern.test(headingOf(cell).word));
  const isNamed = headers.has(cells, "risk") || (isMeant && has(NAME));
  const hasMembers = has(CIRCUITS) || has(SWITCHES) || (headers.has(cells, "from") && headers.has(cells, "to"));
  const isOtherList = headers.has(cells, "rate", "capacity", "bandwidth") && !isMeant;
  return isNamed && !isOtherList && (hasMembers || (isMeant && cells.filter((cell) => cell !== "").length > 1));
}

/** `links` is the table of links, whose rows that are not in service may still be named here. */
export function listedRisks(table: Table, network: Network, links: Table): LabelledMember[] {
  const columns = new Columns(table);
  const headed = (pattern: RegExp): Column[] =>
    columns.all.filter(({ word, role }) => pattern.test(word) && role !== "ignore");
  const name = columns.every(["risk"]).at(0) ?? columns.use(headed(NAME).slice(0, 1))[0];
  const [from, to] = [columns.find("from"), columns.find("to")];
  const isEnd = (column: Column): boolean => column === from || column === to;
  const [circuits, switches] = [CIRCUITS, SWITCHES].map((pattern) =>
    columns.use(headed(pattern).filter((each) => !isEnd(each))),
  );
  const circuitName = new Columns(links).find("name");
  // With no members here, the rows only describe the risks that the links are labelled with.
  if (circuits.length + switches.length === 0 && !from && new Columns(links).every(["risk"]).length === 0)
    throw table.fault(table.header, 'a sheet of risks needs a column "circuits" or "switches", or "from" and "to"');
  const unavailabilityIn = unavailabilitiesIn(table, columns);
  const unused = columns.unused().map(({ text }) => text);
  if (unused.length > 0) table.reading.note(`columns of ${table.file} that are not used: ${unused.join(", ")}`);

  const [findCircuit, findSwitch] = [circuitFinder(network), switchFinder(network)];
  const listed = new Set(links.rows.map((row) => cellIn(row, circuitName)));
  const unknown = (row: Row, noun: string, typed: string, known: string[]): Error =>
    table.fault(row, `unknown ${noun} ${quoted(typed)}${didYouMean(typed, known)}`);
  const switchNamed = (row: Row, typed: string): string => {
    const found = findSwitch(typed);
    if (found === undefined)
      throw unknown(
        row,
        "switch",
        typed,
        network.switches.map((each) => each.name),
      );
    return found;
  };
  const circuitNamed = (row: Row, typed: string): string[] => {
    const found = findCircuit(typed) ?? findCircuit(typed.replace(/\s*(?:--|–|<?->|-)\s*/, "--"));
    if (found === undefined && !listed.has(typed))
      throw unknown(
        row,
        "circuit",
        typed,
        network.links.map((each) => each.circuit),
      );
    return found === undefined ? [] : [found];
  };
  const circuitsBetween = (row: Row): string[] => {
    if (textIn(row, from) === undefined && textIn(row, to) === undefined) return [];
    const [a, b] = [from, to].map((end) => switchNamed(row, cellIn(row, end)));
    const found = new Set(
      network.links
        .filter((link) => (link.from === a && link.to === b) || (link.from === b && link.to === a))
        .map((link) => link.circuit),
    );
    if (found.size === 0) throw table.fault(row, `no circuit in service joins ${quoted(a)} and ${quoted(b)}`);
    if (found.size > 1) table.reading.note(`a risk that names the two ends of parallel circuits takes all of them`);
    return [...found];
  };
  const namesIn = (row: Row, within: readonly Column[], isKnown: (typed: string) => unknown): string[] =>
    within.flatMap((column) => {
      const cell = textIn(row, column) === undefined ? "" : listIn(row, column);
      const parts = isKnown(cell) ? [cell] : cell.split(/\s*[,;|]\s*/);
      return parts.flatMap((part) => (!isKnown(part) && part.split(" ").every(isKnown) ? part.split(" ") : part || []));
    });

  let text = "";
  return table.rows.flatMap((row) => {
    // A risk's name may be written once, beside the first of its members.
    text = textIn(row, name) ?? text;
    if (text === "") throw table.fault(row, `this row has nothing under ${quoted(name.text)}`);
    const risk = { kind: "risk", text, isWhole: true, unavailability: unavailabilityIn(row) };
    const named = namesIn(row, circuits, findCircuit);
    const isSwitch = (typed: string): boolean => findCircuit(typed) === undefined && findSwitch(typed) !== undefined;
    const ownCircuits =
      named.length > 0
        ? named.filter((typed) => !isSwitch(typed)).flatMap((typed) => circuitNamed(row, typed))
        : circuitsBetween(row);
    const ownSwitches = [...named.filter(isSwitch), ...namesIn(row, switches, findSwitch)].map((typed) =>
      switchNamed(row, typed),
    );
    return [
      { ...risk, list: "circuits" as const },
      ...ownCircuits.map((member) => ({ ...risk, list: "circuits" as const, member })),
      ...ownSwitches.map((member) => ({ ...risk, list: "switches" as const, member })),
    ];
  });
}
