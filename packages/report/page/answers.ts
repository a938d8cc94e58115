// The tables of `sentinel upgrade` and `sentinel availability`.
import { amount, nines, ratio } from "@sentinel/model/wording";
import type { Report, ReportAvailability, ReportUpgrade } from "../src/model.ts";
import { DataTable } from "./table.ts";
import { kindsFor, numberColumn, type PickFailure } from "./tables.ts";

function shoppingTable(
  { failures }: Report,
  { upgrades, cost, lowerBound, utilizationBefore }: ReportUpgrade,
  onPick: PickFailure,
): HTMLElement {
  type Item = ReportUpgrade["upgrades"][number];
  return new DataTable<Item>({
    id: "shopping",
    title: "What to buy",
    about: `This page shows the network with these upgrades. Without them the worst peak is ${ratio(utilizationBefore)}. They cost ${amount(cost)}, and nothing that costs less than ${amount(lowerBound)} will do.`,
    whenEmpty: "Nothing.",
    rows: upgrades,
    sortedBy: 2,
    columns: [
      { title: "Circuit", value: ({ circuit, isNew }) => (isNew ? `${circuit} (new)` : circuit) },
      kindsFor<Item>().traffic("Added", ({ addedMbps }) => addedMbps),
      numberColumn<Item>(amount)("Cost", (item) => item.cost),
      { title: "Forced by", value: ({ forcedBy = "no failure" }) => forcedBy },
    ],
    onPick: ({ forcedBy }) => onPick(failures.find(({ name }) => name === forcedBy)),
  }).element;
}

function availabilityTables({ network, flows, causes, switchesLeftOut }: ReportAvailability): HTMLElement[] {
  type FlowRow = (typeof flows)[number];
  type CauseRow = (typeof causes)[number];
  const share = numberColumn<FlowRow>(nines, "of 1");
  const flowTable = new DataTable<FlowRow>({
    id: "availability",
    title: "Least available flows",
    about: `The share of time that each is delivered in full. All flows at once are for ${nines(network.low)} to ${nines(network.high)} of it${switchesLeftOut ? ", if no switch fails" : ""}.`,
    whenEmpty: "The network has no flows.",
    rows: flows,
    sortedBy: 4,
    columns: [
      { title: "Flow", value: ({ ingress, egress }) => `${ingress} to ${egress}` },
      kindsFor<FlowRow>().traffic("Demand", ({ rateMbps }) => rateMbps),
      share("At least", ({ low }) => low),
      share("At most", ({ high }) => high),
      numberColumn<FlowRow>(amount)(
        "Minutes a year",
        ({ minutesAYear }) => minutesAYear,
        "How long it falls short, at most",
      ),
      kindsFor<FlowRow>().traffic("Expected loss", ({ expectedLostMbps }) => expectedLostMbps),
    ],
  });
  const causeTable = new DataTable<CauseRow>({
    id: "causes",
    title: "Causes of loss",
    whenEmpty: "Nothing loses traffic.",
    rows: causes.filter(({ expectedLostMbps }) => expectedLostMbps > 0),
    sortedBy: 3,
    columns: [
      { title: "Name", value: ({ name }) => name },
      { title: "Kind", value: ({ kind }) => kind },
      numberColumn<CauseRow>(amount)("Unavailability", ({ unavailability }) => unavailability),
      kindsFor<CauseRow>().traffic("Expected loss", ({ expectedLostMbps }) => expectedLostMbps),
    ],
  });
  return [flowTable.element, causeTable.element];
}

export function answerTables(report: Report, onPick: PickFailure): HTMLElement[] {
  const { upgrade, availability } = report;
  return [
    ...(upgrade ? [shoppingTable(report, upgrade, onPick)] : []),
    ...(availability ? availabilityTables(availability) : []),
  ];
}
