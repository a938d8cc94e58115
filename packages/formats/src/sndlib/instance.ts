// What SNDlib's two formats hold (S. Orlowski, M. Pióro, A. Tomaszewski and R. Wessäly, Networks 55(3), 2010).
import { quoted } from "@sentinel/model";
import type { DemandBuilder } from "../demand-builder.ts";
import type { ListedLink } from "../directions.ts";
import { locationsOf } from "../locations.ts";
import type { NetworkBuilder } from "../network-builder.ts";
import { isMissing, parseNumber } from "../quantities.ts";
import type { Contents } from "../reader.ts";
import { faultAt } from "../source.ts";
import { tidyName } from "../tidy-name.ts";
import type { Rates } from "../units.ts";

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
export function contentsOf(instance: SndlibInstance): Contents {
  const { links, demands } = instance;
  return {
    format: "sndlib",
    network: links.length > 0 ? (builder) => readNetwork(instance, builder) : undefined,
    demands: demands && ((builder) => readDemands(instance, demands, builder)),
  };
}

/** A missing value gives undefined. */
function rateReader({ file, unit }: SndlibInstance, rates: Rates): (pair: Pair) => number | undefined {
  const fault = (): Error =>
    faultAt(file, unit?.line ?? 1, `the unit must be MBITPERSEC or the like; correct it, or give ${rates.flag}`);
  const read = rates.reader({ where: unit ? file : `${file}, which states no unit,`, stated: unit?.text, fault });
  return ({ line, amount }) => {
    if (isMissing(amount)) return undefined;
    if (parseNumber(amount) === undefined) throw faultAt(file, line, `expected a number, found ${quoted(amount)}`);
    return read(amount);
  };
}

function readNetwork(instance: SndlibInstance, builder: NetworkBuilder): void {
  const { file, nodes, links, hasDegrees } = instance;
  const points = nodes.map(({ x, y }) => ({ x: parseNumber(x), y: parseNumber(y) }));
  const locations = locationsOf(points, hasDegrees);
  nodes.forEach(({ line, id }, position) => {
    if (tidyName(id) === "") throw faultAt(file, line, "this node has no id");
    builder.addSwitch(line, { name: tidyName(id), edges: [], location: locations[position] });
  });

  const rateOf = rateReader(instance, builder.reading.capacities);
  const listed = links.map((link): ListedLink => {
    const installed = rateOf(link);
    const hint = "none is installed, and modules for sale do not count";
    const forward = { line: link.line, capacityMbps: installed === 0 ? undefined : installed, hint };
    return { a: tidyName(link.source), b: tidyName(link.target), way: "undirected", forward };
  });
  builder.addLinks(listed);
}

function readDemands(instance: SndlibInstance, demands: readonly Pair[], builder: DemandBuilder): void {
  const rateOf = rateReader(instance, builder.reading.demands);
  for (const demand of demands) {
    const [ingress, egress] = [demand.source, demand.target].map((id) => builder.locate(demand.line, tidyName(id)));
    const rateMbps = rateOf(demand);
    if (rateMbps === undefined) builder.addMissing(ingress, egress);
    else builder.add(demand.line, ingress, egress, rateMbps);
  }
}
