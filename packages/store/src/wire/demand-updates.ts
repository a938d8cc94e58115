// The messages of UpdateDemands. Most bring nothing but a rate for each pair, and those need no object for each demand.
import type { Demand } from "@sentinel/proto";
import { UpdateDemandsRequest } from "@sentinel/proto/api";
import { demandsFromMatrix, type Matrix } from "./demand-columns.ts";
import { readMatrix } from "./demand-table.ts";
import { WireReader } from "./reader.ts";
import { UPDATE_DEMANDS } from "./tags.ts";

export interface DemandUpdate extends UpdateDemandsRequest {
  /** In place of `demands`. */
  readonly rates?: Matrix;
}

export const demandsOfUpdate = ({ rates, demands }: DemandUpdate): Demand[] =>
  rates ? demandsFromMatrix(rates) : demands;

/** Undefined for a message that needs the generated codec: it has more than rates, fields in another order, or a fault. */
export function ratesUpdateIn(bytes: Uint8Array): DemandUpdate | undefined {
  try {
    const reader = new WireReader(bytes);
    const before = reader.fields(UPDATE_DEMANDS.demands);
    const rates = readMatrix(reader, UPDATE_DEMANDS.demands, () => {
      throw new RangeError("a demand has more than a rate");
    });
    const rest = UpdateDemandsRequest.decode(Buffer.concat([before, reader.fields()]));
    return rest.demands.length === 0 ? { ...rest, rates } : undefined;
  } catch {
    return undefined;
  }
}
