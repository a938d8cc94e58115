import type { Network } from "@sentinel/proto";
import type { DemandBuilder } from "./demand-builder.ts";
import type { NetworkBuilder } from "./network-builder.ts";

export type NetworkFormat = "native" | "repetita" | "graphml" | "gml" | "node-link" | "sndlib" | "yates" | "csv";

/** The switch that each host hangs from, by the host's name. */
export type Hosts = ReadonlyMap<string, string>;

/** What a file of demands is read for. */
export interface DemandContext {
  readonly network: Network;
  /** The switch of each row of a matrix that names none. */
  readonly matrixOrder: () => Promise<string[]>;
}

/** What the reader of a format finds in one file. A part that the file lacks is absent. */
export interface Contents {
  readonly format: NetworkFormat;
  readonly network?: (builder: NetworkBuilder) => void;
  readonly hosts?: Hosts;
  /** `matrix` is below `matrixCount`. */
  readonly demands?: (builder: DemandBuilder, matrix: number) => void;
  /** Default 1. */
  readonly matrixCount?: number;
}
