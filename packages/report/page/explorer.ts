import { lossOf, lossText, NO_LOSS } from "@sentinel/model/verdict";
import { listOf, rate, ratio } from "@sentinel/model/wording";
import type { Chart, Report } from "../src/model.ts";
import { projector } from "./chart.ts";
import { button, html, keepingFocus } from "./dom.ts";
import type { FailureCase, Victim } from "./failure-case.ts";
import { NetworkMap } from "./map.ts";
import { NO_MARKS, type Marks } from "./marks.ts";
import { gauge, legend } from "./scale.ts";
import { baselineStage, failureStages, rescalingStage, upgradeStages, worstStage, type Stage } from "./stages.ts";
import type { PickFailure } from "./tables.ts";

/** A plan, and the failure that is picked in it. */
export interface Subject {
  readonly report?: Report;
  readonly pickedName?: string;
  /** Undefined if the plan has none of that name. */
  readonly failure?: FailureCase;
}

/** What the dashboard adds to the map. */
export interface Present {
  /** Their links are those of the chart. */
  readonly stages: readonly Stage[];
  readonly marks: Marks;
}

/** The map, with the steps of the chosen failure above it. */
export class Explorer {
  readonly element: HTMLElement;
  readonly #onPick: PickFailure;
  readonly #heading = html("header");
  readonly #steps = html("div", { class: "steps" });
  readonly #frame = html("div", { class: "maps" });
  #view: { chart: Chart; map: NetworkMap; rivalMap: NetworkMap } | undefined;
  #subject: Subject = {};
  #present: Present = { stages: [], marks: NO_MARKS };
  #victim: Victim | undefined;
  /** It lasts from one failure to the next, so that they can be compared in one state. */
  #stageName = "Settled";
  #showsRival = false;

  constructor(onPick: PickFailure, moreKeys: readonly HTMLElement[]) {
    this.#onPick = onPick;
    const parts = [this.#heading, this.#steps, this.#frame, legend(...moreKeys)];
    this.element = html("section", { id: "explorer", class: "card" }, ...parts);
  }

  /** The zoom stays as it was on the chart before. */
  showChart(chart: Chart): void {
    const before = this.#view?.map.transform;
    const [map, rivalMap] = [0, 1].map(() => new NetworkMap(chart, this.#onPick));
    map.onZoom = (transform) => rivalMap.zoomTo(transform);
    rivalMap.onZoom = (transform) => map.zoomTo(transform);
    this.#frame.replaceChildren(map.element, rivalMap.element);
    this.#view = { chart, map, rivalMap };
    if (before) map.zoomTo(before);
    this.#redraw();
  }

  show(subject: Subject): void {
    const { report, pickedName, failure } = subject;
    this.#subject = subject;
    this.#victim = undefined;
    const title = html("h2", {}, failure ? `${failure.name} fails` : "The whole network");
    const remark = failure
      ? `${failure.circuits ? `${listOf(failure.circuits, 4)}; ` : ""}lower bound ${ratio(failure.lowerBound)}; ${lossText(failure.settled.verdict)}`
      : report && pickedName !== undefined && `the plan has no case for ${pickedName}`;
    const clear = button({}, () => this.#onPick(undefined), "Clear");
    this.#heading.replaceChildren(title, ...(remark ? [html("span", { class: "about" }, remark), clear] : []));
    this.#redraw();
  }

  showPresent(present: Present): void {
    this.#present = present;
    this.#redraw();
  }

  /** Draws one victim and its backup in place of all backups. */
  follow(victim: Victim | undefined): void {
    this.#victim = victim;
    this.#redraw();
  }

  #stagesOn(chart: Chart): { stages: readonly Stage[]; rival?: Stage } {
    const { report, failure } = this.#subject;
    const { stages: present } = this.#present;
    if (!report) return { stages: present };
    const project = projector(report, chart);
    const onChart = (stage: Stage): Stage => ({ ...stage, picture: project(stage.picture) });
    if (failure) {
      const rival = rescalingStage(report, failure);
      return { stages: failureStages(report, failure, this.#victim).map(onChart), rival: rival && onChart(rival) };
    }
    const planned = present.length > 0 ? [] : [...upgradeStages(report), baselineStage(report, "No failure")];
    return { stages: [...present, ...[...planned, worstStage(report)].map(onChart)] };
  }

  #redraw(): void {
    if (!this.#view) return;
    const { chart, map, rivalMap } = this.#view;
    const { stages, rival } = this.#stagesOn(chart);
    const current = stages.find(({ name }) => name === this.#stageName) ?? stages.at(this.#subject.failure ? -1 : 0);
    const step = ({ name, remark, peak, verdict = NO_LOSS }: Stage, isOn: boolean, turn: () => void): HTMLElement => {
      const lost = lossOf(verdict) > 0 && html("em", { title: lossText(verdict) }, `loses ${rate(lossOf(verdict))}`);
      const onClick = (): void => {
        turn();
        this.#redraw();
      };
      const top = html("span", {}, html("b", {}, name), peak === undefined ? "–" : gauge(peak));
      return button({ name, "aria-pressed": String(isOn) }, onClick, top, lost || html("small", {}, remark));
    };
    keepingFocus(this.#steps, () =>
      this.#steps.replaceChildren(
        ...stages.map((stage) => step(stage, stage === current, () => (this.#stageName = stage.name))),
        ...(rival ? [step(rival, this.#showsRival, () => (this.#showsRival = !this.#showsRival))] : []),
      ),
    );

    const { marks } = this.#present;
    const draw = (on: NetworkMap, { name, fullest, picture }: Stage): void =>
      on.show({ ...picture, caption: fullest === undefined ? name : `${name}: fullest is ${fullest}` }, marks);
    rivalMap.element.hidden = !rival || !this.#showsRival;
    if (current) draw(map, current);
    else map.show({ caption: "No figures yet", utilization: [] }, marks);
    if (rival && this.#showsRival) draw(rivalMap, rival);
  }
}
