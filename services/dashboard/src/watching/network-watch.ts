// All that the page shows of one network. Three streams bring the news, which goes on the board at once. What takes
// longer to read or to work out follows in loops of its own, so that the news never waits for it.
import { createHash } from "node:crypto";
import { Network } from "@sentinel/proto";
import type { GetAgentStatusResponse, NetworkInfo, PlanInfo } from "@sentinel/proto/api";
import type { NetworkNews } from "@sentinel/report/news";
import { Bell, type ClusterClient } from "@sentinel/runtime";
import type { Logger } from "pino";
import { Board } from "../board.ts";
import { Drawings } from "../drawing/drawings.ts";
import type { Lane } from "../drawing/lane.ts";
import { loadOf, watchAgents } from "./agents.ts";
import { keepFollowing, sharedAbort, type Span } from "./following.ts";
import { Gaps } from "./gaps.ts";
import { readMeasuredDemands } from "./measured-demands.ts";
import { histories } from "./plans.ts";

const RETRY_MS = 1000;
/** Measured demands go stale by their age too, of which no stream tells. */
const REREAD_MS = 15_000;

export interface Surroundings {
  readonly cluster: ClusterClient;
  readonly log: Logger;
  readonly silenceMs: number;
  /** Apart, so that no map waits for another network's plan. */
  readonly lanes: Readonly<Record<"chart" | "figures", Lane>>;
}

export class NetworkWatch {
  readonly board = new Board<NetworkNews>();
  readonly drawings: Readonly<Record<"chart" | "figures", Drawings>>;
  readonly #name: string;
  readonly #cluster: ClusterClient;
  readonly #log: Logger;
  readonly #ended = sharedAbort();
  readonly #bells = { chart: new Bell(), demands: new Bell() };
  #info: NetworkInfo | undefined;
  #charted: NetworkInfo | undefined;
  #plans: readonly PlanInfo[] = [];
  #status: GetAgentStatusResponse | undefined;

  constructor(name: string, { cluster, log, silenceMs, lanes }: Surroundings) {
    const { signal } = this.#ended;
    this.#name = name;
    this.#cluster = cluster;
    this.#log = log.child({ network: name });
    const drawingsOf = (part: "chart" | "figures"): Drawings =>
      new Drawings({
        ...{ signal, lane: lanes[part], log: this.#log.child({ part }) },
        isLookedAt: () => this.board.hasReaders,
        post: (drawing) => this.board.post(part, drawing),
      });
    this.drawings = { chart: drawingsOf("chart"), figures: drawingsOf("figures") };
    this.#follow({ signal, silenceMs });
    void this.#repeat(this.#bells.chart, () => this.#readNetwork());
    void this.#repeat(this.#bells.demands, () => this.#readDemands());
  }

  /** For when a viewer comes, since nothing is drawn while there is none. */
  catchUp(): void {
    for (const drawings of Object.values(this.drawings)) drawings.catchUp();
  }

  close(): void {
    this.#ended.abort();
  }

  #follow(span: Span): void {
    const [cluster, name, { signal }] = [this.#cluster, this.#name, span];
    const gaps = new Gaps(this.#log, (all) => this.board.post("gaps", all));
    const hearInfo = (info?: NetworkInfo): void => {
      this.#takeInfo(info);
      gaps.close("topology");
    };
    const hearPlans = (plans: PlanInfo[] = []): void => {
      this.#plans = plans;
      this.board.post("plans", plans);
      this.#chooseFigures();
      gaps.close("failure-planner");
    };
    void keepFollowing(
      {
        open: () => cluster.topology.watchNetwork({ name }, { signal }),
        onMessage: ({ info }) => hearInfo(info),
        onMissing: hearInfo,
        onLoss: (reason) => gaps.open("topology", reason),
      },
      span,
    );
    void keepFollowing(
      {
        open: () => histories(cluster, name, signal),
        onMessage: hearPlans,
        onMissing: hearPlans,
        onLoss: (reason) => gaps.open("failure-planner", reason),
      },
      span,
    );
    watchAgents(cluster, name, gaps, span, (status) => this.#takeStatus(status));
  }

  #takeInfo(info: NetworkInfo | undefined): void {
    this.#info = info;
    this.board.post("info", info ?? null);
    if (!info) this.drawings.chart.want(undefined);
    for (const bell of Object.values(this.#bells)) bell.ring();
  }

  #takeStatus(status: GetAgentStatusResponse | undefined): void {
    if (status === this.#status && status) return;
    const reportMs = (of: typeof status): number | undefined => of?.measuring?.reportTime?.getTime();
    if (reportMs(status) !== reportMs(this.#status)) this.#bells.demands.ring();
    this.#status = status;
    // Apart, as the loads are large and change at their own pace.
    const { loads = [], loadTime, ...rest } = status ?? {};
    this.board.post("status", status ? (rest as NetworkNews["status"]) : null);
    this.board.post("loads", { time: loadTime, links: loads.map(loadOf) });
    this.#chooseFigures();
  }

  /** The plan that the switches have is the one that says what a failure would do now. */
  #chooseFigures(): void {
    const ready = this.#plans.filter(({ state }) => state === "PLAN_STATE_READY");
    const plan = ready.find(({ id }) => id === this.#status?.planId) ?? ready.find(({ active }) => active);
    this.drawings.figures.want(
      plan && {
        // Not by the id alone: once Redis has gone back in time, the same number can be another plan.
        version: `${plan.id}-${plan.endTime?.getTime() ?? 0}`,
        job: { kind: "figures", name: this.#name, planId: plan.id },
      },
    );
  }

  /** Most revisions leave the switches and links as they are, and so the chart too. */
  async #readNetwork(): Promise<void> {
    const info = this.#info;
    if (!info || info === this.#charted) return;
    const { network = Network.create() } = await this.#cluster.topology.getNetwork(
      { name: this.#name },
      { signal: this.#ended.signal },
    );
    const encoded = Network.encode(network).finish();
    const version = createHash("sha256").update(encoded).digest("hex").slice(0, 16);
    this.drawings.chart.want({ version, job: { kind: "chart", network: encoded } });
    this.#charted = info;
  }

  async #readDemands(): Promise<void> {
    if (this.#info?.measureDemands)
      this.board.post("demands", await readMeasuredDemands(this.#cluster, this.#name, this.#ended.signal));
    else if (this.#info) this.board.post("demands", null);
  }

  /** A step that fails is only tried again, since the stream from the same service tells the viewer what is wrong. */
  async #repeat(bell: Bell, step: () => Promise<void>): Promise<void> {
    const { signal } = this.#ended;
    while (!signal.aborted) {
      let waitMs = REREAD_MS;
      try {
        await step();
      } catch (error) {
        this.#log.debug({ reason: (error as Error).message }, "not read");
        waitMs = RETRY_MS;
      }
      await bell.wait(waitMs, signal);
    }
  }
}
