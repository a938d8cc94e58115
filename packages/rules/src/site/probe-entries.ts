// The entries that hand the agent's cable probes back to it. They belong to no bank, because a circuit that is
// miscabled, and so in no plan, must still be probed.
import { ETH_TYPE, type FlowEntry } from "@sentinel/openflow";
import { PRIORITY, TABLE } from "../compile/tables.ts";
import { AGENT_COOKIES } from "../ownership.ts";
import { METER, toAgent } from "./meters.ts";

/** The source of every probe. Other LLDP is left to other rules. */
export const PROBE_MAC = "02:5e:47:00:00:01";
const PROBE = { ethType: ETH_TYPE.lldp, fields: { ethSrc: PROBE_MAC } } as const;

/** A probe turns up at another port if a cable is in the wrong socket. Hosts can send there too, hence the meter. */
export function probeEntries(circuitPorts: Iterable<number>, hasMeters: boolean): FlowEntry[] {
  const place = { table: TABLE.admit, cookie: AGENT_COOKIES.probes.value };
  return [
    ...[...circuitPorts].map((inPort) => ({
      ...place,
      priority: PRIORITY.probe,
      match: { inPort, ...PROBE },
      ...toAgent(),
    })),
    ...(hasMeters ? [{ ...place, priority: PRIORITY.strayProbe, match: PROBE, ...toAgent(METER.strayProbes) }] : []),
  ];
}

/** For as long as `sentinel discover` runs. An agent leaves it alone. */
export const DISCOVERY_ENTRY: FlowEntry = {
  ...{ table: TABLE.admit, cookie: AGENT_COOKIES.discovery.value, priority: PRIORITY.discovery, match: PROBE },
  ...toAgent(),
};
