import { createHash } from "node:crypto";
import { shellOf } from "@sentinel/report/shell";

export interface Page {
  readonly html: Buffer;
  /** Its content security policy. */
  readonly policy: string;
  readonly version: string;
}

/** Beside its own script and style it may use only its icon and its own server, and may turn no text into markup. */
const DIRECTIVES = [
  "connect-src 'self'",
  "img-src data:",
  "base-uri 'none'",
  "form-action 'none'",
  "require-trusted-types-for 'script'",
];

/** The same for every network and every viewer. */
export async function readPage(): Promise<Page> {
  const { opening, closing, policy } = await shellOf("dashboard", "Sentinel dashboard", ...DIRECTIVES);
  const html = Buffer.from(opening + closing);
  return {
    html,
    // Browsers take this directive only from a header.
    policy: `${policy}; frame-ancestors 'none'`,
    version: createHash("sha256").update(html).digest("hex").slice(0, 16),
  };
}
