import { circuitsOf, risksOf, unpackFlows, type Down, type PackedPlan, type PlanOptions } from "@sentinel/model";
import { Failure, Network, Plan, RiskPlan, SentinelError, type Flow } from "@sentinel/proto";
import { PlanInfo, type StreamPlanResponse } from "@sentinel/proto/api";
import { mostBytesOf, piecesOf, type Command, type Database } from "@sentinel/runtime";
import { slicesOf } from "./case-slices.ts";
import { writeDraft, type Draft } from "./drafts.ts";
import { KEYS } from "./keys.ts";
import { fromRecord, hasColumns, numberIn, toRecord } from "./record.ts";
import { failureIn, failureRecordOf } from "./wire/cases.ts";
import { columnsIn } from "./wire/flow-columns.ts";
import { flowPiecesOf } from "./wire/flows.ts";

const FAILURES_PER_READ = 32;
const FLOWS_UNPACKED_AT_ONCE = 2048;
/** Redis's Lua can give a command no more than about 8,000 words. */
const FIELDS_PER_COMMAND = 1000;

type Field = [name: string, value: string | number | Uint8Array];

/** The plan ids that matter for a network. */
export interface PlannerState {
  /** The last that was begun. */
  readonly started: number | undefined;
  /** The last that became ready or failed. */
  readonly finished: number | undefined;
  /** The last that became ready. */
  readonly ready: number | undefined;
  readonly pinned: number | undefined;
  readonly active: number | undefined;
  /** On the switches. It is kept like a pinned one, since an agent that starts anew needs it to answer failures. */
  readonly installed: number | undefined;
  /** Not an id: how many plans in a row were dropped for a newer baseline. */
  readonly overtaken: number;
}

/** What the next plan must know of one in order to mend its cases. */
interface Lineage {
  readonly options: PlanOptions;
  /** How many plans in a row, up to this one, have had mended cases. */
  readonly mendedInARow: number;
}

export interface MendablePlan extends Lineage {
  readonly plan: Pick<PackedPlan, "network" | "flows" | "failures">;
}

export interface FinishedPlan {
  readonly plan: PackedPlan;
  /** Only for a large plan: `columnsRecordOf` its flows, which release 0.1.0 cannot read, and its lineage. */
  readonly large?: { readonly columnsRecord: Buffer; readonly lineage: Lineage };
  /** If it has been written already. */
  readonly draft?: Draft;
}

/** An id can come twice, if Redis goes back in time. */
export const isSamePlan = (a: PlanInfo | undefined, b: PlanInfo | undefined): boolean =>
  a?.id === b?.id && a?.endTime?.getTime() === b?.endTime?.getTime();

/** In pieces, so that one case can be read alone and a whole plan can be streamed. Flows as columns are one piece. */
export function commandsToStore(key: string, { plan, large }: FinishedPlan): Command[] {
  const pieces = large ? [large.columnsRecord] : flowPiecesOf(plan);
  const deeperPieces = plan.risks
    ? [...piecesOf(plan.risks.backups, ({ dead, links }) => 12 + 4 * (dead.length + links.length))]
    : [];
  const head = toRecord(Plan, { ...plan, flows: [], failures: [], risks: undefined });
  const fields: Field[] = [
    ["head", head],
    ["pieces", pieces.length],
    ...pieces.map((piece, at): Field => [`flows:${at}`, piece]),
    ...deeperPieces.map((backups, at): Field => [`deeper:${at}`, toRecord(RiskPlan, { cases: [], backups })]),
    ...plan.failures.map((each): Field => [`failure:${each.name}`, failureRecordOf(each)]),
    ...(plan.risks?.cases ?? []).map((each): Field => [`failure:${each.name}`, toRecord(Failure, each)]),
  ];
  if (large) fields.push(["lineage", JSON.stringify(large.lineage)]);
  if (deeperPieces.length > 0) fields.push(["deeperPieces", deeperPieces.length]);
  const commands: Command[] = [];
  for (let at = 0; at < fields.length; at += FIELDS_PER_COMMAND)
    commands.push(["HSET", key, ...fields.slice(at, at + FIELDS_PER_COMMAND).flat()]);
  return commands;
}

/** The flows of a stored piece, in lists that each fit a message. */
function* flowsIn(record: Buffer, network: Network): Generator<Flow[]> {
  if (!hasColumns(record)) {
    yield fromRecord(Plan, record).flows;
    return;
  }
  const table = columnsIn(record);
  const count = table.flowRate.length;
  for (let first = 0; first < count; first += FLOWS_UNPACKED_AT_ONCE)
    yield* piecesOf(unpackFlows(network, table, first, Math.min(count, first + FLOWS_UNPACKED_AT_ONCE)), mostBytesOf);
}

const notKept = (id: number): SentinelError => new SentinelError("not-found", `plan_id: plan ${id} is no longer kept`);

/** Plans that have become ready or failed. */
export class Plans {
  readonly #database: Database;

  constructor(database: Database) {
    this.#database = database;
  }

  async state(name: string): Promise<PlannerState> {
    const fields = await this.#database.fields(KEYS.planner(name), [
      "started",
      "finished",
      "ready",
      "pinned",
      "installed",
      "overtaken",
    ]);
    const [started, finished, ready, pinned, installed, overtaken = 0] = fields.map(numberIn);
    return { started, finished, ready, pinned, installed, overtaken, active: pinned ?? ready };
  }

  async info(name: string, id: number | undefined): Promise<PlanInfo | undefined> {
    const [record] = id === undefined ? [] : await this.#database.fields(KEYS.planInfos(name), [String(id)]);
    return record && fromRecord(PlanInfo, record);
  }

  async lastReady(name: string): Promise<PlanInfo | undefined> {
    return this.info(name, (await this.state(name)).ready);
  }

  /** Nothing reads it until `Runs.publish` is given the result. */
  writeDraft(name: string, finished: FinishedPlan): Promise<Draft> {
    const key = KEYS.planDraft(name);
    return writeDraft(this.#database, key, commandsToStore(key, finished));
  }

  /** Newest first. */
  async infos(name: string): Promise<PlanInfo[]> {
    const records = Object.values(await this.#database.allFields(KEYS.planInfos(name)));
    return records.flatMap((record) => (record ? [fromRecord(PlanInfo, record)] : [])).sort((a, b) => b.id - a.id);
  }

  /** Resolves with false if the plan is no longer kept. */
  async pin(name: string, id: number): Promise<boolean> {
    const [pieces] = await this.#database.fields(KEYS.plan(name, id), ["pieces"]);
    if (!pieces) return false;
    return this.#database.commit(
      [[KEYS.plan(name, id), "pieces", pieces.toString()]],
      [["HSET", KEYS.planner(name), "pinned", id]],
    );
  }

  async unpin(name: string): Promise<void> {
    await this.#database.commit([], [["HDEL", KEYS.planner(name), "pinned"]]);
  }

  async noteInstalled(name: string, info: PlanInfo): Promise<void> {
    const [record] = await this.#database.fields(KEYS.planInfos(name), [String(info.id)]);
    if (record && isSamePlan(fromRecord(PlanInfo, record), info))
      await this.#database.commit(
        [[KEYS.planInfos(name), String(info.id), record]],
        [["HSET", KEYS.planner(name), "installed", info.id]],
      );
  }

  async failure(name: string, id: number, circuit: string): Promise<Failure | undefined> {
    const [record] = await this.#database.fields(KEYS.plan(name, id), [`failure:${circuit}`]);
    return record && fromRecord(Failure, record);
  }

  /** Without flows, failures and risks. */
  async head(name: string, id: number): Promise<Plan> {
    return fromRecord(Plan, (await this.#parts(name, id, ["head"]))[0]);
  }

  /** Undefined unless the plan is kept, and is large. All parts are of one moment, so they fit each other. */
  async mendable(name: string, id: number): Promise<MendablePlan | undefined> {
    const key = KEYS.plan(name, id);
    const [isLarge] = await this.#database.fields(key, ["lineage"]);
    const fields = isLarge ? await this.#database.allFields(key) : {};
    const { lineage, head, "flows:0": flows } = fields;
    if (!lineage || !head || !flows) return undefined;
    const { network = Network.create() } = fromRecord(Plan, head);
    const failures = circuitsOf(network).flatMap((circuit) => fields[`failure:${circuit.name}`] ?? []);
    const plan = { network, flows: columnsIn(flows), failures: failures.map(failureIn) };
    return { ...(JSON.parse(lineage.toString()) as Lineage), plan };
  }

  /** Reads no faster than it is read. Throws if the plan is deleted or replaced meanwhile, so a part never passes for the whole. */
  async *stream(name: string, info: PlanInfo): AsyncGenerator<StreamPlanResponse> {
    yield* this.#pieces(name, info);
    if (!isSamePlan(await this.info(name, info.id), info)) throw notKept(info.id);
  }

  async *#pieces(name: string, info: PlanInfo): AsyncGenerator<StreamPlanResponse> {
    const head = await this.head(name, info.id);
    yield { info, part: head };
    const { network = Network.create() } = head;
    const piece = (part: Partial<Plan>): StreamPlanResponse => ({
      info: undefined,
      part: { ...Plan.create(), ...part },
    });
    const pieces = numberIn((await this.#parts(name, info.id, ["pieces"]))[0]) ?? 0;
    for (let at = 0; at < pieces; at++) {
      const [record] = await this.#parts(name, info.id, [`flows:${at}`]);
      for (const flows of flowsIn(record, network)) yield piece({ flows });
    }

    for await (const failures of this.#cases(name, info.id, circuitsOf(network))) yield piece({ failures });
    const risks = risksOf(network);
    if (risks.length === 0) return;
    for await (const cases of this.#cases(name, info.id, risks)) yield piece({ risks: { cases, backups: [] } });
    const deeperPieces = numberIn((await this.#parts(name, info.id, ["deeperPieces"]))[0]) ?? 0;
    for (let at = 0; at < deeperPieces; at++)
      yield piece({ risks: fromRecord(RiskPlan, (await this.#parts(name, info.id, [`deeper:${at}`]))[0]) });
  }

  /** As many cases, or slices of one, as fit a piece. */
  async *#cases(name: string, id: number, wanted: readonly Down[]): AsyncGenerator<Failure[]> {
    for (let at = 0; at < wanted.length; at += FAILURES_PER_READ) {
      const fields = wanted.slice(at, at + FAILURES_PER_READ).map((down) => `failure:${down.name}`);
      const slices = (await this.#parts(name, id, fields)).flatMap((record) => slicesOf(fromRecord(Failure, record)));
      for (const piece of piecesOf(slices, ({ bytes }) => bytes)) yield piece.map(({ failure }) => failure);
    }
  }

  async #parts(name: string, id: number, fields: readonly string[]): Promise<Buffer[]> {
    const parts = (await this.#database.fields(KEYS.plan(name, id), fields)).filter((part) => part !== undefined);
    if (parts.length < fields.length) throw notKept(id);
    return parts;
  }
}
