import { setMaxListeners } from "node:events";
import { SentinelError } from "@sentinel/proto";
import { pause } from "@sentinel/runtime";

const RETRY_MS = 500;
/** A standby agent may wait for its peer for one silence before it answers. */
const SILENCES_BEFORE_FIRST = 2;

export interface Following<Message> {
  readonly open: () => AsyncIterable<Message>;
  readonly onMessage: (message: Message) => void;
  /** The service has answered that it has no such network. */
  readonly onMissing: () => void;
  readonly onLoss: (reason: string) => void;
}

/** How long a watch lasts, and how patient it is. */
export interface Span {
  readonly signal: AbortSignal;
  readonly silenceMs: number;
}

/** An AbortController that any number of calls may listen to. */
export function sharedAbort(): AbortController {
  const controller = new AbortController();
  setMaxListeners(0, controller.signal);
  return controller;
}

/** Reads a stream, and opens it again whenever it ends, until the signal aborts. */
export async function keepFollowing<Message>(
  following: Following<Message>,
  { signal, silenceMs }: Span,
): Promise<void> {
  const { open, onMessage, onMissing, onLoss } = following;
  while (!signal.aborted) {
    // Once a stream is open, gRPC's pings find a service that has gone silent. Until then nothing does.
    const impatience = setTimeout(() => onLoss("it does not answer"), SILENCES_BEFORE_FIRST * silenceMs);
    try {
      for await (const message of open()) {
        clearTimeout(impatience);
        onMessage(message);
      }
      throw new Error("it has ended its stream");
    } catch (error) {
      if (error instanceof SentinelError && error.code === "not-found") onMissing();
      else if (!(signal.aborted as boolean)) onLoss(reasonIn(error as Error));
    } finally {
      clearTimeout(impatience);
    }
    await pause(RETRY_MS, signal);
  }
}

/** gRPC's account of a connection that cannot be made runs to several sentences, and has the time in it. */
function reasonIn({ message }: Error): string {
  return message.replace(/No connection established[^]*/, "no connection").replace(/\.$/, "");
}
