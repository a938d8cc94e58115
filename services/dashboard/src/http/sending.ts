// Writes to a browser no faster than it reads. What is written is shared by all browsers, and is handed over in small
// pieces, because TLS would make each of them a whole copy.
import { once } from "node:events";
import type { IncomingMessage, ServerResponse } from "node:http";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { createGunzip } from "node:zlib";
import { Bell, pause } from "@sentinel/runtime";
import type { ReadableBoard } from "../board.ts";
import type { Sheet } from "../drawing/drawings.ts";

const PIECE_BYTES = 64 * 1024;
/** However busy a network is, a page is given something to draw no more often than this. */
const GAP_MS = 100;
/** A browser that takes no piece for this long loses its place. */
const STALL_MS = 30_000;

function* piecesOf(bytes: Uint8Array): Generator<Uint8Array> {
  for (let start = 0; start < bytes.length; start += PIECE_BYTES) yield bytes.subarray(start, start + PIECE_BYTES);
}

/** The parts that have changed since they were last taken, each at its newest, so that nothing queues up. */
async function* changesOn(
  boards: readonly ReadableBoard[],
  bell: Bell,
  signal: AbortSignal,
): AsyncGenerator<Uint8Array> {
  const sent = new WeakSet<Buffer>();
  while (!signal.aborted) {
    for (const { events } of boards)
      for (const event of events.values()) {
        if (sent.has(event)) continue;
        sent.add(event);
        yield* piecesOf(event);
      }
    await Promise.all([bell.wait(STALL_MS, signal), pause(GAP_MS)]);
  }
}

/** Resolves when the sending has ended, in whatever way. */
async function whileConnected(response: ServerResponse, sending: Promise<void>): Promise<void> {
  // The socket, since a response that waits behind another on the same connection never hears that it has closed.
  const { socket } = response.req;
  const done = new AbortController();
  response.setTimeout(STALL_MS, () => response.destroy());
  await Promise.race([sending, once(socket, "close", { signal: done.signal })]).catch(() => undefined);
  done.abort();
}

/** Resolves when the browser has gone. */
export async function sendNews(response: ServerResponse, boards: readonly ReadableBoard[]): Promise<void> {
  const [bell, gone] = [new Bell(), new AbortController()];
  const readings = boards.map((board) => board.read(() => bell.ring()));
  await whileConnected(response, pipeline(changesOn(boards, bell, gone.signal), response));
  gone.abort();
  for (const stop of readings) stop();
}

export async function sendSheet(
  request: IncomingMessage,
  response: ServerResponse,
  { bytes, signal }: Sheet,
): Promise<void> {
  const takesGzip = /\bgzip\b(?!;\s*q=0(?:\.0*)?(?:,|$))/.test(request.headers["accept-encoding"] ?? "");
  response.writeHead(200, {
    "content-type": "application/json",
    ...(takesGzip && { "content-encoding": "gzip", "content-length": bytes.length }),
  });
  if (request.method === "HEAD") return void response.end();
  const streams = [Readable.from(piecesOf(bytes)), ...(takesGzip ? [] : [createGunzip()]), response];
  await whileConnected(response, pipeline(streams, { signal }));
}
