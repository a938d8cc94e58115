// A file with several tables: one of links, and any of demands, risks and switches.
import { didYouMean, listOf, quoted } from "@sentinel/model";
import { SentinelError } from "@sentinel/proto";
import { bareLinesOf, bareMatrices } from "../csv/bare-matrices.ts";
import { readLinks } from "../csv/links.ts";
import { withRowForEachPair } from "../csv/pair-columns.ts";
import { contentsOfTable, Headers } from "../csv/read.ts";
import { MOST_TITLE_ROWS, type Grid, type IsHeader } from "../csv/rows.ts";
import { Table } from "../csv/table.ts";
import type { NetworkBuilder } from "../network-builder.ts";
import type { Contents, DemandContext } from "../reader.ts";
import type { Reading } from "../reading.ts";
import { joinedSeries } from "../series.ts";
import { faultAt } from "../source.ts";
import { isRiskHeader, listedRisks } from "./risks.ts";
import { isSwitchHeader, readSwitches } from "./switches.ts";

export interface Sheet extends Grid {
  readonly name: string;
  readonly isHidden: boolean;
}

type Kind = "risks" | "demands" | "links" | "switches" | "other";

/** What the name of a sheet suggests. A matrix of distances has the shape of one of demands. */
const KINDS_BY_NAME: [RegExp, Kind][] = [
  [/risk|srlg|\bducts?\b|conduit/i, "risks"],
  [/demand|traffic|flow/i, "demands"],
  [/link|circuit|cable|edge|topolog/i, "links"],
  [/node|site|switch|router|device|\bpops?\b/i, "switches"],
  [/capacit|distance|length|latenc|delay|cost|price|metric|utili[sz]/i, "other"],
  [/matri[xc]|\btm\b/i, "demands"],
];

function chosen(file: string, sheets: readonly Sheet[], { options, note }: Reading): Sheet[] {
  const names = sheets.map(({ name }) => name);
  const wanted = options.sheets?.map((name) => name.toLowerCase());
  const kept = sheets.filter(({ name, isHidden }) => wanted?.includes(name.toLowerCase()) ?? !isHidden);
  const unknown = options.sheets?.find((typed) => !kept.some(({ name }) => name.toLowerCase() === typed.toLowerCase()));
  // The option serves the workbook of links and that of demands at once.
  if (unknown !== undefined && (options.demandsFile === undefined || options.demandsFile === file))
    throw new SentinelError(
      "invalid-argument",
      `${file}: no sheet is named ${quoted(unknown)}${didYouMean(unknown, names)}`,
    );
  if (!wanted && kept.length < sheets.length)
    note(
      `hidden sheets of ${file}, read only if --sheets names them: ${listOf(
        sheets.filter(({ isHidden }) => isHidden).map(({ name }) => name),
        5,
      )}`,
    );
  return (kept.length > 0 || !wanted ? kept : sheets.filter(({ isHidden }) => !isHidden)).filter(
    ({ rows }) => rows.length > 0,
  );
}

class Workbook {
  readonly #file: string;
  readonly #reading: Reading;
  /** Those that nothing has been read from yet. */
  readonly #left: Set<Sheet>;

  constructor(file: string, sheets: readonly Sheet[], reading: Reading) {
    this.#file = file;
    this.#reading = reading;
    this.#left = new Set(chosen(file, sheets, reading));
  }

  readNetwork(builder: NetworkBuilder): void {
    const headers = new Headers(this.#reading);
    const lists = this.#tables(headers.isOfList, () => true).map((each) => ({
      ...each,
      named: kindOf(each.sheet),
      headed: headers.listOf(each.table.header.cells),
    }));
    const possible = lists.filter(
      ({ named, headed }) => headed !== "demands" && named !== "risks" && named !== "demands",
    );
    // From the surest signs to the weakest.
    const found =
      [
        possible.filter(({ named, headed }) => named === "links" || headed === "links"),
        lists.filter(({ headed }) => headed === "links"),
        possible,
      ].find((some) => some.length > 0) ?? [];
    if (found.length === 0) {
      this.#reading.headings.refuseUnmatched(["from", "to"]);
      throw faultAt(
        this.#file,
        1,
        'no sheet has links under a header with "from" and "to"; name the columns with --columns from=X,to=Y, or if it has demands put it after --demands',
      );
    }
    if (found.length > 1)
      throw faultAt(
        this.#file,
        1,
        `several sheets have links (${listOf(
          found.map(({ sheet }) => sheet.name),
          5,
        )}); name those to read with --sheets`,
      );
    const [links] = this.#take(found, "links");

    const switches = this.#tables(isSwitchHeader, (kind) => kind === "switches");
    const linked = new Set(links.rows.flatMap(({ cells }) => cells.map((cell) => cell.toLowerCase())));
    for (const table of this.#take(switches.slice(0, 1), "switches")) readSwitches(table, builder, linked);
    builder.file = links.file;
    readLinks(links, builder);
    const isRisks =
      (kind: Kind | undefined): IsHeader =>
      (cells) =>
        isRiskHeader(cells, headers, kind === "risks");
    const risks = [
      ...this.#tables(isRisks("risks"), (kind) => kind === "risks"),
      ...this.#tables(isRisks(undefined), (kind) => kind === undefined),
    ];
    const tables = this.#take(risks, "risks");
    builder.listedRisks = (network) => tables.flatMap((table) => listedRisks(table, network, links));
    this.#refuseUnread("risks", 'a header with "risk" and "circuits", "switches", or "from" and "to"');
  }

  async demands(context: DemandContext, isAlone: boolean): Promise<Contents> {
    const headers = new Headers(this.#reading, context.network);
    const parts = [];
    for (const sheet of [...this.#left]) {
      const kind = kindOf(sheet);
      const isOnly = isAlone && this.#left.size === 1 && parts.length === 0;
      if (kind !== undefined && kind !== "demands" && !isOnly) continue;
      const found = await this.#demandsIn(sheet, headers, context, kind === "demands" || isOnly);
      if (!found?.demands) continue;
      this.#left.delete(sheet);
      this.#reading.note(`${sheet.file} is read as demands`);
      parts.push({ ...found, name: sheet.name });
    }
    this.#refuseUnread("demands", 'a header with "from", "to" and "rate", or a matrix of the switches');
    const unused = [...this.#left].map(({ name }) => name);
    if (unused.length > 0) this.#reading.note(`sheets of ${this.#file} that are not used: ${listOf(unused, 10)}`);
    return { ...(parts.length > 1 ? joinedSeries(parts) : parts.at(0)), format: "xlsx" };
  }

  async #demandsIn(
    sheet: Sheet,
    headers: Headers,
    context: DemandContext,
    isMeant: boolean,
  ): Promise<Omit<Contents, "format"> | undefined> {
    const lines: string[] = [];
    if (isMeant) for (const { line, cells } of sheet.rows) lines[line - 1] = cells.join("|");
    const bare = bareLinesOf({ file: sheet.file, text: lines.join("\n") });
    const table = this.#tableIn(
      { ...sheet, ...withRowForEachPair(sheet, headers.find) },
      (cells) => headers.isOfList(cells) || headers.isOfNamedMatrix(cells, bare !== undefined),
    );
    if (!table) return bare && bareMatrices(bare, context, true);
    const { cells } = table.header;
    const isDemands = isMeant || !headers.isOfList(cells) || headers.has(cells, "rate", "bandwidth");
    return isDemands ? contentsOfTable(table, context.network) : undefined;
  }

  #tableIn(sheet: Sheet, isHeader: IsHeader): Table | undefined {
    const at = sheet.rows.slice(0, MOST_TITLE_ROWS + 1).findIndex(({ cells }) => isHeader(cells));
    if (at < 0) return undefined;
    // In a sheet no cell can slip into the next column, so what lies beyond the header is a remark.
    const { length } = sheet.rows[at].cells;
    const rows = sheet.rows
      .map((row, position) =>
        position > at && row.cells.length > length ? { ...row, cells: row.cells.slice(0, length) } : row,
      )
      .filter(({ cells }) => cells.some((cell) => cell !== ""));
    return new Table({ ...sheet, rows }, at, this.#reading);
  }

  #tables(isHeader: IsHeader, mayBe: (kind: Kind | undefined) => boolean): { sheet: Sheet; table: Table }[] {
    return [...this.#left].flatMap((sheet) => {
      const table = mayBe(kindOf(sheet)) ? this.#tableIn(sheet, isHeader) : undefined;
      return table ? { sheet, table } : [];
    });
  }

  #take(found: readonly { sheet: Sheet; table: Table }[], kind: Kind): Table[] {
    return found.map(({ sheet, table }) => {
      this.#left.delete(sheet);
      this.#reading.note(`${sheet.file} is read as ${kind}`);
      return table;
    });
  }

  /** To pass over a sheet that is named for risks or demands would change the plan. */
  #refuseUnread(kind: Kind, expected: string): void {
    const sheet = [...this.#left].find((each) => kindOf(each) === kind);
    if (sheet)
      throw faultAt(
        sheet.file,
        sheet.rows[0].line,
        `a sheet of ${kind} needs ${expected}; see --columns, or leave it out with --sheets`,
      );
  }
}

const kindOf = ({ name }: Sheet): Kind | undefined => KINDS_BY_NAME.find(([pattern]) => pattern.test(name))?.[1];

/** With a `context`, the file was given for its demands. */
export function contentsOfSheets(
  file: string,
  sheets: readonly Sheet[],
  reading: Reading,
  context?: DemandContext,
): Contents {
  const workbook = new Workbook(file, sheets, reading);
  return {
    format: "xlsx",
    network: (builder) => workbook.readNetwork(builder),
    withNetwork: (known) => workbook.demands(known, context !== undefined),
  };
}
