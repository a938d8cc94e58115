import type { Network } from "@sentinel/proto";
import type { DemandBuilder } from "./demand-builder.ts";
import type { NetworkBuilder } from "./network-builder.ts";

export type NetworkFormat =
  | "native"
  | "repetita"
  | "graphml"
  | "gml"
  | "node-link"
  | "sndlib"
  | "yates"
  | "csv"
  | "xlsx"
  | "records"
  | "pyntm"
  | "totem"
  | "containerlab";

/** The switch that each host hangs from, by the host's name, or the error for a matrix that names the host. */
export type Hosts = ReadonlyMap<string, string | Error>;

/** The switch of each row of a matrix that names none. */
export interface MatrixOrder {
  readonly switches: readonly string[];
  /** How that was decided, for a note. */
  readonly reason: string;
}

/** What a file of demands is read for. */
export interface DemandContext {
  readonly network: Network;
  /** Of the network's file, if it came from one. */
  readonly format?: NetworkFormat;
  readonly matrixOrder: () => Promise<MatrixOrder>;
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
  /** Such as their times. */
  readonly matrixNames?: readonly string[];
  /** Of several matrices, none is the default. */
  readonly needsChoice?: boolean;
  /** What the file itself says of the option of this name. */
  readonly mirrorDemands?: boolean;
  /** For a file whose own demands can be found only once its network is known. */
  readonly withNetwork?: (context: DemandContext) => Promise<Contents>;
}
