import { createHash } from "node:crypto";
import { readFile } from "node:fs/promises";
import { replaceFile } from "@sentinel/formats";
import type { WholePlan } from "@sentinel/proto";
import type { Answers, Report } from "./model.ts";

const MOST_FLOWS_LISTED = 1000;

/** The command's build puts the bundles of ../page beside that of this file. */
const asset = (name: string): Promise<string> => readFile(new URL(`./report-page.${name}`, import.meta.url), "utf8");
const allowed = (source: string): string => `'sha256-${createHash("sha256").update(source).digest("base64")}'`;

/** One file that needs no other. Its policy lets the browser run nothing but its own script, and fetch nothing. */
export async function writeReport(
  plan: WholePlan,
  file: string,
  withRescaling: boolean,
  { upgrade, availability }: Answers = {},
): Promise<void> {
  const [script, style] = await Promise.all([asset("js"), asset("css")]);
  // Loaded on demand, so that a summary need not wait for the layout's libraries.
  const { gatherReport } = await import("./gather.ts");
  const report: Report = {
    ...(await gatherReport(plan, withRescaling)),
    upgrade,
    availability: availability && { ...availability, flows: availability.flows.slice(0, MOST_FLOWS_LISTED) },
  };
  const title = report.name.replace(/[&<>]/g, (mark) => `&#${mark.charCodeAt(0)};`);
  await replaceFile(file, [
    `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src ${allowed(script)}; style-src ${allowed(style)}">
<title>${title}: Sentinel report</title>
<style>${style}</style>
</head>
<body>
<noscript>This report draws itself with JavaScript.</noscript>
<script id="report" type="application/json">`,
    JSON.stringify(report).replaceAll("<", "\\u003c"),
    `</script>\n<script>${script}</script>\n</body>\n</html>\n`,
  ]);
}
