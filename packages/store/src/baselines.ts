import { planOptionsFrom, type PackedBaseline, type PlanOptions } from "@sentinel/model";
import { BaselineInfo, type NetworkInfo } from "@sentinel/proto/api";
import type { Condition, Database } from "@sentinel/runtime";
import { adopting, writeDraft, type Change, type Draft } from "./drafts.ts";
import { KEYS } from "./keys.ts";
import type { StoredNetwork } from "./networks.ts";
import { fromRecord, numberIn, toRecord } from "./record.ts";
import { bodyIn } from "./wire/baseline-body.ts";

/** What a baseline was computed from. */
export interface BaselineSource {
  /** When its revision was made. The number alone can come twice, if Redis goes back in time. */
  readonly revisedMs: number;
  readonly downCircuits: readonly string[];
  /** A failure is waiting for its plan. */
  readonly isUrgent: boolean;
}

export interface BaselineHead {
  /** Also of a network that has been deleted. */
  readonly lastId: number | undefined;
  readonly info: BaselineInfo | undefined;
  readonly infoRecord: Buffer | undefined;
  /** Undefined if a release that kept none has written the baseline. */
  readonly source: BaselineSource | undefined;
}

/** With no record, the body stays as it is. */
interface NewBody {
  readonly bodyRecord?: Uint8Array;
  /** If that record has been written already. */
  readonly draft?: Draft;
}

/** Such a release leaves the field as it finds it, so the field names the baseline that it is about. */
export function sourceIn(field: Buffer | undefined, id: number | undefined): BaselineSource | undefined {
  const source = field && (JSON.parse(field.toString()) as BaselineSource & { id: number });
  return source?.id === id ? source : undefined;
}

/** Whether a circuit is down that the baseline counts on. */
export const hasFailedSince = ({ downCircuits }: NetworkInfo, { source }: BaselineHead): boolean =>
  source !== undefined && downCircuits.some((circuit) => !source.downCircuits.includes(circuit));

export function baselineIn(bodyRecord: Uint8Array): PackedBaseline & { readonly options: PlanOptions } {
  const body = bodyIn(bodyRecord);
  return { ...body, options: planOptionsFrom(body.options) };
}

/** The newest baseline of each network. */
export class Baselines {
  readonly #database: Database;

  constructor(database: Database) {
    this.#database = database;
  }

  async head(name: string): Promise<BaselineHead> {
    return headFrom(await this.#database.fields(KEYS.baseline(name), ["id", "info", "source"]));
  }

  /** If the newest has failed, the body is that of the last good one. */
  async read(name: string): Promise<BaselineHead & { readonly bodyRecord: Buffer | undefined }> {
    const [bodyRecord, ...rest] = await this.#database.fields(KEYS.baseline(name), ["body", "id", "info", "source"]);
    return { ...headFrom(rest), bodyRecord };
  }

  /** For a baseline that is likely to be the next, so that the planner can begin on it. */
  writeDraft(name: string, bodyRecord: Uint8Array): Promise<Draft> {
    const key = KEYS.baselineDraft(name);
    return writeDraft(this.#database, key, [["HSET", key, "body", bodyRecord]]);
  }

  /** The body of that baseline, until it is written. */
  async draft(name: string): Promise<Buffer | undefined> {
    return (await this.#database.fields(KEYS.baselineDraft(name), ["body"]))[0];
  }

  /** Resolves with false if another baseline has come since `lastId`, or the network has gone. */
  async write(
    stored: StoredNetwork,
    lastId: number | undefined,
    info: BaselineInfo,
    { bodyRecord, draft }: NewBody,
    isUrgent: boolean,
  ): Promise<boolean> {
    const { name, updateTime, downCircuits } = stored.info;
    const source: BaselineSource = { revisedMs: updateTime?.getTime() ?? 0, downCircuits, isUrgent };
    const key = KEYS.baseline(name);
    const conditions: Condition[] = [
      [key, "id", lastId],
      [KEYS.network(name), "created", stored.created],
    ];
    // Sentinel's own may lag behind, or steady changes would never let one be stored.
    if (info.external) conditions.push([KEYS.network(name), "revision", info.revision]);
    const commitWith = (storing: Change): Promise<boolean> =>
      this.#database.commit(
        [...conditions, ...storing.conditions],
        [
          ...storing.commands,
          ["HSET", key, "id", info.id, "info", toRecord(BaselineInfo, info)],
          ["HSET", key, "source", JSON.stringify({ id: info.id, ...source })],
          ["PERSIST", key],
        ],
      );
    if (draft && (await commitWith(adopting(draft, key)))) return true;
    return commitWith({ conditions: [], commands: bodyRecord ? [["HSET", key, "body", bodyRecord]] : [] });
  }
}

function headFrom([id, infoRecord, source]: readonly (Buffer | undefined)[]): BaselineHead {
  const lastId = numberIn(id);
  const info = infoRecord && fromRecord(BaselineInfo, infoRecord);
  return { lastId, info, infoRecord, source: sourceIn(source, lastId) };
}
