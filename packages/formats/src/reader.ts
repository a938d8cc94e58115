import type { DemandBuilder } from "./demand-builder.ts";
import type { NetworkBuilder } from "./network-builder.ts";

export type NetworkFormat = "native" | "repetita";

/** What the reader of a format finds in one file. A part that the file lacks is absent. */
export interface Contents {
  readonly format: NetworkFormat;
  readonly network?: (builder: NetworkBuilder) => void;
  readonly demands?: (builder: DemandBuilder) => void;
}
