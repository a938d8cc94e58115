// What agents ask each other, through NATS, so that they need neither addresses nor certificates for it.
import { GetAgentStatusRequest, GetAgentStatusResponse } from "@sentinel/proto/api";
import type { Context } from "@sentinel/runtime";
import type { Dispatcher } from "./dispatcher.ts";

const SWITCHES = { subject: "agents.switches", timeoutMs: 1000 } as const;
const STATUS = { subject: "agents.status", timeoutMs: 5000, withFlowsMs: 50_000 } as const;

export interface Peer {
  readonly datapathIds: readonly string[];
  readonly reachesRedis: boolean;
}

/** The other agent. */
export class Peers {
  readonly #context: Context;
  readonly #dispatcher: Dispatcher;
  readonly #id: string;

  constructor(context: Context, dispatcher: Dispatcher, id: string) {
    this.#context = context;
    this.#dispatcher = dispatcher;
    this.#id = id;
    context.bus.answer(STATUS.subject, async (question) => {
      if (!dispatcher.isActive) return undefined;
      const status = await dispatcher.status(GetAgentStatusRequest.decode(question));
      return GetAgentStatusResponse.encode(GetAgentStatusResponse.fromPartial(status)).finish();
    });
  }

  /** Until this is called, the other agent takes itself to be alone. */
  startAnswering(): void {
    const { bus, database } = this.#context;
    bus.answer(SWITCHES.subject, (asker) => {
      const self: Peer = { datapathIds: this.#dispatcher.connectedIds, reachesRedis: database.trouble === undefined };
      return Promise.resolve(
        Buffer.from(asker).toString() === this.#id ? undefined : Buffer.from(JSON.stringify(self)),
      );
    });
  }

  /** Undefined if none answers. */
  async other(): Promise<Peer | undefined> {
    const answer = await this.#context.bus.ask(SWITCHES.subject, Buffer.from(this.#id), SWITCHES.timeoutMs);
    return answer && (JSON.parse(Buffer.from(answer).toString()) as Peer);
  }

  /** This agent's own, unless the request is for the active agent's and that one answers. */
  async status(request: GetAgentStatusRequest): Promise<Partial<GetAgentStatusResponse>> {
    const { bus } = this.#context;
    const question = GetAgentStatusRequest.encode(request).finish();
    const timeoutMs = request.checkFlows ? STATUS.withFlowsMs : STATUS.timeoutMs;
    for (;;) {
      const own = await this.#dispatcher.status(request);
      if (own.active || !request.fromActive) return own;
      // An agent that has died never answers, so whichever takes its place is asked again.
      let stopListening = (): void => undefined;
      const takeover = new Promise<string>((resolve) => (stopListening = bus.listen(["takeover"], resolve)));
      const answer = await Promise.race([bus.ask(STATUS.subject, question, timeoutMs), takeover]);
      stopListening();
      if (answer === undefined) return this.#dispatcher.status(request);
      if (answer instanceof Uint8Array) return GetAgentStatusResponse.decode(answer);
    }
  }
}
