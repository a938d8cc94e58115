import type { Report, ReportFailure, ReportLink } from "../src/model.ts";
import { html } from "./dom.ts";
import { Explorer } from "./explorer.ts";
import { caseOpener, type FailureCase, type Victim, type WeightChange } from "./failure-case.ts";
import { TableSlot } from "./table.ts";
import { failureTable, unprotectedTable, unroutableTable, upgradeTable, victimTable, weightTable } from "./tables.ts";
import type { PickFailure } from "./tables.ts";

// The choice is kept in the address, so that it can be shared and the back button undoes it.
const chosenName = (): string | undefined => new URLSearchParams(location.hash.slice(1)).get("failure") || undefined;

/** The map and the tables of a plan, which the report and the dashboard each arrange in their own way. */
export class PlanView {
  readonly pick: PickFailure = (failure) => {
    location.hash = new URLSearchParams({ failure: failure?.name ?? "" }).toString();
    this.explorer.element.scrollIntoView({ block: "nearest" });
  };
  readonly explorer: Explorer;
  readonly #failures = new TableSlot<ReportFailure>();
  readonly #victims = new TableSlot<Victim>();
  readonly #weights = new TableSlot<WeightChange>();
  readonly #upgrades = new TableSlot<ReportLink>();
  readonly #unprotected = new TableSlot<ReportFailure>();
  readonly #unroutable = new TableSlot<Report["unroutable"][number]>();
  readonly failureTable = this.#failures.element;
  readonly caseTables = html("div", { id: "case", hidden: "" }, this.#victims.element, this.#weights.element);
  readonly weakSpotTables = [this.#upgrades.element, this.#unprotected.element, this.#unroutable.element];
  #plan: { report: Report; openCase: ReturnType<typeof caseOpener> } | undefined;
  #markedName: string | undefined;

  /** `moreKeys` go into the map's legend. */
  constructor(moreKeys: readonly HTMLElement[] = []) {
    this.explorer = new Explorer(this.pick, moreKeys);
    addEventListener("hashchange", () => void this.#showChosen());
  }

  /** The zoom, the picked failure and each table's order and search stay as they were for the plan before. */
  async show(report: Report | undefined, failuresTitle?: string): Promise<void> {
    this.#plan = report && { report, openCase: caseOpener(report) };
    this.#failures.show(report && failureTable(report, this.pick, failuresTitle));
    this.#upgrades.show(report && upgradeTable(report, this.pick));
    this.#unprotected.show(report && unprotectedTable(report, this.pick));
    this.#unroutable.show(report?.unroutable.length ? unroutableTable(report) : undefined);
    await this.#showChosen();
  }

  async #showChosen(): Promise<void> {
    const [plan, pickedName] = [this.#plan, chosenName()];
    const row = plan?.report.failures.find(({ name }) => name === pickedName);
    const failure = row && (await plan?.openCase(row));
    if (plan !== this.#plan || pickedName !== chosenName()) return;
    this.#failures.mark(row, row?.name !== this.#markedName);
    this.#markedName = row?.name;
    this.explorer.show({ report: plan?.report, pickedName, failure });
    this.caseTables.hidden = !failure;
    if (plan && failure) this.#showCase(plan.report, failure);
  }

  #showCase(report: Report, failure: FailureCase): void {
    let followed: Victim | undefined;
    const follow = (victim: Victim): void => {
      followed = victim === followed ? undefined : victim;
      this.#victims.mark(followed);
      this.explorer.follow(followed);
      this.explorer.element.scrollIntoView({ block: "nearest" });
    };
    this.#victims.show(victimTable(report, failure, follow));
    this.#weights.show(weightTable(report, failure));
  }
}
