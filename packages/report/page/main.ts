import type { Report } from "../src/model.ts";
import { answerTables } from "./answers.ts";
import { chartOf } from "./chart.ts";
import { html } from "./dom.ts";
import { planTiles, planVerdictLine } from "./overview.ts";
import { PlanView } from "./plan-view.ts";

const report = JSON.parse(document.getElementById("report")?.textContent ?? "") as Report;
const view = new PlanView();

document.body.append(
  html(
    "header",
    { id: "overview" },
    html("h1", {}, report.name || "Network", html("small", {}, report.size)),
    planVerdictLine(report),
    planTiles(report),
  ),
  html(
    "main",
    {},
    html("div", { id: "top" }, view.explorer.element, view.failureTable),
    view.caseTables,
    ...answerTables(report, view.pick),
    ...view.weakSpotTables,
  ),
  html("footer", {}, "Made by Sentinel.", report.land !== undefined && " Outlines from Natural Earth."),
);
void view.show(report).then(() => view.explorer.showChart(chartOf(report)));
