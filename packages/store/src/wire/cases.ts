// `Failure` and `JobResult` messages, with their backups, new weights and spares packed.
import { packReweights, packSpares, type PackedFailure, type PackedSpares } from "@sentinel/model";
import { Failure, type Reweight } from "@sentinel/proto";
import { JobResult, type SpareRequest } from "@sentinel/proto/records";
import { readRecord, toRecord } from "../record.ts";
import type { WireReader } from "./reader.ts";
import { BACKUP, FAILURE, JOB_RESULT, REWEIGHT, SPARE } from "./tags.ts";
import { WireWriter } from "./writer.ts";

export interface StoredResult extends Omit<JobResult, "failure" | "spares"> {
  readonly failure: PackedFailure;
  readonly spares: PackedSpares;
}

/** A plan has thousands of cases, and fresh memory for each would cost more than to encode it. */
const caseWriter = new WireWriter();
let backupRoom = new Uint32Array(0);

/** Returns the lowest version that holds the case. */
function writeFailure(writer: WireWriter, failure: PackedFailure): number {
  const { backups } = failure;
  writer.name(FAILURE.name, failure.name);
  writer.uint32s(FAILURE.links, failure.links);
  for (let backup = 0, at = 1; backup < backups[0]; backup++) {
    const ids = at + 1 + backups[at];
    const end = ids + 1 + backups[ids];
    const mark = writer.open(FAILURE.backups);
    writer.uint32s(BACKUP.links, backups, at + 1, ids);
    writer.uint32s(BACKUP.tunnelIds, backups, ids + 1, end);
    writer.close(mark);
    at = end;
  }
  const { flow, start, weights } = failure.reweights;
  for (let at = 0; at < flow.length; at++) {
    const mark = writer.open(FAILURE.reweights);
    writer.uint32(REWEIGHT.flow, flow[at]);
    writer.doubles(REWEIGHT.weights, weights, start[at], start[at + 1]);
    writer.close(mark);
  }
  const tail = toRecord(Failure, { ...failure, name: "", links: [], backups: [], reweights: [] });
  writer.raw(tail.subarray(1));
  return tail[0];
}

function readFailure(reader: WireReader): PackedFailure {
  const [name, links] = [reader.name(FAILURE.name), reader.uint32s(FAILURE.links)];
  if (backupRoom.length <= reader.bytesLeft) backupRoom = new Uint32Array(2 * (1 + reader.bytesLeft));
  const backups = backupRoom.fill(0, 0, 1);
  let at = 1;
  for (; reader.isAt(FAILURE.backups); backups[0]++) {
    const afterBackup = reader.open(FAILURE.backups);
    const ids = reader.uint32sInto(BACKUP.links, backups, at + 1);
    backups[at] = ids - at - 1;
    at = reader.uint32sInto(BACKUP.tunnelIds, backups, ids + 1);
    backups[ids] = at - ids - 1;
    reader.close(afterBackup);
  }
  const reweights: Reweight[] = [];
  while (reader.isAt(FAILURE.reweights)) {
    const afterReweight = reader.open(FAILURE.reweights);
    reweights.push({ flow: reader.uint32(REWEIGHT.flow), weights: reader.doubles(REWEIGHT.weights) });
    reader.close(afterReweight);
  }
  const { transient, settled, ...rest } = Failure.decode(reader.fields());
  if (!transient || !settled) throw new RangeError("a case has no figures");
  return {
    ...rest,
    name,
    links,
    backups: backups.slice(0, at),
    reweights: packReweights(reweights),
    transient,
    settled,
  };
}

/** The record of a `Failure`. */
export function failureRecordOf(failure: PackedFailure): Buffer {
  const writer = caseWriter.emptied();
  return writer.takeRecord(writeFailure(writer, failure));
}

export const failureIn = (record: Uint8Array): PackedFailure => readRecord(record, readFailure);

/** The record of a `JobResult`. */
export function resultRecordOf({ failure, spares, ...rest }: StoredResult): Buffer {
  const writer = caseWriter.emptied();
  const failureMark = writer.open(JOB_RESULT.failure);
  const version = writeFailure(writer, failure);
  writer.close(failureMark);
  for (let at = 0; at < spares.flow.length; at++) {
    const mark = writer.open(JOB_RESULT.spares);
    writer.uint32(SPARE.flow, spares.flow[at]);
    writer.uint32s(SPARE.links, spares.links, spares.start[at], spares.start[at + 1]);
    writer.double(SPARE.rateMbps, spares.rateMbps[at]);
    writer.close(mark);
  }
  const tail = toRecord(JobResult, { ...rest, failure: undefined, spares: [] });
  writer.raw(tail.subarray(1));
  return writer.takeRecord(Math.max(version, tail[0]));
}

export const resultIn = (record: Uint8Array): StoredResult =>
  readRecord(record, (reader) => {
    const afterFailure = reader.open(JOB_RESULT.failure);
    const failure = readFailure(reader);
    reader.close(afterFailure);
    const spares: SpareRequest[] = [];
    while (reader.isAt(JOB_RESULT.spares)) {
      const afterSpare = reader.open(JOB_RESULT.spares);
      spares.push({
        flow: reader.uint32(SPARE.flow),
        links: reader.uint32s(SPARE.links),
        rateMbps: reader.double(SPARE.rateMbps),
      });
      reader.close(afterSpare);
    }
    return { ...JobResult.decode(reader.fields()), failure, spares: packSpares(spares) };
  });
