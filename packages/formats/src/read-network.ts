import { parse } from "node:path";
import type { PlanOptions, Series } from "@sentinel/model";
import type { Demand, Network } from "@sentinel/proto";
import { DemandBuilder, mirrored } from "./demand-builder.ts";
import { MAX_INPUT_MIB } from "./limits.ts";
import { matrixOrder } from "./matrix-order.ts";
import { NetworkBuilder } from "./network-builder.ts";
import type { ReadDemandsOptions, ReadNetworkOptions } from "./options.ts";
import { mayBeHalfMatrix, noteImplausibleCapacities, noteImplausibleDemands } from "./plausibility.ts";
import type { Contents, DemandContext, NetworkFormat } from "./reader.ts";
import { Reading, type Doubts } from "./reading.ts";
import { recognise } from "./recognise.ts";
import { chosenDemands, matrixReader } from "./series.ts";
import { faultAt, readBytes } from "./source.ts";

export interface NetworkInput {
  readonly format: NetworkFormat;
  readonly network: Network;
  /** With `matrix: "all"`, each pair's largest rate. */
  readonly demands: Demand[];
  /** Only with `matrix: "all"`. */
  readonly series?: Series;
  /** Those that the file asks to be planned with. */
  readonly options: PlanOptions;
  readonly doubts: Readonly<Doubts>;
  /** Everything that was assumed, merged or dropped, a sentence each. */
  readonly notes: string[];
}

async function open(file: string, reading: Reading, context?: DemandContext): Promise<Contents> {
  return recognise(file, await readBytes(file, MAX_INPUT_MIB), reading, context);
}

/** Reads a network and its demands, recognising each file's format by its content. */
export async function readNetwork(file: string, options: ReadNetworkOptions = {}): Promise<NetworkInput> {
  const reading = new Reading(options);
  const contents = await open(file, reading);
  const { format, hosts } = contents;
  if (!contents.network) throw faultAt(file, 1, "the file has no links; a file of demands goes after --demands");
  const builder = new NetworkBuilder(file, reading);
  builder.name = parse(file).name;
  contents.network(builder);
  const network = builder.build();
  noteImplausibleCapacities(network, reading);

  const origin = { file, hosts, ids: builder.ids };
  const context = { network, format, matrixOrder: () => matrixOrder(network, reading, origin) };
  const { demandsFile } = options;
  const offered =
    demandsFile === undefined
      ? ((await contents.withNetwork?.(context)) ?? contents)
      : await openDemands(demandsFile, reading, context);
  if (contents.demands && demandsFile !== undefined && demandsFile !== file)
    reading.note(`the demands in ${demandsFile} replace those in ${file}`);
  const found = demandsIn(offered, demandsFile ?? file, network, reading);
  return { format, network, ...found, options: builder.options, doubts: reading.doubts, notes: reading.finish() };
}

/** Reads the demands in a file, for a network that is known already. */
export async function readDemands(
  file: string,
  network: Network,
  options: ReadDemandsOptions = {},
): Promise<Pick<NetworkInput, "demands" | "notes">> {
  const reading = new Reading(options);
  const context = { network, matrixOrder: () => matrixOrder(network, reading) };
  const { demands } = demandsIn(await openDemands(file, reading, context), file, network, reading);
  return { demands, notes: reading.finish() };
}

async function openDemands(file: string, reading: Reading, context: DemandContext): Promise<Contents> {
  const opened = await open(file, reading, context);
  const contents = (await opened.withNetwork?.(context)) ?? opened;
  if (!contents.demands) throw faultAt(file, 1, "the file has no demands");
  return contents;
}

function demandsIn(
  contents: Contents,
  file: string,
  network: Network,
  reading: Reading,
): Pick<NetworkInput, "demands" | "series"> {
  const { matrix, mirrorDemands = contents.mirrorDemands } = reading.options;
  const builder = new DemandBuilder(file, network, reading);
  const chosen = chosenDemands(contents, file, builder);
  const demands = mirrorDemands ? mirrored(chosen, reading.note) : chosen;
  if (mirrorDemands === undefined && mayBeHalfMatrix(network, demands, contents.format)) {
    const fact = "no pair has a demand in both directions";
    reading.note(
      `${fact}, so each is one-way and is not mirrored; if this is half a matrix, --mirror-demands completes it`,
    );
    reading.doubts.mirror = `${file}: ${fact}; give --mirror-demands if this is half a matrix, or --no-mirror-demands if it is whole`;
  }
  builder.noteCounts();
  noteImplausibleDemands(network, demands, reading);
  if (matrix !== "all") return { demands };

  const readMatrix = matrixReader(contents, builder);
  const series: Series = {
    names: Array.from({ length: contents.matrixCount ?? 1 }, (_, at) => contents.matrixNames?.[at] ?? ""),
    read: (at) => (mirrorDemands ? mirrored(readMatrix(at).demands, () => undefined) : readMatrix(at).demands),
  };
  return { demands, series };
}
