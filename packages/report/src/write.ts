import { replaceFile, type Alongside } from "@sentinel/formats";
import type { WholePlan } from "@sentinel/proto";
import type { Answers, Report } from "./model.ts";
import { shellOf } from "./shell.ts";

const MOST_FLOWS_LISTED = 1000;

/** One file that needs no other. Its policy lets the browser run nothing but its own script, and fetch nothing. */
export async function writeReport(
  plan: WholePlan,
  file: string,
  withRescaling: boolean,
  { upgrade, availability, scope }: Answers = {},
  alongside?: Alongside,
): Promise<void> {
  // Loaded on demand, so that a summary need not wait for the layout's libraries.
  const { gatherReport } = await import("./gather.ts");
  const report: Report = {
    ...(await gatherReport(plan, withRescaling)),
    scope,
    upgrade,
    availability: availability && { ...availability, flows: availability.flows.slice(0, MOST_FLOWS_LISTED) },
  };
  const { opening, closing } = await shellOf("report", `${report.name}: Sentinel report`);
  const chunks = [
    `${opening}<script id="report" type="application/json">`,
    JSON.stringify(report).replaceAll("<", "\\u003c"),
    `</script>\n${closing}`,
  ];
  await replaceFile(file, chunks, alongside);
}
