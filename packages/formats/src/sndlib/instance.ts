// What SNDlib's two formats hold (S. Orlowski, M. Pióro, A. Tomaszewski and R. Wessäly, Networks 55(3), 2010).
import { quoted } from "@sentinel/model";
import { pairedIfMirrored } from "../arcs.ts";
import type { DemandBuilder } from "../demand-builder.ts";
import { locationsOf } from "../locations.ts";
import type { CircuitEntry, NetworkBuilder } from "../network-builder.ts";
import { parseNumber, parseRateMbps } from "../quantities.ts";
import type { Contents } from "../reader.ts";
import { faultAt, type Note } from "../source.ts";
import { tidyName } from "../tidy-name.ts";

/** A link with its installed capacity, or a demand with its value. All are as the file spells them. */
export interface Pair {
  readonly line: number;
  readonly source: string;
  readonly target: string;
  readonly amount: string;
}

export interface SndlibInstance {
  readonly file: string;
  readonly unit: { readonly line: number; readonly text: string } | undefined;
  /** Undefined if the file does not say. */
  readonly hasDegrees?: boolean;
  readonly nodes: readonly { readonly line: number; readonly id: string; readonly x: string; readonly y: string }[];
  readonly links: readonly Pair[];
  readonly demands: readonly Pair[] | undefined;
}

/** A matrix has nodes and demands, and no links. */
export function contentsOf(instance: SndlibInstance, note: Note): Contents {
  const { links, demands } = instance;
  return {
    format: "sndlib",
    network: links.length > 0 ? (builder) => readNetwork(instance, builder, note) : undefined,
    demands: demands && ((builder) => readDemands(instance, demands, builder, note)),
  };
}

function rateReader({ file, unit }: SndlibInstance, note: Note): (pair: Pair) => number {
  const prefix = unit ? /^([KMGT]?)BITPERSEC$/i.exec(unit.text)?.[1] : "M";
  if (prefix === undefined) throw faultAt(file, unit?.line ?? 1, `the unit must be MBITPERSEC or the like`);
  note(unit ? `${file} states its rates in ${unit.text}` : `${file} states no unit; its rates are taken as Mbit/s`);
  return ({ line, amount }) => {
    const rate = parseNumber(amount) === undefined ? undefined : parseRateMbps(`${amount} ${prefix}bps`);
    if (rate === undefined) throw faultAt(file, line, `expected a number, found ${quoted(amount)}`);
    return rate;
  };
}

function readNetwork(instance: SndlibInstance, builder: NetworkBuilder, note: Note): void {
  const { file, nodes, links, hasDegrees } = instance;
  const points = nodes.map(({ x, y }) => ({ x: parseNumber(x), y: parseNumber(y) }));
  const locations = locationsOf(points, hasDegrees);
  nodes.forEach(({ line, id }, position) => {
    if (tidyName(id) === "") throw faultAt(file, line, "this node has no id");
    builder.addSwitch(line, { name: tidyName(id), edges: [], location: locations[position] });
  });

  const rateOf = rateReader(instance, note);
  const listed = links.map((link): CircuitEntry => {
    const installed = rateOf(link);
    const hint = "none is installed, and modules for sale do not count";
    const forward = { line: link.line, capacityMbps: installed === 0 ? undefined : installed, hint };
    return { a: tidyName(link.source), b: tidyName(link.target), forward, reverse: forward };
  });
  const mirrored = pairedIfMirrored(listed);
  if (mirrored) note("every link is listed once for each direction, so each such pair is one circuit");
  for (const circuit of mirrored ?? listed) builder.addCircuit(circuit);
}

function readDemands(instance: SndlibInstance, demands: readonly Pair[], builder: DemandBuilder, note: Note): void {
  const rateOf = rateReader(instance, note);
  for (const demand of demands) {
    const [ingress, egress] = [demand.source, demand.target].map((id) => builder.locate(demand.line, tidyName(id)));
    builder.add(demand.line, ingress, egress, rateOf(demand));
  }
  const between = demands.filter(({ source, target }) => source !== target);
  const pairs = new Set(between.map(({ source, target }) => `${source}\n${target}`));
  if (between.length > 0 && between.every(({ source, target }) => !pairs.has(`${target}\n${source}`)))
    note("no pair has a demand in both directions; each is taken as one-way, and is not mirrored");
}
