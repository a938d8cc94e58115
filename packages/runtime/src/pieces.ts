// Bulk travels as a stream of messages, each well below gRPC's default limit of 4 MiB.
import {
  SentinelError,
  type Demand,
  type Failure,
  type Flow,
  type WholeFailure,
  type WholePlan,
} from "@sentinel/proto";
import type { MeasuredDemand, PlanInfo, Route, StreamPlanResponse } from "@sentinel/proto/api";
import { beyondLimit, type Limits } from "./limits.ts";

const PIECE_BYTES = 256 * 1024;

type Routed = Demand | MeasuredDemand | Flow | Route;

/** There is always at least one, so that an empty list still makes a message. */
export function* piecesOf<Item>(items: readonly Item[], mostBytesOf: (item: Item) => number): Generator<Item[]> {
  let [start, bytes] = [0, 0];
  for (let position = 0; position < items.length; position++) {
    if (bytes > PIECE_BYTES) {
      yield items.slice(start, position);
      [start, bytes] = [position, 0];
    }
    bytes += mostBytesOf(items[position]);
  }
  yield items.slice(start);
}

/** An estimate from above for two switches and a rate. */
export const mostBytesOfPair = (ingress: string, egress: string): number => 24 + 3 * (ingress.length + egress.length);

/** The same for a demand, a flow or a route. */
export function mostBytesOf(item: Routed): number {
  const tunnels: readonly { links: number[] }[] =
    "tunnels" in item ? item.tunnels : "pinnedTunnels" in item ? item.pinnedTunnels : [];
  let bytes = ("stale" in item ? 24 : 0) + mostBytesOfPair(item.ingress, item.egress);
  for (let at = 0; at < tunnels.length; at++) bytes += 24 + 4 * tunnels[at].links.length;
  return bytes;
}

/** A client's stream, with `more` set where it must be. */
// eslint-disable-next-line @typescript-eslint/require-await -- gRPC takes only an asynchronous stream.
export async function* streamOf<Message>(messages: readonly Message[]): AsyncGenerator<Message> {
  for (const [at, message] of messages.entries()) yield at < messages.length - 1 ? { ...message, more: true } : message;
}

/** The stream for PutNetwork, UpdateDemands or ReportMeasuredDemands. */
export function withDemands<Head, Item extends Demand | MeasuredDemand = Demand>(
  head: Head,
  demands: readonly Item[],
): AsyncGenerator<Head | { demands: Item[] }> {
  return streamOf([head, ...Array.from(piecesOf(demands, mostBytesOf), (piece) => ({ demands: piece }))]);
}

/** Reads a stream to its end: the first message, and one list from all of them. */
export async function gather<Request, Item>(
  requests: AsyncIterable<Request>,
  itemsOf: (request: Request) => readonly Item[],
): Promise<[Request, Item[]]> {
  let first: Request | undefined;
  const items: Item[] = [];
  for await (const request of requests) {
    first ??= request;
    for (const item of itemsOf(request)) items.push(item);
  }
  if (first === undefined) throw new SentinelError("invalid-argument", "the stream has no message");
  return [first, items];
}

type UploadLimits = Pick<Limits, "flows" | "uploadMib">;

export interface PieceSize {
  readonly count: number;
  readonly bytes: number;
}

export const sizeOfPiece = (items: readonly Routed[]): PieceSize => ({
  count: items.length,
  bytes: items.reduce((sum, item) => sum + mostBytesOf(item), 0),
});

/** All messages of a client's stream, which ends in the same way whether it is whole or has been cancelled. */
export async function gatherPieces<Request extends { readonly more: boolean }>(
  requests: AsyncIterable<Request>,
  field: string,
  sizeOf: (request: Request) => PieceSize,
  { flows: mostItems, uploadMib }: UploadLimits,
): Promise<Request[]> {
  let [count, bytes] = [0, 0];
  const [, pieces] = await gather(requests, (request) => {
    const size = sizeOf(request);
    count += size.count;
    // Every message counts for something, so that a stream of empty ones ends too.
    bytes += size.bytes + 1024;
    if (count > mostItems) throw beyondLimit(field, `${mostItems} flows`, "MAX_FLOWS");
    if (bytes > uploadMib * 2 ** 20) throw beyondLimit(field, `${uploadMib} MiB`, "MAX_UPLOAD_MIB");
    return [request];
  });
  if (pieces.findIndex(({ more }) => !more) === pieces.length - 1) return pieces;
  throw new SentinelError("invalid-argument", "more: must be set on every message of the stream but the last");
}

/** The same as the first message, and one list from all of them. */
export async function gatherUpload<Request extends { readonly more: boolean }, Item extends Routed>(
  requests: AsyncIterable<Request>,
  field: string,
  itemsOf: (request: Request) => readonly Item[],
  limits: UploadLimits,
): Promise<[Request, Item[]]> {
  const pieces = await gatherPieces(requests, field, (request) => sizeOfPiece(itemsOf(request)), limits);
  const items: Item[] = [];
  for (const piece of pieces) for (const item of itemsOf(piece)) items.push(item);
  return [pieces[0], items];
}

/** A case with the name of the one before it continues that one. */
function joinCases(slices: readonly Failure[]): WholeFailure[] {
  const cases: WholeFailure[] = [];
  for (const { transient, settled, ...slice } of slices) {
    const last = cases.at(-1);
    if (last?.name === slice.name) {
      last.backups = last.backups.concat(slice.backups);
      last.reweights = last.reweights.concat(slice.reweights);
      if (!last.risk || !slice.risk) continue;
      last.risk.reroutes = last.risk.reroutes.concat(slice.risk.reroutes);
      last.risk.stoppedFlows = last.risk.stoppedFlows.concat(slice.risk.stoppedFlows);
    } else if (transient && settled) cases.push({ ...slice, transient, settled });
  }
  return cases;
}

/** Puts the pieces of StreamPlan together. */
export async function joinPlan(
  pieces: AsyncIterable<StreamPlanResponse>,
): Promise<{ info: PlanInfo; plan: WholePlan }> {
  const [{ info, part: head }, parts] = await gather(pieces, ({ part }) => (part ? [part] : []));
  if (!info || !head?.network || !head.baseline)
    throw new SentinelError("unavailable", "the plan's stream has no head");
  const flows = parts.flatMap((part) => part.flows);
  const failures = joinCases(parts.flatMap((part) => part.failures));
  const cases = joinCases(parts.flatMap((part) => part.risks?.cases ?? []));
  const risks = cases.length > 0 && { cases, backups: parts.flatMap((part) => part.risks?.backups ?? []) };
  return {
    info,
    plan: {
      formatVersion: head.formatVersion,
      network: head.network,
      baseline: head.baseline,
      flows,
      failures,
      ...(risks && { risks }),
      ...(head.options && { options: head.options }),
    },
  };
}
