import type { Socket } from "node:net";
import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import { DisconnectedError, RefusedError } from "./errors.ts";
import type { FromSwitch, Received, ToSwitch } from "./messages.ts";
import { Writer } from "./wire/bytes.ts";
import { StreamDecoder } from "./wire/decode.ts";
import { writeMessage } from "./wire/encode.ts";

/** Bulk goes out in pieces of this size, so that an urgent message never queues behind much of it. */
const CHUNK_BYTES = 32 * 1024;
/** Bulk waits for the socket, so only a peer that asks for echoes and never reads can get this far. */
const MAX_UNSENT_BYTES = 4 * 1024 * 1024;
const SILENT_INTERVALS = 3;

export interface ChannelOptions {
  /** How often a quiet switch is probed. Three intervals of silence end the connection. Default 5,000. */
  readonly echoIntervalMs?: number;
  /** How long a whole reply, or room to send, may take before the connection is ended. Default 60,000. */
  readonly replyTimeoutMs?: number;
}

type Reply<Type extends FromSwitch["type"]> = FromSwitch & { readonly type: Type };

/** Messages with no reply of their own. The errors that they cause collect here until it is released. */
export class Batch {
  readonly sent = new Map<number, ToSwitch>();
  readonly refusals: RefusedError[] = [];
}

/** One socket as OpenFlow messages: transaction ids, keep-alive and back-pressure. */
export class Channel {
  /** Resolves with the reason. It never rejects. */
  readonly closed: Promise<DisconnectedError>;
  readonly #socket: Socket;
  readonly #decoder = new StreamDecoder();
  readonly #replyTimeoutMs: number;
  readonly #onMessage: (message: FromSwitch) => void;
  readonly #awaited = new Map<number, (answer: FromSwitch | DisconnectedError) => void>();
  readonly #batches = new Set<Batch>();
  #lastXid = 0;
  #quietIntervals = 0;
  #chunksReceived = 0;
  #end: DisconnectedError | undefined;

  /** `onMessage` sees every message, in the order of arrival, before any promise for it settles. */
  constructor(socket: Socket, options: ChannelOptions, onMessage: (message: FromSwitch) => void) {
    this.#socket = socket.setNoDelay();
    this.#onMessage = onMessage;
    this.#replyTimeoutMs = options.replyTimeoutMs ?? 60_000;
    const keepAlive = setInterval(() => this.#probe(), options.echoIntervalMs ?? 5000);
    socket.on("data", (chunk) => this.#receive(chunk));
    socket.on("error", (error) => this.close(error.message));
    this.closed = new Promise((resolve) => {
      socket.on("close", () => {
        clearInterval(keepAlive);
        this.#end ??= new DisconnectedError("the switch closed the connection");
        for (const answer of this.#awaited.values()) answer(this.#end);
        resolve(this.#end);
      });
    });
  }

  close(reason: string): void {
    this.#end ??= new DisconnectedError(reason);
    this.#socket.destroy();
  }

  send(message: ToSwitch, xid = this.#nextXid()): void {
    if (!this.#end) this.#socket.write(writeMessage(new Writer(), xid, message).toBuffer());
    if (this.#socket.writableLength > MAX_UNSENT_BYTES) this.close("the switch does not read what it is sent");
  }

  /** Asks for an echo, and resolves after that time with whether anything at all has come. */
  async answersWithin(ms: number): Promise<boolean> {
    const before = this.#chunksReceived;
    this.send({ type: "echoRequest", data: Buffer.alloc(0) });
    await sleep(ms, undefined, { ref: false });
    // After a stall of this thread the timer comes first, and the answer is still unread.
    await nextTurn();
    return this.#chunksReceived > before;
  }

  /** Resolves with every part of the reply. An error that comes for it later still goes to `batch`. */
  request<Type extends FromSwitch["type"]>(request: ToSwitch, replyType: Type, batch?: Batch): Promise<Reply<Type>[]> {
    if (this.#end) return Promise.reject(this.#end);
    const isReply = (message: FromSwitch): message is Reply<Type> => message.type === replyType;
    const xid = this.#nextXid();
    const parts: Reply<Type>[] = [];
    batch?.sent.set(xid, request);
    return new Promise((resolve, reject) => {
      this.send(request, xid);
      const timeout = setTimeout(() => this.close(`no reply to ${request.type}`), this.#replyTimeoutMs);
      this.#awaited.set(xid, (answer) => {
        if (answer instanceof DisconnectedError) reject(answer);
        else if (answer.type === "error") reject(new RefusedError(answer.code, request));
        // The switch numbers its own messages, and may happen on the same id.
        else if (!isReply(answer)) return;
        else {
          parts.push(answer);
          if ("hasMore" in answer && answer.hasMore) return;
          resolve(parts);
        }
        clearTimeout(timeout);
        this.#awaited.delete(xid);
      });
    });
  }

  async withBatch(work: (batch: Batch) => Promise<void>): Promise<void> {
    const batch = new Batch();
    this.#batches.add(batch);
    try {
      await work(batch);
    } finally {
      this.#batches.delete(batch);
    }
  }

  /** Sends no faster than the switch reads. The first piece is written before this returns. */
  async sendAll(batch: Batch, messages: Iterable<ToSwitch>): Promise<void> {
    let out = new Writer();
    for (const message of messages) {
      const xid = this.#nextXid();
      batch.sent.set(xid, message);
      if (writeMessage(out, xid, message).length < CHUNK_BYTES) continue;
      await this.#writeThrough(out.toBuffer());
      out = new Writer();
    }
    if (!this.#end) this.#socket.write(out.toBuffer());
  }

  async #writeThrough(bytes: Buffer): Promise<void> {
    const timeout = setTimeout(() => this.close("the switch has stopped reading"), this.#replyTimeoutMs);
    await new Promise((resolve) => this.#socket.write(bytes, resolve));
    clearTimeout(timeout);
    // A socket with room calls back at once, which would leave a port's status unread until all is sent.
    await nextTurn();
    if (this.#end) throw this.#end;
  }

  #nextXid(): number {
    this.#lastXid = (this.#lastXid % 0xffffffff) + 1;
    return this.#lastXid;
  }

  #probe(): void {
    if (this.#quietIntervals >= SILENT_INTERVALS) this.close("the switch does not answer echoes");
    else if (this.#quietIntervals++ > 0) this.send({ type: "echoRequest", data: Buffer.alloc(0) });
  }

  #receive(chunk: Buffer): void {
    this.#quietIntervals = 0;
    this.#chunksReceived++;
    const received: Received[] = [];
    let fault: string | undefined;
    try {
      for (const each of this.#decoder.push(chunk)) received.push(each);
    } catch (error) {
      fault = `malformed message: ${(error as Error).message}`;
    }
    for (const each of received) if (!this.#end) this.#dispatch(each);
    if (fault !== undefined) this.close(fault);
  }

  #dispatch({ xid, message }: Received): void {
    this.#onMessage(message);
    if (message.type === "echoRequest") this.send({ type: "echoReply", data: message.data }, xid);
    this.#awaited.get(xid)?.(message);
    if (message.type !== "error") return;
    for (const { sent, refusals } of this.#batches) {
      const request = sent.get(xid);
      if (request) refusals.push(new RefusedError(message.code, request));
    }
  }
}
