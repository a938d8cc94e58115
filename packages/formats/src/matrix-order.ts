// Which switch each row of a matrix is, where the matrix names none.
import { existsSync } from "node:fs";
import { join, parse } from "node:path";
import { didYouMean, listOf, quoted } from "@sentinel/model";
import { SentinelError, type Network } from "@sentinel/proto";
import { MAX_INPUT_MIB } from "./limits.ts";
import type { Hosts, MatrixOrder } from "./reader.ts";
import type { Reading } from "./reading.ts";
import { decode, faultAt, readBytes } from "./source.ts";
import { tidyName } from "./tidy-name.ts";

/** What the network's file says beyond the network. */
interface Origin {
  readonly file: string;
  readonly hosts: Hosts | undefined;
  /** Of each switch's node, by the switch's name. */
  readonly ids: ReadonlyMap<string, string>;
}

/** The number of each label, if all are one stem and a number: `7`, or `s7`. */
function numbersOf(labels: readonly string[]): number[] | undefined {
  const parts = labels.map((label) => /^(\D*)(\d+)$/.exec(label));
  return parts.every((part) => part && part[1] === parts[0]?.[1]) ? parts.map((part) => Number(part?.[2])) : undefined;
}

/** The switches in the order of their labels, if those count up from 0 or 1. */
function inNumberOrder(switches: readonly string[], labels: readonly string[]): string[] | undefined {
  const numbered = numbersOf(labels)?.map((number, at) => ({ number, name: switches[at] }));
  const first = numbered?.sort((a, b) => a.number - b.number)[0].number;
  if (first !== 0 && first !== 1) return undefined;
  return numbered?.every(({ number }, at) => number === first + at) ? numbered.map(({ name }) => name) : undefined;
}

function orderOfSwitches(switches: readonly string[], ids: Origin["ids"] | undefined): MatrixOrder {
  const nodeIds = switches.map((name) => ids?.get(name) ?? "");
  const numbered = inNumberOrder(switches, switches) ?? inNumberOrder(switches, nodeIds);
  const numbers = numbered ? undefined : numbersOf(switches);
  if (numbers?.some((number, at) => number < numbers[at - 1]))
    throw new SentinelError(
      "invalid-argument",
      `the matrix names no switches, and their numbers (${listOf(switches, 4)}) neither count from 0 or 1 nor rise; give --hosts FILE, with the switch of each row on a line`,
    );
  const order = numbered ?? switches;
  return {
    switches: order,
    reason: `the matrix names no switches, so its rows are taken in the order of ${numbered ? "their numbers" : "the network's"} (${listOf(order, 4)}); --hosts FILE sets another`,
  };
}

/** A hosts file has a name a line: that of a host, or of a switch. */
export async function matrixOrder(network: Network, { options, note }: Reading, origin?: Origin): Promise<MatrixOrder> {
  const names = network.switches.map(({ name }) => name);
  const file = options.hostsFile ?? (origin?.hosts && findHostsFile(origin.file));
  if (file === undefined) return orderOfSwitches(names, origin?.ids);

  const known = new Map([...names.map((name) => [name, name] as const), ...(origin?.hosts ?? [])]);
  const { text } = decode(file, await readBytes(file, MAX_INPUT_MIB), note);
  const switches = text.split("\n").flatMap((line, position) => {
    const name = tidyName(line);
    const at = known.get(name);
    if (at instanceof Error) throw at;
    if (at !== undefined) return at;
    if (name === "" || name.startsWith("#")) return [];
    throw faultAt(file, position + 1, `unknown host ${quoted(name)}${didYouMean(name, known.keys())}`);
  });
  return { switches, reason: `the rows of the matrix are in the order of ${file}` };
}

/** Beside the network's file, or where YATES keeps it. The order of hosts in the DOT file is often another. */
function findHostsFile(networkFile: string): string {
  const { dir, name } = parse(networkFile);
  const places = [join(dir, `${name}.hosts`), join(dir, "..", "hosts", `${name}.hosts`)];
  const found = places.find((place) => existsSync(place));
  if (found !== undefined) return found;
  throw new SentinelError(
    "not-found",
    `${places[0]}: not found; give --hosts FILE, with the order of the matrix's rows`,
  );
}
