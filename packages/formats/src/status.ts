import { listOf, quoted } from "@sentinel/model";
import type { Heading } from "./headings.ts";
import { isMissing, parseYesNo } from "./quantities.ts";
import type { Reading } from "./reading.ts";
import { faultAt } from "./source.ts";

const IN_SERVICE =
  /^(?:active|up(?:up)?|connected|inservice|inuse|live|online|operational|enabled|(?:in)?prod(?:uction)?|ok|installed|current|existing|deployed|provisioned|lit|working)$/;
const OUT_OF_SERVICE =
  /^(?:de(?:com(?:missioned|missioning)?|provision(?:ed|ing)|activated|leted)|(?:admin|up|down)?down|plan(?:ned|ning)|provisioning|offline|disabled|disconnected|notconnected|inactive|retired|failed|ordered|onorder|pending|proposed|future|cancell?ed|ceased|terminated|removed|reserved|staged|shutdown|(?:outof|notin)service|(?:under|in)construction)$/;

const plain = (status: string): string =>
  status
    .normalize("NFKC")
    .toLowerCase()
    .replace(/[^\p{L}\d]/gu, "");

/** Undefined for a status that is not known. */
export function isInService(status: string): boolean | undefined {
  if (IN_SERVICE.test(plain(status))) return true;
  return OUT_OF_SERVICE.test(plain(status)) ? false : parseYesNo(status);
}

/** Leaves out the links or demands whose status says that they are not in service, and counts them. */
export class StatusFilter {
  readonly #file: string;
  readonly #reading: Reading;
  readonly #allowed: ReadonlySet<string> | undefined;
  readonly #leftOut = new Map<string, number>();

  constructor(file: string, reading: Reading) {
    this.#file = file;
    this.#reading = reading;
    this.#allowed = reading.options.inService && new Set(reading.options.inService.map(plain));
  }

  keeps(line: number, { role, text: heading }: Heading, status: string): boolean {
    if (isMissing(status) || this.#allowed?.has(plain(status))) return true;
    const isKept = role === "outOfService" ? parseYesNo(status) === false : isInService(status);
    if (isKept === undefined && !this.#allowed)
      throw faultAt(
        this.#file,
        line,
        `is ${heading} ${quoted(status)} in service? List the statuses that are with --in-service, or give --columns ${quoted(`ignore=${heading}`)}`,
      );
    const reason = parseYesNo(status) === undefined ? status : `${heading} ${status}`;
    if (!isKept) this.#leftOut.set(reason, (this.#leftOut.get(reason) ?? 0) + 1);
    return isKept === true;
  }

  noteLeftOut(): void {
    const counts = [...this.#leftOut].map(([status, rows]) => `${rows} ${quoted(status)}`);
    if (counts.length > 0)
      this.#reading.note(
        `entries of ${this.#file} that are not in service, left out: ${listOf(counts, 5)}; --in-service STATUS keeps them`,
      );
  }
}
