import { accessSync, constants } from "node:fs";
import { delimiter, join } from "node:path";
import { SentinelError } from "@sentinel/proto";
import type { Wiring } from "@sentinel/rules";
import { MAX_OVS_PORT } from "./setup/ports.ts";

/** By Debian package. */
const PROGRAMS = {
  "openvswitch-switch": ["ovs-vswitchd", "ovsdb-server", "ovsdb-tool", "ovs-vsctl", "ovs-ofctl", "ovs-appctl"],
  iproute2: ["ip", "tc"],
  ethtool: ["ethtool"],
  nftables: ["nft"],
  "util-linux": ["unshare", "nsenter", "setpriv"],
};

/** An ordinary user's PATH lacks the folders where daemons live. SENTINEL_PATH takes the place of both. */
export function searchPath(): string {
  return process.env.SENTINEL_PATH ?? [process.env.PATH ?? "/usr/bin", "/usr/sbin", "/sbin"].join(delimiter);
}

export function canAccess(file: string, mode: number): boolean {
  try {
    accessSync(file, mode);
    return true;
  } catch {
    return false;
  }
}

export function findProgram(name: string): string | undefined {
  const files = searchPath()
    .split(delimiter)
    .map((folder) => join(folder, name));
  return files.find((file) => canAccess(file, constants.X_OK));
}

/** The Debian packages that a lab needs and this machine lacks. */
export function missingPackages(): string[] {
  const isInstalled = (program: string): boolean => findProgram(program) !== undefined;
  return Object.entries(PROGRAMS).flatMap(([name, programs]) => (programs.every(isInstalled) ? [] : [name]));
}

export function checkBuildable({ switches, links }: Wiring): void {
  if (process.platform !== "linux") throw new SentinelError("failed-precondition", "the lab needs Linux");
  const missing = missingPackages();
  if (missing.length > 0)
    throw new SentinelError(
      "failed-precondition",
      `the lab needs programs that are not installed; on Debian or Ubuntu: apt-get install ${missing.join(" ")}`,
    );

  const nameless = switches.find(({ datapathId }) => /^0+$/.test(datapathId));
  if (nameless)
    throw new SentinelError(
      "invalid-argument",
      `switch ${nameless.name} has datapathId 0, which Open vSwitch does not take`,
    );
  const ends = [
    ...links.flatMap(({ from, to }) => [from, to]),
    ...switches.flatMap((at) => at.edges.map(({ port }) => ({ switch: at, port }))),
  ];
  const high = ends.find(({ port }) => port > MAX_OVS_PORT);
  if (high)
    throw new SentinelError(
      "invalid-argument",
      `switch ${high.switch.name} has port ${high.port}; those of Open vSwitch end at ${MAX_OVS_PORT}`,
    );
}
