import { randomBytes } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { SentinelError, type Demand, type Network, type PlanningOptions, type WholePlan } from "@sentinel/proto";
import { isLoopback, parseAddress } from "@sentinel/runtime/address";
import type { ClusterClient } from "@sentinel/runtime/client";
import { withDemands } from "@sentinel/runtime/pieces";
import { activeAgentStatus, passingName } from "@sentinel/runtime/requests";
import type { Controller, Response } from "./controller.ts";

const POLL_MS = 100;
const PATIENCE_MS = 180_000;

/** So that the cluster can never take the lab's switches for those of a real network, or the other way round. */
export function withFreshDatapathIds(plan: WholePlan): WholePlan {
  const prefix = randomBytes(6).toString("hex");
  const switches = plan.network.switches.map((each, at) => ({
    ...each,
    datapathId: prefix + (at + 1).toString(16).padStart(4, "0"),
  }));
  return { ...plan, network: { ...plan.network, switches } };
}

/** Where a cluster's agents take switches, by the variables that `sentinel up` writes. */
export function openFlowPorts(variables: NodeJS.ProcessEnv = process.env): number[] {
  return (variables.SENTINEL_OPENFLOW_ADDRESSES ?? "127.0.0.1:6653").split(",").map((text) => {
    const address = parseAddress(text.trim());
    if (address && isLoopback(address)) return address.port;
    throw new SentinelError(
      "invalid-argument",
      "SENTINEL_OPENFLOW_ADDRESSES must be HOST:PORT on this machine's loopback",
    );
  });
}

/** A running cluster, which gets the network under a passing name. */
export class ClusterController implements Controller {
  readonly #cluster: ClusterClient;
  readonly #network: Network;
  readonly #demands: readonly Demand[];
  readonly #options: PlanningOptions | undefined;
  readonly #name = passingName("lab");
  readonly #ports = openFlowPorts();
  #putting: Promise<unknown> | undefined;
  #closing: Promise<void> | undefined;

  constructor(cluster: ClusterClient, network: Network, demands: readonly Demand[], options?: PlanningOptions) {
    this.#options = options;
    this.#cluster = cluster;
    this.#network = network;
    this.#demands = demands;
  }

  async start(): Promise<number[]> {
    await (this.#putting = this.#cluster.topology.putNetwork(
      withDemands({ name: this.#name, network: this.#network, options: this.#options }, this.#demands),
    ));
    return this.#ports;
  }

  installed(): Promise<void> {
    return this.answered([]);
  }

  /** Until topology has just these circuits down, and the plan for that is in use. */
  async answered(circuits: readonly string[]): Promise<void> {
    const deadlineMs = performance.now() + PATIENCE_MS;
    while (!this.#closing) {
      const { info } = await this.#cluster.topology.getNetwork({ name: this.#name });
      const status = await activeAgentStatus(this.#cluster, { name: this.#name });
      const isKnown =
        info?.downCircuits.toSorted().join() === circuits.toSorted().join() &&
        status.downCircuits.length === circuits.length;
      if (isKnown && status.revision === info.revision) return;
      if (performance.now() > deadlineMs)
        throw new SentinelError(
          "unavailable",
          `the cluster has installed no plan for revision ${info?.revision ?? 0}. ${status.error}`.trim(),
        );
      await sleep(POLL_MS);
    }
    throw new SentinelError("unavailable", "the lab has been closed");
  }

  async response(circuits: readonly string[]): Promise<Response> {
    const { failovers } = await activeAgentStatus(this.#cluster, { name: this.#name });
    const latest = circuits.flatMap((circuit) => failovers.find((each) => each.circuit === circuit) ?? []);
    const longest = (times: number[]): number | null => (times.length > 0 ? Math.max(...times) : null);
    return {
      pointersFlipped: latest.reduce((sum, { pointersFlipped }) => sum + pointersFlipped, 0),
      flipMs: longest(latest.flatMap(({ pointersFlipped, flipMs }) => (pointersFlipped > 0 ? (flipMs ?? []) : []))),
      replanMs: longest(latest.flatMap(({ replanMs }) => replanMs ?? [])),
    };
  }

  recovered(): Promise<void> {
    return this.answered([]);
  }

  close(): Promise<void> {
    const deleted = (): Promise<unknown> | undefined =>
      this.#putting?.then(() => this.#cluster.topology.deleteNetwork({ name: this.#name })).catch(() => undefined);
    return (this.#closing ??= Promise.resolve(deleted()).then(() => this.#cluster.close()));
  }
}
