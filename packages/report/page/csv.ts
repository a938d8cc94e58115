import { csvLine, type CsvValue } from "@sentinel/model/wording";
import { html } from "./dom.ts";

export function downloadCsv(name: string, rows: readonly (readonly CsvValue[])[]): void {
  // Without the byte-order mark, Excel takes the file for Windows-1252.
  const text = `\ufeff${rows.map((row) => `${csvLine(row)}\r\n`).join("")}`;
  const href = URL.createObjectURL(new Blob([text], { type: "text/csv" }));
  html("a", { href, download: `${name}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
