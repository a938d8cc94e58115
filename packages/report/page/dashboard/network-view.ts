import type { Chart, PlanFigures } from "@sentinel/report/news";
import { html, svg } from "../dom.ts";
import { badge } from "../marks.ts";
import { planTiles } from "../overview.ts";
import { PlanView } from "../plan-view.ts";
import type { Stage } from "../stages.ts";
import { TableSlot } from "../table.ts";
import { Changes } from "./changes.ts";
import { Download } from "./download.ts";
import { linkLoadsOn, loadStages, type LinkLoad } from "./loads.ts";
import type { News, Plan } from "./news.ts";
import type { Staleness } from "./notices.ts";
import { demandTable, failoverTable, loadTable, planTable, troubleTable } from "./tables.ts";
import type { Demand, Failover, Trouble } from "./tables.ts";
import { liveTiles } from "./tiles.ts";
import { hasSwitches, marksOf, troublesOf, type Troubles } from "./troubles.ts";
import { verdictLines } from "./verdicts.ts";

const legendKeys = (): HTMLElement[] => [
  ...(["down", "drained", "miscabled", "unknown"] as const).map((mark) =>
    html("span", { class: "key" }, svg("svg", { viewBox: "-11 -11 22 22" }, badge(mark, { x: 0, y: 0 })), mark),
  ),
  html("span", { class: "key" }, html("i", { class: "troubled" }), "switch out of sync"),
];

/** One network: what is going on in it, around the report of its plan. */
export class NetworkView {
  readonly element: HTMLElement;
  readonly #changes = new Changes();
  readonly #chart: Download<Chart>;
  readonly #figures: Download<PlanFigures>;
  readonly #plan = new PlanView(legendKeys());
  readonly #verdicts = html("div", { id: "verdicts", role: "status" });
  readonly #tiles = html("dl", { id: "tiles" });
  readonly #planHeading = html("section", { id: "what-ifs" });
  readonly #footer = html("footer");
  readonly #troubles = new TableSlot<Trouble>();
  readonly #failovers = new TableSlot<Failover>();
  readonly #loads = new TableSlot<LinkLoad>();
  readonly #plans = new TableSlot<Plan>();
  readonly #demands = new TableSlot<Demand>();
  #stages: readonly Stage[] = [];

  /** `onChange` asks for `show` to be called again. */
  constructor(name: string, onChange: () => void) {
    this.#chart = new Download("chart", name, onChange);
    this.#figures = new Download("figures", name, onChange);
    const { explorer, failureTable, caseTables, weakSpotTables } = this.#plan;
    const side = html("div", { id: "side" }, this.#troubles.element, this.#failovers.element, failureTable);
    const main = html(
      "main",
      {},
      html("div", { id: "top" }, explorer.element, side),
      caseTables,
      html("div", { id: "details" }, this.#loads.element, this.#demands.element, this.#plans.element),
      this.#planHeading,
      ...weakSpotTables,
    );
    this.element = html("div", { hidden: "" }, this.#verdicts, this.#tiles, main, this.#footer);
  }

  show(news: News, stale: Staleness): void {
    const { info, plans = [], demands } = news;
    this.element.hidden = !info;
    if (!info) this.#chart.forget();
    if (!info || news.plans?.length === 0) this.#figures.forget();
    if (!info) return;
    this.#chart.want(news.chart?.version);
    this.#figures.want(news.figures?.version);

    const status = news.status ?? undefined;
    const plan = plans.find(({ id }) => id === status?.planId) ?? plans.find(({ active }) => active);
    const heard = { info, status, plan, figures: this.#figures.value, chart: this.#chart.value };
    const troubles = troublesOf(heard);
    const changes = this.#changes;
    const verdicts = verdictLines(heard, troubles, stale);
    if (changes.in("verdicts", verdicts.map(({ outerHTML }) => outerHTML).join()))
      this.#verdicts.replaceChildren(...verdicts);
    this.#showLoads(news, troubles, stale);
    this.#showFigures(news, stale);
    if (changes.in("tiles", info, status, news.plans, demands, this.#stages, JSON.stringify([stale, troubles])))
      this.#tiles.replaceChildren(...liveTiles(info, news, troubles, this.#stages, stale));
    if (changes.in("troubles", JSON.stringify(troubles))) this.#troubles.show(troubleTable(troubles));
    const failovers = hasSwitches(status) ? status.failovers : undefined;
    if (changes.in("failovers", JSON.stringify(failovers))) this.#failovers.show(failovers && failoverTable(failovers));
    if (changes.in("plans", news.plans, status?.planId)) this.#plans.show(planTable(plans, status?.planId));
    if (changes.in("demands", demands)) this.#demands.show(demands ? demandTable(demands) : undefined);

    for (const { element } of [this.#troubles, this.#failovers]) element.classList.toggle("stale", stale.switches);
    this.#verdicts.classList.toggle("stale", stale.switches || stale.plans);
    this.#loads.element.classList.toggle("stale", stale.loads);
    this.#plans.element.classList.toggle("stale", stale.plans);
    this.#demands.element.classList.toggle("stale", stale.topology);
  }

  #showLoads({ loads, status }: News, troubles: Troubles, stale: Staleness): void {
    const { explorer, pick } = this.#plan;
    const chart = this.#chart.value;
    if (!chart || !this.#changes.in("loads", chart, loads, stale.loads, JSON.stringify([troubles, status?.verdict])))
      return;
    const links = linkLoadsOn(chart, loads?.links ?? [], stale.loads);
    this.#stages = loadStages(chart, links, troubles, status?.verdict);
    if (this.#changes.in("chart", chart)) {
      explorer.showChart(chart);
      this.#footer.replaceChildren(
        "Sentinel's dashboard only reads.",
        chart.land ? " Outlines from Natural Earth." : "",
      );
    }
    explorer.showPresent({ stages: this.#stages, marks: marksOf(troubles) });
    this.#loads.show(links.length > 0 ? loadTable(links, troubles, pick) : undefined);
  }

  #showFigures({ plans, status }: News, stale: Staleness): void {
    const figures = this.#figures.value;
    const current = status?.planId || plans?.find(({ active }) => active)?.id;
    const isBehind = figures !== undefined && current !== undefined && current !== figures.planId;
    this.#plan.failureTable.classList.toggle("stale", stale.plans);
    this.#plan.failureTable.classList.toggle("behind", isBehind);
    if (this.#changes.in("figures", figures))
      void this.#plan.show(figures?.report, figures && `Plan ${figures.planId}'s failures`);
    if (!this.#changes.in("heading", figures, current)) return;
    const remark = isBehind ? `those of plan ${current} are being worked out` : figures?.report.size;
    this.#planHeading.hidden = !figures;
    if (figures)
      this.#planHeading.replaceChildren(
        html("h2", {}, `The figures of plan ${figures.planId}`, html("small", {}, remark)),
        planTiles(figures.report),
      );
  }
}
