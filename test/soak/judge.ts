import { isDeepStrictEqual } from "node:util";
import { isLost, Traffic, type Stream } from "@sentinel/lab";
import { listOf, pairKey } from "@sentinel/model";
import type { Demand, Network, WholePlan } from "@sentinel/proto";
import type { PlanInfo } from "@sentinel/proto/api";
import { compile } from "@sentinel/rules";
import { joinPlan } from "@sentinel/runtime";
import { auditPlan } from "../reference/audit.ts";
import { hopCounter } from "../reference/reachability.ts";
import type { FragileCluster } from "./fragile-cluster.ts";
import type { FragileSwitches } from "./fragile-switches.ts";

export const NETWORK = "soak";
const PROBES_PER_PAIR = 4;

export const soon = (): { signal: AbortSignal } => ({ signal: AbortSignal.timeout(5000) });
const sorted = (names: Iterable<string>): string[] => [...new Set(names)].sort();

export function streamsOf({ switches }: Network, packetsPerSecond: number): Stream[] {
  const pairs = switches.flatMap((a) =>
    switches.flatMap((b) => (a === b ? [] : [{ ingress: a.name, egress: b.name }])),
  );
  return pairs.map((pair) => ({ ...pair, frameBytes: 100, packetsPerSecond: packetsPerSecond / pairs.length }));
}

/** Holds what the cluster says, and what the switches do, against what has really been done to them. */
export class Judge {
  /** What was wrong with published plans. */
  readonly planFaults: string[] = [];
  readonly #audited = new Set<string>();
  readonly #cluster: FragileCluster;
  readonly #switches: FragileSwitches;
  readonly #network: Network;

  constructor(cluster: FragileCluster, switches: FragileSwitches, network: Network) {
    this.#cluster = cluster;
    this.#switches = switches;
    this.#network = network;
  }

  get plansAudited(): number {
    return this.#audited.size;
  }

  async auditNewPlans(): Promise<void> {
    const keyOf = ({ id, endTime }: PlanInfo): string => `${id} ${endTime?.toISOString() ?? ""}`;
    const { plans } = await this.#cluster.client.failurePlanner.listPlans({ name: NETWORK }, soon());
    for (const listed of plans) {
      if (listed.state !== "PLAN_STATE_READY" || this.#audited.has(keyOf(listed))) continue;
      const { info, plan } = await this.#fetch(listed.id);
      this.#audited.add(keyOf(info));
      this.planFaults.push(...auditPlan(plan).faults.map((fault) => `plan ${keyOf(info)}: ${fault}`));
    }
  }

  async demands(): Promise<Demand[]> {
    const demands: Demand[] = [];
    for await (const piece of this.#cluster.client.topology.streamDemands({ name: NETWORK }, soon()))
      demands.push(...piece.demands);
    return demands;
  }

  /** The first thing that has not come right yet. Undefined if all has. */
  async unsettled(): Promise<string | undefined> {
    const { info: known } = await this.#cluster.client.topology.getNetwork({ name: NETWORK }, soon());
    const dead = this.#switches.deadSwitches;
    // Nobody can see a circuit between two dead switches.
    const hidden = this.#network.links
      .filter(({ from, to }) => dead.has(from) && dead.has(to))
      .map(({ circuit }) => circuit);
    const [believed, real] = [known?.downCircuits ?? [], this.#switches.downCircuits].map((circuits) =>
      sorted(circuits).filter((circuit) => !hidden.includes(circuit)),
    );
    if (!isDeepStrictEqual(believed, real)) return `topology has [${believed.join()}] down, not [${real.join()}]`;

    const { info: active } = await this.#cluster.client.failurePlanner.getPlan({ name: NETWORK }, soon());
    if (active?.revision !== known?.revision)
      return `the plan is for revision ${active?.revision}, not ${known?.revision}`;
    return (
      (await this.#faultOfAgents(active?.id)) ??
      (await this.#faultOfPlan(known?.downCircuits ?? [])) ??
      (await this.#cluster.unready()).at(0) ??
      (await this.#faultOfDelivery())
    );
  }

  async #faultOfAgents(planId: number | undefined): Promise<string | undefined> {
    const asking = this.#cluster.client.switchAgents.map((agent) => agent.getAgentStatus({ name: NETWORK }, soon()));
    const active = (await Promise.all(asking)).filter((status) => status.active);
    if (active.length !== 1) return `${active.length} agents are active`;
    const [{ switches, error }] = active;
    const dead = this.#switches.deadSwitches;
    const behind = switches.find(({ name, confirmedPlanId }) => !dead.has(name) && confirmedPlanId !== planId);
    return behind && `switch ${behind.name} has confirmed plan ${behind.confirmedPlanId}, not ${planId}. ${error}`;
  }

  async #faultOfPlan(downCircuits: readonly string[]): Promise<string | undefined> {
    const [{ plan }, demands] = await Promise.all([this.#fetch(0), this.demands()]);
    const rates = new Map(plan.flows.map((flow) => [pairKey(flow), flow.rateMbps]));
    const stale = demands.find((demand) => rates.get(pairKey(demand)) !== demand.rateMbps);
    if (stale) return `the plan has another demand from ${stale.ingress} to ${stale.egress} than topology`;
    const left = this.#network.links.map(({ circuit }) => circuit).filter((circuit) => !downCircuits.includes(circuit));
    if (!isDeepStrictEqual(sorted(plan.network.links.map(({ circuit }) => circuit)), sorted(left)))
      return "the plan is for other circuits than those that are up";

    const { fingerprint } = compile(plan);
    for (const { name } of this.#network.switches)
      if (!this.#switches.deadSwitches.has(name) && !(await this.#switches.entriesOf(name)).includes(fingerprint))
        return `the pointer of switch ${name} does not lead into the active plan`;
    return undefined;
  }

  async #faultOfDelivery(): Promise<string | undefined> {
    const { downCircuits, testbed } = this.#switches;
    const deadLinks = this.#network.links.flatMap(({ circuit }, link) => (downCircuits.has(circuit) ? [link] : []));
    const hops = hopCounter(this.#network, deadLinks);
    const streams = streamsOf(this.#network, 1).filter(({ ingress, egress }) => hops(ingress, egress) !== undefined);
    const packets = await new Traffic(testbed.hosts, streams).sweep(PROBES_PER_PAIR, 1500, 1000);
    if (packets.length !== PROBES_PER_PAIR * streams.length) return "not every pair could be probed";
    const losing = sorted(packets.filter(isLost).map(({ stream }) => `${stream.ingress} to ${stream.egress}`));
    return losing.length > 0 ? `${losing.length} pairs with a path lose packets: ${listOf(losing, 5)}` : undefined;
  }

  #fetch(planId: number): Promise<{ info: PlanInfo; plan: WholePlan }> {
    return joinPlan(this.#cluster.client.failurePlanner.streamPlan({ name: NETWORK, planId }, soon()));
  }
}
