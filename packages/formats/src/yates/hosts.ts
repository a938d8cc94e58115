import { existsSync } from "node:fs";
import { join, parse } from "node:path";
import { didYouMean, quoted } from "@sentinel/model";
import { SentinelError, type Network } from "@sentinel/proto";
import { MAX_INPUT_MIB } from "../limits.ts";
import type { Hosts } from "../reader.ts";
import { decode, faultAt, readBytes, type Note } from "../source.ts";
import { tidyName } from "../tidy-name.ts";

interface Attached {
  readonly switchOf: Hosts;
  readonly networkFile: string;
}

/** The switch of each row of a YATES matrix. A hosts file has a name a line: that of a host, or of a switch. */
export async function matrixOrder(
  network: Network,
  hosts: Attached | undefined,
  hostsFile: string | undefined,
  note: Note,
): Promise<string[]> {
  const switches = network.switches.map(({ name }) => name);
  const file = hostsFile ?? (hosts && findHostsFile(hosts.networkFile));
  if (file === undefined) {
    note("the matrix names no switches, so its rows are taken in the order of the network's");
    return switches;
  }

  note(`the rows of the matrix are in the order of ${file}`);
  const known = new Map([...switches.map((name) => [name, name] as const), ...(hosts?.switchOf ?? [])]);
  const { text } = decode(file, await readBytes(file, MAX_INPUT_MIB), note);
  return text.split("\n").flatMap((line, position) => {
    const name = tidyName(line);
    const at = known.get(name);
    if (at !== undefined) return at;
    if (name === "" || name.startsWith("#")) return [];
    throw faultAt(file, position + 1, `unknown host ${quoted(name)}${didYouMean(name, known.keys())}`);
  });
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
