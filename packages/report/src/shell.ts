// The HTML around a page's script and style, which the command's build puts beside the bundle of this file.
import { createHash } from "node:crypto";
import { readFile } from "node:fs/promises";

export interface Shell {
  /** Its content security policy, which allows the page's own script and style, and no other. */
  readonly policy: string;
  /** Up to the script, where a page's data can go. */
  readonly opening: string;
  readonly closing: string;
}

const allowed = (source: string): string => `'sha256-${createHash("sha256").update(source).digest("base64")}'`;

/** `directives` go into the policy too. */
export async function shellOf(page: "report" | "dashboard", title: string, ...directives: string[]): Promise<Shell> {
  const asset = (ending: string): Promise<string> =>
    readFile(new URL(`./${page}-page.${ending}`, import.meta.url), "utf8");
  const [script, style] = await Promise.all([asset("js"), asset("css")]);
  const sources = ["default-src 'none'", `script-src ${allowed(script)}`, `style-src ${allowed(style)}`];
  const policy = [...sources, ...directives].join("; ");
  return {
    policy,
    opening: `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<title>${title.replace(/[&<>]/g, (mark) => `&#${mark.charCodeAt(0)};`)}</title>
<style>${style}</style>
</head>
<body>
<noscript>This ${page} draws itself with JavaScript.</noscript>
`,
    closing: `<script>${script}</script>\n</body>\n</html>\n`,
  };
}
