import { parse } from "node:path";
import { SentinelError, type Demand, type Network } from "@sentinel/proto";
import { DemandBuilder } from "./demand-builder.ts";
import { MAX_INPUT_MIB } from "./limits.ts";
import { NetworkBuilder } from "./network-builder.ts";
import type { Contents, DemandContext, NetworkFormat } from "./reader.ts";
import { recognise } from "./recognise.ts";
import { decode, faultAt, readBytes, type Note } from "./source.ts";
import { matrixOrder } from "./yates/hosts.ts";

export interface ReadDemandsOptions {
  /** Which of a file's matrices to take, from 0. Default 0. */
  readonly matrix?: number;
  /** Names the rows of a YATES matrix. Default: the `.hosts` file of the same name as the network's. */
  readonly hostsFile?: string;
}

export interface ReadNetworkOptions extends ReadDemandsOptions {
  /** Demands that replace any in the network's own file. */
  readonly demandsFile?: string;
  /** For links that have no capacity. Without it they are an error. */
  readonly defaultCapacityMbps?: number;
}

export interface NetworkInput {
  readonly format: NetworkFormat;
  readonly network: Network;
  readonly demands: Demand[];
  /** Everything that was assumed, merged or dropped, a sentence each. */
  readonly notes: string[];
}

async function open(file: string, note: Note, context?: DemandContext): Promise<Contents> {
  return recognise(decode(file, await readBytes(file, MAX_INPUT_MIB), note), note, context);
}

/** Reads a network and its demands, recognising each file's format by its content. */
export async function readNetwork(file: string, options: ReadNetworkOptions = {}): Promise<NetworkInput> {
  const notes = new Set<string>();
  const note = (text: string): void => void notes.add(text);

  const contents = await open(file, note);
  if (!contents.network) throw faultAt(file, 1, "the file has no links; a file of demands goes after --demands");
  const builder = new NetworkBuilder(file, note);
  builder.name = parse(file).name;
  contents.network(builder);
  const network = builder.build(options.defaultCapacityMbps);

  const { demandsFile = file, hostsFile } = options;
  let offered = contents;
  if (options.demandsFile !== undefined) {
    const hosts = contents.hosts && { switchOf: contents.hosts, networkFile: file };
    offered = await openDemands(demandsFile, note, {
      network,
      matrixOrder: () => matrixOrder(network, hosts, hostsFile, note),
    });
    if (contents.demands && demandsFile !== file) note(`the demands in ${demandsFile} replace those in ${file}`);
  }
  const demands = demandsIn(offered, demandsFile, network, options, note);
  return { format: contents.format, network, demands, notes: [...notes] };
}

/** Reads the demands in a file, for a network that is known already. */
export async function readDemands(
  file: string,
  network: Network,
  options: ReadDemandsOptions = {},
): Promise<Pick<NetworkInput, "demands" | "notes">> {
  const notes: string[] = [];
  const note = (text: string): void => void notes.push(text);
  const context = { network, matrixOrder: () => matrixOrder(network, undefined, options.hostsFile, note) };
  return { demands: demandsIn(await openDemands(file, note, context), file, network, options, note), notes };
}

async function openDemands(file: string, note: Note, context: DemandContext): Promise<Contents> {
  const contents = await open(file, note, context);
  if (!contents.demands) throw faultAt(file, 1, "the file has no demands");
  return contents;
}

function demandsIn(
  { demands, matrixCount = 1 }: Contents,
  file: string,
  network: Network,
  { matrix = 0 }: ReadDemandsOptions,
  note: Note,
): Demand[] {
  const choice = matrixCount > 1 ? `${matrixCount} matrices, numbered 0 to ${matrixCount - 1}` : "only matrix 0";
  if (!Number.isInteger(matrix) || matrix < 0 || matrix >= matrixCount)
    throw new SentinelError("invalid-argument", `${file}: there is no --matrix ${matrix}; the file has ${choice}`);
  if (matrixCount > 1) note(`${file} has ${choice}; --matrix ${matrix} was taken`);
  const builder = new DemandBuilder(file, network, note);
  demands?.(builder, matrix);
  return builder.build();
}
