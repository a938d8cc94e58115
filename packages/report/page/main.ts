import type { Report, ReportFailure } from "../src/model.ts";
import { answerTables } from "./answers.ts";
import { html } from "./dom.ts";
import { Explorer } from "./explorer.ts";
import { caseOpener, type FailureCase, type Victim } from "./failure-case.ts";
import { overview } from "./overview.ts";
import { failureTable, unprotectedTable, unroutableTable, upgradeTable, victimTable, weightTable } from "./tables.ts";

const report = JSON.parse(document.getElementById("report")?.textContent ?? "") as Report;
const openCase = caseOpener(report);

// The choice is kept in the address, so that it can be shared and the back button undoes it.
const chosenName = (): string | null => new URLSearchParams(location.hash.slice(1)).get("failure");
function pick(failure: ReportFailure | undefined): void {
  location.hash = new URLSearchParams({ failure: failure?.name ?? "" }).toString();
  explorer.element.scrollIntoView({ block: "nearest" });
}

const explorer = new Explorer(report, pick);
const failures = failureTable(report, pick);
const caseTables = html("div", { id: "case" });

function tablesFor(failure: FailureCase): HTMLElement[] {
  let followed: Victim | undefined;
  const victims = victimTable(report, failure, (victim) => {
    followed = victim === followed ? undefined : victim;
    victims.mark(followed);
    explorer.follow(followed);
    explorer.element.scrollIntoView({ block: "nearest" });
  });
  return [victims.element, weightTable(report, failure).element];
}

async function showChosen(): Promise<void> {
  const name = chosenName();
  const failure = report.failures.find((each) => each.name === name);
  const opened = failure && (await openCase(failure));
  if (name !== chosenName()) return;
  failures.mark(failure);
  explorer.show(opened);
  caseTables.replaceChildren(...(opened ? tablesFor(opened) : []));
}

document.body.append(
  overview(report),
  html(
    "main",
    {},
    html("div", { id: "top" }, explorer.element, failures.element),
    caseTables,
    ...answerTables(report, pick),
    upgradeTable(report, pick).element,
    unprotectedTable(report, pick).element,
    report.unroutable.length > 0 && unroutableTable(report).element,
  ),
  html("footer", {}, "Made by Sentinel.", report.land !== undefined && " Outlines from Natural Earth."),
);
addEventListener("hashchange", () => void showChosen());
void showChosen();
