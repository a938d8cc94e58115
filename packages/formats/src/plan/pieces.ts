// The long lists of a plan, written by several threads. Each fills shared memory with a piece of a list, and the pieces go
// to the file in their order.
import { sharedBytes, sharedInts, workingAhead, type Crew, type Task } from "@sentinel/model";
import { JsonBytes } from "./json-bytes.ts";
import { packedLines, writeLine, type Lines, type PackedList } from "./lines.ts";

/** A thread writes a shorter list before another has compiled the code to help. */
const BYTES_FOR_THREADS = 2 ** 26;
/** Of an average piece. */
const PIECE_BYTES = 2 ** 17;
/** Lines differ widely in length, and room that is never written takes no memory. */
const SLOT_BYTES = 64 * PIECE_BYTES;
const PIECES_PER_BATCH = 16;
/** One batch is being made, one is given to the file, and the end of a third may not be written yet. */
const SLOT_COUNT = 3 * PIECES_PER_BATCH;
const TOO_LONG = -1;

interface Pieces {
  readonly list: PackedList;
  readonly linesPerPiece: number;
  /** All slots. Made apart, they would be small enough for the allocator to clear them at once. */
  readonly room: Uint8Array;
  /** By slot: the bytes of its piece, or TOO_LONG. */
  readonly sizes: Int32Array;
}

const slotIn = (room: Uint8Array, slot: number): Uint8Array =>
  room.subarray(slot * SLOT_BYTES, (slot + 1) * SLOT_BYTES);

function writePiece(json: JsonBytes, lines: Lines, piece: number, linesPerPiece: number): Uint8Array {
  const end = Math.min(lines.count, (piece + 1) * linesPerPiece);
  for (let position = piece * linesPerPiece; position < end; position++) writeLine(json, lines, position);
  return json.written;
}

/** An item is a piece. */
export const WRITE_PIECES: Task<Pieces> = {
  name: "write pieces of a plan",
  prepare({ list, linesPerPiece, room, sizes }) {
    const lines = packedLines(list);
    return (piece) => {
      const slot = piece % SLOT_COUNT;
      const written = writePiece(new JsonBytes(slotIn(room, slot)), lines, piece, linesPerPiece);
      sizes[slot] = written.buffer === room.buffer ? written.length : TOO_LONG;
    };
  },
};

function roughBytesOf(list: PackedList): number {
  if ("flows" in list)
    return 80 * list.flows.flowRate.length + 35 * list.flows.tunnelId.length + 4 * list.flows.links.length;
  return list.failures.reduce(
    (sum, { backups, reweights }) => sum + 8 * (backups.length + reweights.weights.length),
    0,
  );
}

export const isWorthThreads = (list: PackedList): boolean => roughBytesOf(list) >= BYTES_FOR_THREADS;

/** All lines of the list. A piece stays whole while the next is made. */
export function* jsonPiecesOf(list: PackedList, crew: Crew): Generator<Uint8Array> {
  const lines = packedLines(list);
  const linesPerPiece = Math.ceil(lines.count / (1 + roughBytesOf(list) / PIECE_BYTES)) || 1;
  const pieceCount = Math.ceil(lines.count / linesPerPiece);
  const room = sharedBytes(Math.min(SLOT_COUNT, pieceCount) * SLOT_BYTES);
  const pieces = { list, linesPerPiece, room, sizes: sharedInts(SLOT_COUNT) };
  const begin = (count: number, first: number): (() => void) => crew.start(WRITE_PIECES, pieces, count, first);
  for (const piece of workingAhead(pieceCount, PIECES_PER_BATCH, begin)) {
    const slot = piece % SLOT_COUNT;
    const size = pieces.sizes[slot];
    yield size === TOO_LONG
      ? writePiece(new JsonBytes(), lines, piece, linesPerPiece)
      : slotIn(room, slot).subarray(0, size);
  }
}
