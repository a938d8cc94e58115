import type { Bucket } from "../rules.ts";
import { readActions, writeActions } from "./actions.ts";
import type { Reader, Writer } from "./bytes.ts";
import { ANY } from "./constants.ts";

export function writeBuckets(out: Writer, buckets: readonly Bucket[]): void {
  for (const { weight = 0, watchPort = ANY, watchGroup = ANY, actions } of buckets) {
    const start = out.length;
    writeActions(out.u16(0).u16(weight).u32(watchPort).u32(watchGroup).zeros(4), actions);
    out.close(start, 0);
  }
}

export function readBuckets(from: Reader): Bucket[] {
  return from.list(() => {
    const bucket = from.structure(0).skip(2);
    const [weight, watchPort, watchGroup] = [bucket.u16(), bucket.u32(), bucket.u32()];
    return {
      ...(weight > 0 && { weight }),
      ...(watchPort !== ANY && { watchPort }),
      ...(watchGroup !== ANY && { watchGroup }),
      actions: readActions(bucket.skip(4)),
    };
  });
}
