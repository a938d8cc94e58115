import { accessSync, constants } from "node:fs";
import { delimiter, join } from "node:path";

/** By Debian package. */
const PROGRAMS = {
  "openvswitch-switch": ["ovs-vswitchd", "ovsdb-server", "ovsdb-tool", "ovs-vsctl", "ovs-ofctl"],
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

/** The Debian packages that a lab needs and this machine lacks. */
export function missingPackages(): string[] {
  const folders = searchPath().split(delimiter);
  const isInstalled = (program: string): boolean =>
    folders.some((folder) => canAccess(join(folder, program), constants.X_OK));
  return Object.entries(PROGRAMS).flatMap(([name, programs]) => (programs.every(isInstalled) ? [] : [name]));
}
