import { listOf, rate, ratio } from "@sentinel/model/wording";
import type { Figures, Report } from "../src/model.ts";
import { button, html } from "./dom.ts";
import type { FailureCase, Victim } from "./failure-case.ts";
import { NetworkMap, type Scene } from "./map.ts";
import { gauge, legend } from "./scale.ts";
import type { PickFailure } from "./tables.ts";

/** One state of the network that the map can show. */
interface Stage {
  readonly name: string;
  readonly remark: string;
  readonly figures: Figures;
  readonly scene: Omit<Scene, "caption">;
}

/** The map, with the steps of the chosen failure above it. */
export class Explorer {
  readonly element: HTMLElement;
  readonly #report: Report;
  readonly #onPick: PickFailure;
  readonly #heading = html("header");
  readonly #steps = html("div", { class: "steps" });
  readonly #map: NetworkMap;
  readonly #rivalMap: NetworkMap;
  #case: FailureCase | undefined;
  #victim: Victim | undefined;
  /** It lasts from one failure to the next, so that they can be compared in one state. */
  #stageName = "Settled";
  #showsRival = false;

  constructor(report: Report, onPick: PickFailure) {
    this.#report = report;
    this.#onPick = onPick;
    [this.#map, this.#rivalMap] = [0, 1].map(
      () => new NetworkMap(report, (failure) => onPick(report.failures[failure])),
    );
    this.#map.onZoom = (transform) => this.#rivalMap.zoomTo(transform);
    this.#rivalMap.onZoom = (transform) => this.#map.zoomTo(transform);
    const maps = html("div", { class: "maps" }, this.#map.element, this.#rivalMap.element);
    this.element = html("section", { id: "explorer", class: "card" }, this.#heading, this.#steps, maps, legend());
  }

  show(failure: FailureCase | undefined): void {
    this.#case = failure;
    this.#victim = undefined;
    const title = html("h2", {}, failure ? `${failure.name} fails` : "The whole network");
    const bound =
      failure &&
      html(
        "span",
        { class: "about" },
        `${failure.circuits ? `${listOf(failure.circuits, 4)}; ` : ""}lower bound ${ratio(failure.lowerBound)}`,
      );
    this.#heading.replaceChildren(title, ...(bound ? [bound, button({}, () => this.#onPick(undefined), "Clear")] : []));
    this.#redraw();
  }

  /** Draws one victim and its backup in place of all backups. */
  follow(victim: Victim | undefined): void {
    this.#victim = victim;
    this.#redraw();
  }

  #stages(): Stage[] {
    const { links, baseline } = this.#report;
    const normal = {
      remark: "baseline weights",
      figures: baseline,
      scene: { utilization: links.map((link) => link.baseline) },
    };
    const failure = this.#case;
    if (!failure) {
      const utilization = links.map(({ worstSettled }) => worstSettled.utilization);
      const peak = utilization.reduce((most, each) => Math.max(most, each), 0);
      const figures = { peak, peakLink: peak > 0 ? utilization.indexOf(peak) : undefined, lostMbps: 0 };
      return [
        ...this.#upgradeStages(figures, utilization),
        { ...normal, name: "No failure" },
        { name: "Each link's worst", remark: "over all settled failures", figures, scene: { utilization } },
      ];
    }

    const tunnel = this.#victim?.tunnel;
    const repaired = (name: string, state: "transient" | "settled", remark: string): Stage => {
      const inUse = this.#victim ? [this.#victim] : failure.victims.filter((victim) => victim[`${state}Mbps`] > 0);
      const backups = new Map<number, number>();
      for (const victim of inUse)
        for (const link of victim.backup ?? []) backups.set(link, (backups.get(link) ?? 0) + victim[`${state}Mbps`]);
      const upToBreak = tunnel?.slice(
        0,
        tunnel.findIndex((link) => failure.links.includes(link)),
      );
      const scene = { utilization: failure.utilization[state], down: failure.links, backups, tunnel: upToBreak };
      return { name, remark, figures: failure[state], scene };
    };
    return [
      { ...normal, name: "Before", scene: { ...normal.scene, tunnel } },
      repaired("Transient", "transient", "backups active"),
      repaired("Settled", "settled", "backups and new weights"),
    ];
  }

  /** The circuits that are bought, under each link's worst load once they are. */
  #upgradeStages(figures: Figures, utilization: readonly number[]): Stage[] {
    const { upgrade, failures } = this.#report;
    if (!upgrade) return [];
    const firstLinks = new Map(failures.map(({ name, links }) => [name, links[0]]));
    const bought = new Map(upgrade.upgrades.map(({ circuit, addedMbps }) => [firstLinks.get(circuit) ?? 0, addedMbps]));
    return [{ name: "Upgrades", remark: "marked, wider with more capacity", figures, scene: { utilization, bought } }];
  }

  #rival(): Stage | undefined {
    if (!this.#case?.rescaling) return undefined;
    const { rescaling: figures, utilization, links: down } = this.#case;
    return {
      name: "Rescaling",
      remark: "no backups; side by side",
      figures,
      scene: { utilization: utilization.rescaling, down },
    };
  }

  #redraw(): void {
    const [stages, rival] = [this.#stages(), this.#rival()];
    const current = stages.find(({ name }) => name === this.#stageName) ?? stages[this.#case ? stages.length - 1 : 0];
    const step = ({ name, remark, figures }: Stage, isOn: boolean, turn: () => void): HTMLElement => {
      const lost = figures.lostMbps > 0 && html("em", {}, `loses ${rate(figures.lostMbps)}`);
      const onClick = (): void => {
        turn();
        this.#redraw();
        this.#steps.querySelector<HTMLElement>(`[name="${name}"]`)?.focus();
      };
      const top = html("span", {}, html("b", {}, name), gauge(figures.peak));
      return button({ name, "aria-pressed": String(isOn) }, onClick, top, lost || html("small", {}, remark));
    };
    this.#steps.replaceChildren(
      ...stages.map((stage) => step(stage, stage === current, () => (this.#stageName = stage.name))),
      ...(rival ? [step(rival, this.#showsRival, () => (this.#showsRival = !this.#showsRival))] : []),
    );

    const draw = (map: NetworkMap, { name, figures: { peakLink }, scene }: Stage): void =>
      map.show({
        ...scene,
        caption: peakLink === undefined ? name : `${name}: fullest is ${this.#report.links[peakLink].label}`,
      });
    this.#rivalMap.element.hidden = !rival || !this.#showsRival;
    draw(this.#map, current);
    if (rival && this.#showsRival) draw(this.#rivalMap, rival);
  }
}
