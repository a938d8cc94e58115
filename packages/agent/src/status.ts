import { allAtOnce, fingerprintOf, type Steps } from "@sentinel/rules";
import type { CableCheck, Miscabling } from "./cabling/cable-check.ts";
import type { Fleet } from "./fleet.ts";
import { assessFlows, type FlowHealth } from "./flow-health.ts";
import type { Gateways } from "./gateway/gateways.ts";
import { inTurns } from "./turns.ts";

export interface SwitchStatus {
  readonly name: string;
  readonly datapathId: string;
  readonly isConnected: boolean;
  /** It has confirmed the whole plan, and has refused nothing since. */
  readonly isInSync: boolean;
  readonly refusal: string | undefined;
  /** Of the plan that its confirmed pointer leads into. */
  readonly fingerprint: string | undefined;
  /** How many addresses of hosts and routers its gateways know. */
  readonly neighbours: number;
}

export interface AgentStatus {
  /** Of the plan in use. Undefined before the first. */
  readonly fingerprint: string | undefined;
  /** The circuit or risk whose weights are in use. Undefined for the baseline's. */
  readonly activeCase: string | undefined;
  readonly downCircuits: string[];
  /** Up again, but still in their hold-down. */
  readonly heldCircuits: string[];
  /** Circuits whose cables lead elsewhere than the network says. No flow that crosses one is up. */
  readonly miscabled: Miscabling[];
  readonly switches: SwitchStatus[];
  /** The names of those that a new plan is waiting for: they are not connected, but may still carry traffic. */
  readonly awaitedSwitches: string[];
  /** The datapath ids of connected switches that the plan does not have. They get no rules. */
  readonly strangers: string[];
  readonly flows: FlowHealth;
}

/** The parts of an agent that its status draws on. */
export interface StatusSources {
  readonly fleet: Fleet;
  readonly cables: CableCheck;
  readonly gateways: Gateways;
}

function awaitedBy(fleet: Fleet): string[] {
  const { wanted } = fleet;
  if (!wanted || wanted.rules.fingerprint === fleet.fingerprintInUse) return [];
  return fleet.inTheWay(wanted).map(({ name }) => name);
}

/** `revision` must change whenever a port, a connection or the plan does. */
export async function statusOf(sources: StatusSources, revision: () => number): Promise<AgentStatus> {
  const assess = (): Steps<FlowHealth> =>
    assessFlows(
      sources.fleet,
      sources.cables.miscabled.map(({ circuit }) => circuit),
    );
  const before = revision();
  const assessed = await inTurns(assess());
  // Overtaken by events: this time nothing else may run, or a flapping port could keep it from ever ending.
  const flows = revision() === before ? assessed : allAtOnce(assess());
  return { ...overviewOf(sources), flows };
}

export function overviewOf({ fleet, cables, gateways }: StatusSources): Omit<AgentStatus, "flows"> {
  const { watched, watch, sessions } = fleet;
  const switches = (watched?.rules.wiring.switches ?? []).map(({ name, datapathId }) => {
    const session = sessions.get(datapathId);
    const refusal = session && fleet.refusalAt(session);
    const isInSync = session !== undefined && refusal === undefined && fleet.isOnLivePlan(session);
    const pointer = session?.possiblePointers[0];
    const fingerprint = pointer && fingerprintOf(pointer);
    return {
      name,
      datapathId,
      isConnected: session !== undefined,
      isInSync,
      refusal,
      fingerprint,
      neighbours: gateways.neighboursAt(datapathId),
    };
  });
  return {
    fingerprint: fleet.fingerprintInUse,
    activeCase: watch.activeCase,
    downCircuits: watch.circuitsThatAre("down"),
    heldCircuits: watch.circuitsThatAre("held"),
    miscabled: cables.miscabled,
    switches,
    awaitedSwitches: awaitedBy(fleet),
    strangers: [...sessions.keys()].filter((datapathId) => !watched?.rulesOf(datapathId)),
  };
}
