// What a tunnel circuit crosses in the lab. Each has an underlay of its own, so that it can fail alone: its cable,
// with a small bridge at either end that holds the tunnel's address.
import type { Encapsulation } from "@sentinel/proto";
import { Prefix } from "@sentinel/rules";
import type { OpenVswitch } from "./open-vswitch.ts";
import { shellLine } from "./setup/quoting.ts";

const POOL = Prefix.parse("100.64.0.0/10");
/** The longest that Open vSwitch remembers the far end's MAC address without hearing from it. */
const NEIGHBOUR_SECONDS = 3600;

/** The lab's own addresses for the nth cable, in place of the real ones. */
export const inLab = ({ kind, key }: Encapsulation, ordinal: number): Encapsulation => ({
  ...{ kind, key },
  ...{ fromAddress: POOL.addressAt(4 * ordinal + 1), toAddress: POOL.addressAt(4 * ordinal + 2) },
});

export interface UnderlayEnd {
  /** The end of the cable. */
  readonly device: string;
  readonly local: string;
  readonly remote: string;
}

const bridgeOf = ({ device }: UnderlayEnd): string => `${device}u`;
const macOf = (address: string): string =>
  ["02", "00", ...address.split(".").map((byte) => Number(byte).toString(16).padStart(2, "0"))].join(":");

export async function buildUnderlay(ends: readonly UnderlayEnd[], ovs: OpenVswitch): Promise<void> {
  if (ends.length === 0) return;
  await ovs.configure(
    ends.flatMap((end) => [
      ...ovs.plainBridge(bridgeOf(end), `other-config:hwaddr=${macOf(end.local)}`),
      ["add-port", bridgeOf(end), end.device],
    ]),
  );
  const commands = ends.flatMap((end) => {
    const [bridge, address] = [bridgeOf(end), `${end.local}/30`];
    return [
      ...(ovs.datapathType === "dummy"
        ? [["ovs-appctl", "netdev-dummy/ip4addr", bridge, address]]
        : [
            ["ip", "address", "add", address, "dev", bridge],
            ["ip", "link", "set", bridge, "addrgenmode", "none", "up"],
          ]),
      // Both addresses are in one namespace, whose kernel would not answer the one's ARP for the other.
      ["ovs-appctl", "tnl/neigh/set", bridge, end.remote, macOf(end.remote)],
    ];
  });
  const routes = ends.map((end) => ["ovs-appctl", "ovs/route/add", `${end.remote}/32`, bridgeOf(end)]);
  const aging = ["ovs-appctl", "tnl/neigh/aging", String(NEIGHBOUR_SECONDS)];
  await ovs.runScript([aging, ...commands, ...routes].map(shellLine));
}
