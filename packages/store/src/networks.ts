import { Network, SentinelError } from "@sentinel/proto";
import { NetworkInfo } from "@sentinel/proto/api";
import { Measurement } from "@sentinel/proto/records";
import { isNetworkName, NETWORK_NAME_RULE, type Command, type Condition, type Database } from "@sentinel/runtime";
import { KEYS } from "./keys.ts";
import { fromRecord, numberIn, toRecord } from "./record.ts";

const REQUEST_SECONDS = 3600;
/** For so long, a new network of a deleted one's name goes on from its revisions and plan ids. */
const TOMBSTONE_SECONDS = 30 * 24 * 3600;

/** One revision of a network. */
export interface StoredNetwork {
  readonly info: NetworkInfo;
  readonly network: Network;
  /** Its first revision, which tells it from an earlier network of the same name. */
  readonly created: number;
}

/** The record tells it from another revision of the same number, which there can be once Redis has gone back in time. */
interface LastRevision {
  readonly number: number | undefined;
  readonly infoRecord: Buffer | undefined;
}

/** What is left out stays as it is. */
export interface NetworkWrite {
  readonly info: NetworkInfo;
  readonly network?: Network;
  readonly demandsRecord?: Buffer;
  readonly measurement?: Measurement;
}

export function checkName(name: string): void {
  if (!isNetworkName(name)) throw new SentinelError("invalid-argument", `name: ${NETWORK_NAME_RULE}`);
}

export function existing<Found>(name: string, found: Found | undefined): Found {
  checkName(name);
  if (found === undefined) throw new SentinelError("not-found", `name: there is no network ${JSON.stringify(name)}`);
  return found;
}

export class Networks {
  readonly #database: Database;
  /** Most revisions leave the switches and links as they were, so they need not be decoded again. */
  #last: { readonly record: Buffer; readonly network: Network } | undefined;

  constructor(database: Database) {
    this.#database = database;
  }

  async names(): Promise<string[]> {
    return (await this.#database.members(KEYS.networks)).sort();
  }

  async info(name: string): Promise<NetworkInfo | undefined> {
    const [info] = await this.#database.fields(KEYS.network(name), ["info"]);
    return info && fromRecord(NetworkInfo, info);
  }

  async read(name: string): Promise<StoredNetwork | undefined> {
    return this.#storedFrom(await this.#database.fields(KEYS.network(name), ["info", "network", "created"]));
  }

  async readWithDemands(name: string): Promise<(StoredNetwork & { readonly demandsRecord: Buffer }) | undefined> {
    const [demandsRecord, ...rest] = await this.#database.fields(KEYS.network(name), [
      "demands",
      "info",
      "network",
      "created",
    ]);
    const stored = this.#storedFrom(rest);
    return stored && demandsRecord && { ...stored, demandsRecord };
  }

  /** Undefined until the switches' first report. */
  async measurement(name: string): Promise<Measurement | undefined> {
    const [record] = await this.#database.fields(KEYS.network(name), ["measurement"]);
    return record && fromRecord(Measurement, record);
  }

  /** Also of a network that has been deleted. */
  async lastRevision(name: string): Promise<LastRevision> {
    const [number, infoRecord] = await this.#database.fields(KEYS.network(name), ["revision", "info"]);
    return { number: numberIn(number), infoRecord };
  }

  async answerTo(name: string, requestId: string): Promise<NetworkInfo | undefined> {
    const [info] = requestId === "" ? [] : await this.#database.fields(KEYS.request(name, requestId), ["info"]);
    return info && fromRecord(NetworkInfo, info);
  }

  /** Resolves with false, and writes nothing, if `lastRevision` is no longer the last. */
  write(
    lastRevision: LastRevision,
    { info, network, demandsRecord, measurement }: NetworkWrite,
    requestId: string,
  ): Promise<boolean> {
    const key = KEYS.network(info.name);
    const commands: Command[] = [
      ["HSET", key, "revision", info.revision, "info", toRecord(NetworkInfo, info)],
      ["HSETNX", key, "created", info.revision],
      ["PERSIST", key],
      ["SADD", KEYS.networks, info.name],
    ];
    if (network) commands.push(["HSET", key, "network", toRecord(Network, network)]);
    if (demandsRecord) commands.push(["HSET", key, "demands", demandsRecord]);
    if (measurement) commands.push(["HSET", key, "measurement", toRecord(Measurement, measurement)]);
    if (!info.measureDemands) commands.push(["HDEL", key, "measurement"]);
    const conditions: Condition[] = [
      [key, "revision", lastRevision.number],
      [key, "info", lastRevision.infoRecord],
    ];
    return this.#database.commit(conditions, [...commands, ...remember(info, requestId)]);
  }

  /** With all that was computed from it. Resolves with false if anything has changed since `info`. */
  async delete(info: NetworkInfo, requestId: string): Promise<boolean> {
    const { name, revision } = info;
    const [finished] = await this.#database.fields(KEYS.planner(name), ["finished"]);
    const planIds = Object.keys(await this.#database.allFields(KEYS.planInfos(name)));
    const conditions: Condition[] = [
      [KEYS.network(name), "revision", revision],
      [KEYS.planner(name), "finished", numberIn(finished)],
    ];
    return this.#database.commit(conditions, [
      ["SREM", KEYS.networks, name],
      ["HDEL", KEYS.network(name), "created", "info", "network", "demands", "measurement"],
      ["HSET", KEYS.network(name), "revision", revision + 1],
      ["EXPIRE", KEYS.network(name), TOMBSTONE_SECONDS],
      ["HDEL", KEYS.baseline(name), "info", "body", "source"],
      // Raised, so that nothing can still be begun from the last baseline.
      ["HINCRBY", KEYS.baseline(name), "id", 1],
      ["EXPIRE", KEYS.baseline(name), TOMBSTONE_SECONDS],
      ["DEL", KEYS.planner(name), KEYS.run(name), KEYS.results(name), KEYS.planInfos(name)],
      ["DEL", KEYS.baselineDraft(name), KEYS.planDraft(name)],
      ...planIds.map((id): Command => ["DEL", KEYS.plan(name, id)]),
      ...remember(info, requestId),
    ]);
  }

  #storedFrom([info, record, created]: readonly (Buffer | undefined)[]): StoredNetwork | undefined {
    if (!info || !record) return undefined;
    // A copy, since the record may share its memory with megabytes of demands.
    if (!this.#last?.record.equals(record))
      this.#last = { record: Buffer.from(record), network: fromRecord(Network, record) };
    return { info: fromRecord(NetworkInfo, info), network: this.#last.network, created: numberIn(created) ?? 0 };
  }
}

function remember(info: NetworkInfo, requestId: string): Command[] {
  const key = KEYS.request(info.name, requestId);
  return requestId === ""
    ? []
    : [
        ["HSET", key, "info", toRecord(NetworkInfo, info)],
        ["EXPIRE", key, REQUEST_SECONDS],
      ];
}
