import { html } from "./dom.ts";

export type Value = string | number | undefined;

function cellOf(value: Value): string {
  if (typeof value === "number") return Number.isFinite(value) ? String(Number(value.toPrecision(9))) : "";
  // A spreadsheet runs a cell that starts like this as a formula, quoted or not.
  const text = (value ?? "").replace(/^(?=\s*[=+\-@])/, "'");
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export function downloadCsv(name: string, rows: readonly (readonly Value[])[]): void {
  // Without the byte-order mark, Excel takes the file for Windows-1252.
  const text = `\ufeff${rows.map((row) => `${row.map(cellOf).join()}\r\n`).join("")}`;
  const href = URL.createObjectURL(new Blob([text], { type: "text/csv" }));
  html("a", { href, download: `${name}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
