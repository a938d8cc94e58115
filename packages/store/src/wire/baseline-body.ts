import type { PackedBaseline } from "@sentinel/model";
import type { PlanningOptions } from "@sentinel/proto/api";
import { BaselineBody } from "@sentinel/proto/records";
import { readRecord, toRecord } from "../record.ts";
import { readFlows, writeFlow } from "./flows.ts";
import { BASELINE_BODY } from "./tags.ts";
import { WireWriter } from "./writer.ts";

const USUAL_FLOW_BYTES = 96;

/** The record of a `BaselineBody`. */
export function bodyRecordOf(routed: PackedBaseline, options: PlanningOptions | undefined): Buffer {
  const empty = BaselineBody.create();
  const head = toRecord(BaselineBody, { ...empty, network: routed.network });
  const tail = toRecord(BaselineBody, { ...empty, figures: routed.baseline, options });
  const writer = new WireWriter(head.length + USUAL_FLOW_BYTES * routed.flows.flowRate.length);
  writer.raw(head.subarray(1));
  for (let flow = 0; flow < routed.flows.flowRate.length; flow++) writeFlow(writer, BASELINE_BODY.flows, routed, flow);
  writer.raw(tail.subarray(1));
  return writer.takeRecord(Math.max(head[0], tail[0]));
}

export const bodyIn = (record: Uint8Array): PackedBaseline & Pick<BaselineBody, "options"> =>
  readRecord(record, (reader) => {
    const { network } = BaselineBody.decode(reader.fields(BASELINE_BODY.flows));
    if (!network) throw new RangeError("a baseline has no network");
    const flows = readFlows(reader, BASELINE_BODY.flows, network);
    const { figures, options } = BaselineBody.decode(reader.fields());
    if (!figures) throw new RangeError("a baseline has no figures");
    return { network, flows, baseline: figures, options };
  });
