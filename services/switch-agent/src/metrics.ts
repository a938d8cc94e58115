import type { EdgePort } from "@sentinel/agent";
import type { GetAgentStatusResponse } from "@sentinel/proto/api";
import { Counter, Gauge, Histogram, type Registry } from "prom-client";

const FLIP_BUCKETS_SECONDS = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5];

/** How many of a network's switches there are, are connected, and have confirmed the active plan. */
export interface SwitchCounts extends Readonly<Record<"planned" | "connected" | "in_sync", number>> {
  /** How many circuits have news that topology lacks. */
  readonly unreported: number;
  /** The names of the circuits that cannot be used. */
  readonly down: readonly string[];
  readonly downEdgePorts: readonly EdgePort[];
  /** The names of the circuits whose cables lead to the wrong ports. */
  readonly miscabled: readonly string[];
  /** The names of the switches that hold the active plan up. */
  readonly awaited: readonly string[];
}

/** What one network is losing now. */
export interface Losses extends Pick<GetAgentStatusResponse, "verdict" | "cutOffSwitches"> {
  readonly network: string;
}

const CAUSES = {
  no_path: "noPathMbps",
  cut_off: "cutOffMbps",
  avoidable: "avoidableMbps",
  congestion: "congestionMbps",
} as const;

export interface MetricSource {
  readonly isActive: boolean;
  /** By network. */
  switchCounts(): Map<string, SwitchCounts>;
  losses(): Promise<Losses[]>;
}

type Labels = Record<string, string | number>;

interface FaultGauge {
  readonly name: string;
  readonly help: string;
  /** Beside `network`. */
  readonly labelNames: readonly string[];
  readonly find: () => Promise<Labels[]> | Labels[];
}

/** It has a series of 1 for each fault, for as long as the fault lasts. */
function addFaultGauge(registry: Registry, { name, help, labelNames, find }: FaultGauge): void {
  new Gauge({
    ...{ name, help, labelNames: ["network", ...labelNames], registers: [registry] },
    async collect() {
      const faults = await find();
      this.reset();
      for (const labels of faults) this.set(labels, 1);
    },
  });
}

export class AgentMetrics {
  readonly failovers: Counter<"network">;
  readonly flipSeconds: Histogram<"network">;

  constructor(registry: Registry, source: MetricSource) {
    const byNetwork = { labelNames: ["network"] as const, registers: [registry] };
    this.failovers = new Counter({
      ...byNetwork,
      name: "sentinel_failovers_total",
      help: "Circuits that this agent has seen fail.",
    });
    this.flipSeconds = new Histogram({
      ...byNetwork,
      name: "sentinel_flip_seconds",
      help: "From the news of a failure until the last pointer was confirmed.",
      buckets: FLIP_BUCKETS_SECONDS,
    });
    new Gauge({
      ...{ labelNames: ["network", "cause"], registers: [registry] },
      name: "sentinel_losing_mbps",
      help: "The traffic that is being lost now, at the rates of the plan in use.",
      async collect() {
        const all = await source.losses();
        this.reset();
        for (const { network, verdict } of all)
          for (const [cause, key] of Object.entries(CAUSES)) if (verdict) this.set({ network, cause }, verdict[key]);
      },
    });
    addFaultGauge(registry, {
      ...{ name: "sentinel_switch_cut_off", labelNames: ["switch"] },
      help: "1 for each switch that has no path to the largest group that is left.",
      find: async () =>
        (await source.losses()).flatMap(({ network, cutOffSwitches }) =>
          cutOffSwitches.map((name) => ({ network, switch: name })),
        ),
    });
    new Gauge({
      ...{ name: "sentinel_agent_active", help: "1 for the agent that holds the lease.", registers: [registry] },
      collect() {
        this.set(Number(source.isActive));
      },
    });
    new Gauge({
      ...byNetwork,
      name: "sentinel_circuits_unreported",
      help: "Circuits whose failure or recovery topology has yet to take in.",
      collect() {
        this.reset();
        for (const [network, { unreported }] of source.switchCounts()) this.set({ network }, unreported);
      },
    });
    const inEachNetwork = (faultsIn: (counts: SwitchCounts) => Labels[]) => (): Labels[] =>
      [...source.switchCounts()].flatMap(([network, counts]) =>
        faultsIn(counts).map((fault) => ({ network, ...fault })),
      );
    addFaultGauge(registry, {
      ...{ name: "sentinel_switch_awaited", labelNames: ["switch"] },
      help: "1 for each switch that holds the active plan up.",
      find: inEachNetwork(({ awaited }) => awaited.map((name) => ({ switch: name }))),
    });
    addFaultGauge(registry, {
      ...{ name: "sentinel_circuit_down", labelNames: ["circuit"] },
      help: "1 for each circuit that is down, held down or miscabled.",
      find: inEachNetwork(({ down }) => down.map((circuit) => ({ circuit }))),
    });
    addFaultGauge(registry, {
      ...{ name: "sentinel_circuit_miscabled", labelNames: ["circuit"] },
      help: "1 for each circuit whose cable leads to the wrong port.",
      find: inEachNetwork(({ miscabled }) => miscabled.map((circuit) => ({ circuit }))),
    });
    addFaultGauge(registry, {
      ...{ name: "sentinel_edge_port_down", labelNames: ["switch", "port"] },
      help: "1 for each edge port that is dead or missing.",
      find: inEachNetwork(({ downEdgePorts }) => downEdgePorts.map((edge) => ({ ...edge }))),
    });
    for (const [kind, help] of [
      ["planned", "The network's switches. Only the active agent reports these three."],
      ["connected", "Those that are connected."],
      ["in_sync", "Those that have confirmed the active plan."],
    ] as const)
      new Gauge({
        ...{ ...byNetwork, name: `sentinel_switches_${kind}`, help },
        collect() {
          this.reset();
          for (const [network, counts] of source.switchCounts()) this.set({ network }, counts[kind]);
        },
      });
  }
}
