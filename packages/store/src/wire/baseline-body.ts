import type { PackedBaseline } from "@sentinel/model";
import type { PlanningOptions } from "@sentinel/proto/api";
import { BaselineBody } from "@sentinel/proto/records";
import { COLUMNS_VERSION, readRecord, toRecord } from "../record.ts";
import { mostColumnBytes, readColumns, writeColumns } from "./flow-columns.ts";
import { readFlows, writeFlow } from "./flows.ts";
import type { WireReader } from "./reader.ts";
import { BASELINE_BODY } from "./tags.ts";
import { WireWriter } from "./writer.ts";

const USUAL_FLOW_BYTES = 96;

/** The record of a `BaselineBody`. Earlier releases cannot read one whose flows are columns. */
export function bodyRecordOf(routed: PackedBaseline, options: PlanningOptions | undefined, asColumns = false): Buffer {
  const { flows } = routed;
  const empty = BaselineBody.create();
  const head = toRecord(BaselineBody, { ...empty, network: routed.network });
  const tail = toRecord(BaselineBody, { ...empty, figures: routed.baseline, options });
  const writer = new WireWriter(
    head.length + (asColumns ? mostColumnBytes(flows) : USUAL_FLOW_BYTES * flows.flowRate.length),
  );
  writer.raw(head.subarray(1));
  if (!asColumns)
    for (let flow = 0; flow < flows.flowRate.length; flow++) writeFlow(writer, BASELINE_BODY.flows, routed, flow);
  writer.raw(tail.subarray(1));
  if (!asColumns) return writer.takeRecord(Math.max(head[0], tail[0]));

  const mark = writer.open(BASELINE_BODY.columns);
  writeColumns(writer, flows);
  writer.close(mark);
  return writer.takeRecord(COLUMNS_VERSION);
}

type Body = PackedBaseline & Pick<BaselineBody, "options">;

function readBody(reader: WireReader): Body {
  const { network } = BaselineBody.decode(reader.fields(BASELINE_BODY.flows));
  if (!network) throw new RangeError("a baseline has no network");
  let flows = readFlows(reader, BASELINE_BODY.flows, network);
  const { figures, options } = BaselineBody.decode(reader.fields(BASELINE_BODY.columns));
  if (!figures) throw new RangeError("a baseline has no figures");
  if (reader.isAt(BASELINE_BODY.columns)) {
    const afterColumns = reader.open(BASELINE_BODY.columns);
    flows = readColumns(reader);
    reader.close(afterColumns);
  }
  return { network, flows, baseline: figures, options };
}

export const bodyIn = (record: Uint8Array): Body => readRecord(record, readBody, COLUMNS_VERSION);

/** `columnsRecordOf` the flows of a baseline that has columns, without decoding them. */
export const columnsRecordIn = (bodyRecord: Uint8Array): Buffer =>
  readRecord(
    bodyRecord,
    (reader) => {
      reader.fields(BASELINE_BODY.columns);
      return Buffer.concat([Buffer.of(COLUMNS_VERSION), reader.message(BASELINE_BODY.columns)]);
    },
    COLUMNS_VERSION,
  );
