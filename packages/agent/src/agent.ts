import type { ListenOptions, Server } from "@sentinel/openflow";
import { listenForSwitches } from "./listener.ts";
import { NetworkAgent, type NetworkAgentOptions } from "./network-agent.ts";

export interface AgentOptions extends ListenOptions, NetworkAgentOptions {}

/** An OpenFlow controller for one network, on a port of its own. */
export class Agent extends NetworkAgent {
  #server: Server | undefined;

  static async start(options: AgentOptions = {}): Promise<Agent> {
    const agent = new Agent(options);
    try {
      agent.#server = await listenForSwitches(options, {
        onSwitch: (connection) => agent.adopt(connection),
        onRejected: (peer, reason) => options.onEvent?.({ type: "rejected", peer, reason }),
      });
    } catch (error) {
      agent.stop();
      throw error;
    }
    return agent;
  }

  get port(): number {
    return this.#server?.port ?? 0;
  }

  /** Stops the agent and its listener. */
  async close(): Promise<void> {
    this.stop();
    await this.#server?.close();
  }
}
