import { fieldFault } from "@sentinel/model";
import { SentinelError } from "@sentinel/proto";
import type { NetworkInfo, WriteOptions } from "@sentinel/proto/api";
import type { Context } from "@sentinel/runtime";
import { checkName, existing, Networks, type NetworkWrite } from "@sentinel/store";

const MAX_REQUEST_ID_LENGTH = 128;

/** Reads the network and says what it should become, or undefined if it is so already. It may be called again. */
export type Edit = (networks: Networks) => Promise<{
  before: NetworkInfo | undefined;
  after: NetworkWrite | undefined;
  /** Stored even where there is no revision. */
  measurement?: NetworkWrite["measurement"];
}>;

/** The one way to change a network: under the caller's conditions, atomically, as a new revision. */
export class Revisions {
  readonly #context: Context;
  readonly #networks: Networks;

  constructor(context: Context) {
    this.#context = context;
    this.#networks = new Networks(context.database);
  }

  async change(name: string, options: WriteOptions | undefined, edit: Edit): Promise<NetworkInfo> {
    const requestId = checkRequest(name, options);
    for (;;) {
      // Read first, so that a write between this and the edit's own read fails the commit.
      const lastRevision = await this.#networks.lastRevision(name);
      const answered = await this.#networks.answerTo(name, requestId);
      if (answered) return answered;
      const { before, after, measurement } = await edit(this.#networks);
      checkRevision(before, options);

      const now = new Date();
      const revised = {
        revision: (lastRevision.number ?? 0) + 1,
        createTime: before?.createTime ?? now,
        updateTime: now,
      };
      const info = after ? { ...after.info, ...revised } : existing(name, before);
      // A write that changes nothing must still be remembered, or its retry could undo a later one.
      if (options?.validateOnly || (!after && !measurement && requestId === "")) return info;
      if (!(await this.#networks.write(lastRevision, { ...after, info, measurement }, requestId))) continue;
      if (after) this.#announce(name, { revision: info.revision }, "new revision");
      return info;
    }
  }

  async delete(name: string, options: WriteOptions | undefined): Promise<void> {
    const requestId = checkRequest(name, options);
    while (!(await this.#networks.answerTo(name, requestId))) {
      const info = existing(name, await this.#networks.info(name));
      checkRevision(info, options);
      if (options?.validateOnly) return;
      if (!(await this.#networks.delete(info, requestId))) continue;
      this.#announce(name, {}, "deleted");
      return;
    }
  }

  #announce(network: string, fields: object, message: string): void {
    this.#context.bus.announce("topology", network);
    this.#context.log.info({ network, ...fields }, message);
  }
}

function checkRequest(name: string, options: WriteOptions | undefined): string {
  checkName(name);
  const requestId = options?.requestId ?? "";
  if (requestId.length > MAX_REQUEST_ID_LENGTH)
    throw fieldFault("write.request_id", `must have at most ${MAX_REQUEST_ID_LENGTH} characters`);
  return requestId;
}

function checkRevision(info: NetworkInfo | undefined, options: WriteOptions | undefined): void {
  const expected = options?.expectedRevision;
  if (expected === undefined || expected === (info?.revision ?? 0)) return;
  const state = info ? `is at revision ${info.revision}` : "does not exist";
  throw new SentinelError("aborted", `write.expected_revision: is ${expected}, but the network ${state}`);
}
