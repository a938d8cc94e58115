// `Failure` and `JobResult` messages, with their backups, new weights and spares packed.
import { packReweights, packSpares } from "@sentinel/model";
import type { PackedBackups, PackedFailure, PackedReweights, PackedSpares } from "@sentinel/model";
import { Failure } from "@sentinel/proto";
import { JobResult } from "@sentinel/proto/records";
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

/** Backups never change, and are most of a case. Those that have been read are written from the same bytes. */
const encodedBackups = new WeakMap<PackedBackups, Uint8Array>();

/** Lists are read into these, and copied out once their sizes are known. */
interface Room extends Readonly<Record<"flow" | "start" | "links", Int32Array>> {
  readonly backups: Uint32Array;
  readonly numbers: Float64Array;
}

const roomOf = (size: number): Room => ({
  backups: new Uint32Array(size),
  flow: new Int32Array(size),
  start: new Int32Array(size),
  links: new Int32Array(size),
  numbers: new Float64Array(size),
});
let room = roomOf(0);

/** Each item takes at least one byte. */
function roomFor({ bytesLeft }: WireReader): Room {
  if (room.flow.length <= bytesLeft) room = roomOf(2 * (1 + bytesLeft));
  return room;
}

function writeBackups(writer: WireWriter, backups: PackedBackups): void {
  for (let backup = 0, at = 1; backup < backups[0]; backup++) {
    const ids = at + 1 + backups[at];
    const end = ids + 1 + backups[ids];
    const mark = writer.open(FAILURE.backups);
    writer.uint32s(BACKUP.links, backups, at + 1, ids);
    writer.uint32s(BACKUP.tunnelIds, backups, ids + 1, end);
    writer.close(mark);
    at = end;
  }
}

/** Returns the lowest version that holds the case. */
function writeFailure(writer: WireWriter, failure: PackedFailure): number {
  writer.name(FAILURE.name, failure.name);
  writer.uint32s(FAILURE.links, failure.links);
  const encoded = encodedBackups.get(failure.backups);
  if (encoded) writer.raw(encoded);
  else writeBackups(writer, failure.backups);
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

function readBackups(reader: WireReader): PackedBackups {
  const backups = roomFor(reader).backups.fill(0, 0, 1);
  let at = 1;
  for (; reader.isAt(FAILURE.backups); backups[0]++) {
    const afterBackup = reader.open(FAILURE.backups);
    const ids = reader.uint32sInto(BACKUP.links, backups, at + 1);
    backups[at] = ids - at - 1;
    at = reader.uint32sInto(BACKUP.tunnelIds, backups, ids + 1);
    backups[ids] = at - ids - 1;
    reader.close(afterBackup);
  }
  return backups.slice(0, at);
}

function readReweights(reader: WireReader): PackedReweights {
  const { flow, start, numbers } = roomFor(reader);
  let count = 0;
  for (; reader.isAt(FAILURE.reweights); count++) {
    const afterReweight = reader.open(FAILURE.reweights);
    flow[count] = reader.uint32(REWEIGHT.flow);
    start[count + 1] = reader.doublesInto(REWEIGHT.weights, numbers, start[count]);
    reader.close(afterReweight);
  }
  if (count === 0) return packReweights([]);
  return { flow: flow.slice(0, count), start: start.slice(0, count + 1), weights: numbers.slice(0, start[count]) };
}

function readSpares(reader: WireReader): PackedSpares {
  const { flow, start, links, numbers } = roomFor(reader);
  let count = 0;
  for (; reader.isAt(JOB_RESULT.spares); count++) {
    const afterSpare = reader.open(JOB_RESULT.spares);
    flow[count] = reader.uint32(SPARE.flow);
    start[count + 1] = reader.uint32sInto(SPARE.links, links, start[count]);
    numbers[count] = reader.double(SPARE.rateMbps);
    reader.close(afterSpare);
  }
  if (count === 0) return packSpares([]);
  return {
    flow: flow.slice(0, count),
    rateMbps: numbers.slice(0, count),
    start: start.slice(0, count + 1),
    links: links.slice(0, start[count]),
  };
}

function readFailure(reader: WireReader): PackedFailure {
  const [name, links] = [reader.name(FAILURE.name), reader.uint32s(FAILURE.links)];
  const [backups, encoded] = reader.withBytes(readBackups);
  encodedBackups.set(backups, encoded);
  const reweights = readReweights(reader);
  const rest = Failure.decode(reader.fields());
  const { transient, settled } = rest;
  if (!transient || !settled) throw new RangeError("a case has no figures");
  return Object.assign(rest, { name, links, backups, reweights, transient, settled });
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
    const spares = readSpares(reader);
    return Object.assign(JobResult.decode(reader.fields()), { failure, spares });
  });
