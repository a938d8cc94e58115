import { parse } from "node:path";
import type { Demand, Network } from "@sentinel/proto";
import { DemandBuilder } from "./demand-builder.ts";
import { NetworkBuilder } from "./network-builder.ts";
import type { Contents, NetworkFormat } from "./reader.ts";
import { openRepetita } from "./repetita.ts";
import { decode, faultAt, readBytes, type Note } from "./source.ts";

const MAX_INPUT_MIB = 128;

export interface ReadNetworkOptions {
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

async function open(file: string, note: Note): Promise<Contents> {
  const source = decode(file, await readBytes(file, MAX_INPUT_MIB), note);
  // Loaded on demand: the YAML and schema libraries take longer to load than a small network takes to plan.
  return openRepetita(source, note) ?? (await import("./native/read.ts")).openNative(source);
}

/** Reads a network and its demands, recognising each file's format by its content. */
export async function readNetwork(file: string, options: ReadNetworkOptions = {}): Promise<NetworkInput> {
  const notes: string[] = [];
  const note = (text: string): void => void notes.push(text);

  const contents = await open(file, note);
  if (!contents.network) throw faultAt(file, 1, "the file has no links; a file of demands goes after --demands");
  const networkBuilder = new NetworkBuilder(file, note);
  networkBuilder.name = parse(file).name;
  contents.network(networkBuilder);
  const network = networkBuilder.build(options.defaultCapacityMbps);

  const { demandsFile } = options;
  const { demands } = demandsFile === undefined ? contents : await open(demandsFile, note);
  if (demandsFile !== undefined) {
    if (!demands) throw faultAt(demandsFile, 1, "the file has no demands");
    if (contents.demands && demandsFile !== file) note(`the demands in ${demandsFile} replace those in ${file}`);
  }
  const demandBuilder = new DemandBuilder(demandsFile ?? file, network, note);
  demands?.(demandBuilder);
  return { format: contents.format, network, demands: demandBuilder.build(), notes };
}

/** Reads the demands in a file, for a network that is known already. */
export async function readDemands(file: string, network: Network): Promise<Pick<NetworkInput, "demands" | "notes">> {
  const notes: string[] = [];
  const note = (text: string): void => void notes.push(text);
  const { demands } = await open(file, note);
  if (!demands) throw faultAt(file, 1, "the file has no demands");
  const builder = new DemandBuilder(file, network, note);
  demands(builder);
  return { demands: builder.build(), notes };
}
